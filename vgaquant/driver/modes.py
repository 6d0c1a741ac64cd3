"""The modes that `set_mode` knows: their sizes, registers and palettes.

The numbered ones are the video BIOS's, as read from SeaBIOS and DOSBox. Mode X is Michael
Abrash's (Graphics Programming Black Book, chapter 47); the 360x480 timing is John Bridges's
(chapter 32).
"""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from fractions import Fraction
from types import MappingProxyType

import numpy as np
from numpy.typing import NDArray

from vgaquant.bios_palette import BIOS_PALETTE, CGA_PALETTE, EGA_PALETTE, MONO_PALETTE
from vgaquant.vga import bios


@dataclass(frozen=True, eq=False)
class ModeRegisters:
    """What a mode set writes."""

    misc: int
    sequencer: bytes
    crtc: bytes
    graphics: bytes
    attribute: bytes
    dac: NDArray[np.uint8]

    def but(self, *, misc: int | None = None, **units: Mapping[int, int]) -> "ModeRegisters":
        """Return these registers with some changed, as in `but(crtc={0x13: 0x2D})`."""
        changed = {
            unit: bytes((dict(enumerate(getattr(self, unit))) | dict(values)).values())
            for unit, values in units.items()
        }
        return replace(self, misc=misc or self.misc, dac=self.dac, **changed)


@dataclass(frozen=True)
class Mode:
    """A video mode.

    Attributes:
        size: (width, height) in pixels, as `VGA.frame` has it.
        colors: how many can be on the screen at once.
        cell: (width, height) of a character, in pixels.
    """

    size: tuple[int, int]
    colors: int
    cell: tuple[int, int]
    registers: ModeRegisters = field(repr=False)

    @property
    def is_text(self) -> bool:
        return not self.registers.attribute[0x10] & 0x01

    @property
    def text_size(self) -> tuple[int, int]:
        """(columns, rows) of characters."""
        return self.size[0] // self.cell[0], self.size[1] // self.cell[1]

    @property
    def pixel_shape(self) -> Fraction:
        """A pixel's width over its height, on the 4:3 screen that every mode fills."""
        return Fraction(4 * self.size[1], 3 * self.size[0])


def _palette(values: str) -> dict[int, int]:
    return dict(enumerate(bytes.fromhex(values)))


_320_WIDE = {0x00: 0x2D, 0x01: 0x27, 0x02: 0x28, 0x03: 0x90, 0x04: 0x2B, 0x13: 0x14}
_360_WIDE = {0x00: 0x6B, 0x01: 0x59, 0x02: 0x5A, 0x03: 0x8E, 0x04: 0x5E, 0x05: 0x8A, 0x13: 0x2D}
_350_LINES = {0x10: 0x83, 0x11: 0x85, 0x12: 0x5D, 0x14: 0x0F, 0x15: 0x63, 0x16: 0xBA}
_480_LINES = {0x06: 0x0B, 0x07: 0x3E, 0x10: 0xEA, 0x11: 0x8C, 0x12: 0xDF, 0x15: 0xE7, 0x16: 0x04}
_X_LINES = _480_LINES | {0x06: 0x0D, 0x11: 0xAC, 0x16: 0x06}
_SINGLE_SCAN = {0x09: 0x40}

_EGA_COLORS = _palette("00 01 02 03 04 05 14 07 38 39 3A 3B 3C 3D 3E 3F")
_CGA_COLORS = _palette("00 01 02 03 04 05 06 07 10 11 12 13 14 15 16 17")
_CYAN_MAGENTA_WHITE = _CGA_COLORS | _palette("00 13 15 17 02 04")
_MONO_TEXT = _palette("00 08 08 08 08 08 08 08 10 18 18 18 18 18 18 18")
_MONO_GRAPHICS = _palette("00 08 00 00 18 18 00 00 00 08 00 00 00 18 00 00")

_13H = ModeRegisters(
    bios.MISC, bios.SEQUENCER, bios.CRTC, bios.GRAPHICS, bios.ATTRIBUTE, BIOS_PALETTE
)
_Y = _13H.but(sequencer={0x04: 0x06}, crtc={0x14: 0x00, 0x17: 0xE3})
_X = _Y.but(misc=0xE3, crtc=_X_LINES)

