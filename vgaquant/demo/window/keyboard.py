"""From a key on any layout to its name, and from its place to the scan code that a PC sends."""

import string
import sys

import pygame
from pygame.event import Event

from vgaquant.demo.harness import Keystroke

# DOS games use Ctrl, Alt and Shift, and the desktop takes the logo key. Few Macs have a right Ctrl.
if sys.platform == "darwin":
    MODIFIER, _MODIFIER_BIT, _MODIFIER_KEYS = "Cmd", pygame.KMOD_GUI, {pygame.K_LGUI, pygame.K_RGUI}
else:
    MODIFIER, _MODIFIER_BIT, _MODIFIER_KEYS = "Right Ctrl", pygame.KMOD_RCTRL, {pygame.K_RCTRL}

_SIGNS = frozenset("0123456789+-<>?,.[]")
_LAST_LATIN_LETTER = 0x24F
_SIGNS_IN_PLACE_OF_LETTERS = {("q", ";"), ("q", "/"), ("w", "'")}  # on Greek and Hebrew keyboards

# SDL numbers a key's place as USB does. These are what a US keyboard has there.
_US_KEYS = dict(enumerate(string.ascii_lowercase + "1234567890", start=4)) | {
    47: "[",
    48: "]",
    54: ",",
    55: ".",
}

# Scan code set 1 for each place, from 4 on. A code above FFh is sent after the prefix E0h.
_SET_1 = """
    1e 30 2e 20 12 21 22 23 17 24 25 26 32 31 18 19 10 13 1f 14 16 2f 11 2d 15 2c
    02 03 04 05 06 07 08 09 0a 0b
    1c 01 0e 0f 39 0c 0d 1a 1b 2b 2b 27 28 29 33 34 35 3a
    3b 3c 3d 3e 3f 40 41 42 43 44 57 58
    e037 46 - e052 e047 e049 e053 e04f e051 e04d e04b e050 e048
    45 e035 37 4a 4e e01c 4f 50 51 4b 4c 4d 47 48 49 52 53 56
"""
_SCAN_CODES = {
    place: int(code, 16) for place, code in enumerate(_SET_1.split(), start=4) if code != "-"
} | {
    pygame.KSCAN_LCTRL: 0x1D,
    pygame.KSCAN_LSHIFT: 0x2A,
    pygame.KSCAN_LALT: 0x38,
    pygame.KSCAN_RSHIFT: 0x36,
    pygame.KSCAN_RALT: 0xE038,
}


def keystroke(event: Event) -> Keystroke:
    place = getattr(event, "scancode", 0)
    return Keystroke(_name(event, place), _SCAN_CODES.get(place), event.type == pygame.KEYDOWN)


def has_modifier(event: Event) -> bool:
    return bool(event.mod & _MODIFIER_BIT)


def frees_mouse(event: Event) -> bool:
    """Whether it is the modifier itself, or for a keyboard without that, DOSBox's Ctrl+F10."""
    is_f10 = event.key == pygame.K_F10
    return event.key in _MODIFIER_KEYS or (is_f10 and bool(event.mod & pygame.KMOD_CTRL))


def is_for_desktop(event: Event) -> bool:
    """Whether it is the like of Alt+Tab. The right Alt key may be AltGr, which types signs."""
    held = event.mod & (pygame.KMOD_ALT | pygame.KMOD_GUI) & ~_MODIFIER_BIT
    return bool(held) and not (held == pygame.KMOD_RALT and _typed(event) in _SIGNS)


def _name(event: Event, place: int) -> str:
    """Go by what is printed on the key, and by its place where that is no help."""
    typed, us_key = _typed(event), _US_KEYS.get(place, "")
    is_plain = not event.mod & (pygame.KMOD_SHIFT | pygame.KMOD_RALT | pygame.KMOD_MODE)
    if us_key.isdecimal() and (is_plain or typed not in _SIGNS):
        return us_key  # AZERTY and Czech need Shift for their digits
    if typed in _SIGNS:
        return typed
    name, is_other_script = (
        pygame.key.name(event.key),
        _LAST_LATIN_LETTER < event.key <= sys.maxunicode,
    )
    if is_other_script or not name or (us_key, name) in _SIGNS_IN_PLACE_OF_LETTERS:
        return us_key or name
    return name


def _typed(event: Event) -> str:
    return getattr(event, "unicode", "")