_EGA = replace(_Y, dac=EGA_PALETTE).but(
    crtc=_SINGLE_SCAN, graphics={0x05: 0x00}, attribute=_EGA_COLORS | {0x10: 0x01}
)
_10H = _EGA.but(misc=0xA3, crtc=_350_LINES)
_12H = _EGA.but(misc=0xE3, crtc=_480_LINES)
_11H = _12H.but(attribute=_palette("00" + "3F" * 15) | {0x12: 0x01})
_0FH = replace(_10H, dac=MONO_PALETTE).but(
    misc=0xA2, attribute=_MONO_GRAPHICS | {0x10: 0x0B, 0x12: 0x05}
)
_0EH = replace(_EGA, dac=CGA_PALETTE).but(crtc={0x09: 0xC0}, attribute=_CGA_COLORS)
_0DH = _0EH.but(sequencer={0x01: 0x09}, crtc=_320_WIDE)
_04H = _0DH.but(
    sequencer={0x02: 0x03, 0x04: 0x02},
    crtc={0x09: 0xC1, 0x17: 0xA2},
    graphics={0x05: 0x30, 0x06: 0x0F},
    attribute=_CYAN_MAGENTA_WHITE | {0x12: 0x03},
)
_06H = _0EH.but(
    sequencer={0x02: 0x01},
    crtc={0x09: 0xC1, 0x17: 0xC2},
    graphics={0x06: 0x0D},
    attribute=_palette("00" + "17" * 15) | {0x12: 0x01},
)

_03H = _EGA.but(
    misc=0x67,
    sequencer={0x01: 0x00, 0x02: 0x03, 0x04: 0x02},
    crtc={0x04: 0x55, 0x05: 0x81, 0x09: 0x4F, 0x0A: 0x0D, 0x0B: 0x0E, 0x14: 0x1F, 0x17: 0xA3},
    graphics={0x05: 0x10, 0x06: 0x0E},
    attribute={0x10: 0x0C, 0x13: 0x08},
)
_01H = _03H.but(sequencer={0x01: 0x08}, crtc=_320_WIDE | {0x05: 0xA0})
_07H = replace(_03H, dac=MONO_PALETTE).but(
    misc=0x66, crtc={0x14: 0x0F}, graphics={0x06: 0x0A}, attribute=_MONO_TEXT | {0x10: 0x0E}
)

ALL_MODES: Mapping[str, Mode] = MappingProxyType(
    {
        "13h": Mode((320, 200), 256, (8, 8), _13H),
        "y": Mode((320, 200), 256, (8, 8), _Y),
        "x": Mode((320, 240), 256, (8, 8), _X),
        "320x400": Mode((320, 400), 256, (8, 16), _Y.but(crtc=_SINGLE_SCAN)),
        "360x480": Mode((360, 480), 256, (8, 16), _X.but(misc=0xE7, crtc=_SINGLE_SCAN | _360_WIDE)),
        "12h": Mode((640, 480), 16, (8, 16), _12H),
        "10h": Mode((640, 350), 16, (8, 14), _10H),
        "0eh": Mode((640, 200), 16, (8, 8), _0EH),
        "0dh": Mode((320, 200), 16, (8, 8), _0DH),
        "11h": Mode((640, 480), 2, (8, 16), _11H),
        "0fh": Mode((640, 350), 3, (8, 14), _0FH),
        "06h": Mode((640, 200), 2, (8, 8), _06H),
        "05h": Mode((320, 200), 4, (8, 8), _04H),
        "04h": Mode((320, 200), 4, (8, 8), _04H),
        "03h": Mode((720, 400), 16, (9, 16), _03H),
        "02h": Mode((720, 400), 16, (9, 16), _03H),
        "01h": Mode((360, 400), 16, (9, 16), _01H),
        "00h": Mode((360, 400), 16, (9, 16), _01H),
        "07h": Mode((720, 400), 3, (9, 16), _07H),
    }
)
"""Every mode that `set_mode` knows."""

PICTURE_MODES: Mapping[str, Mode] = MappingProxyType(
    {name: mode for name, mode in ALL_MODES.items() if mode.colors >= 16 and not mode.is_text}
)
"""The graphics modes of 16 and 256 colours, in which `display` and `blit` work."""

MODES: Mapping[str, tuple[int, int]] = MappingProxyType(
    {name: mode.size for name, mode in ALL_MODES.items() if mode.colors == 256}
)
"""The (width, height) of each 256-colour mode."""
