"""What keys, the mouse and dropped files do."""

from collections.abc import Iterable
from pathlib import Path
from typing import TypeVar

import pygame
from pygame.event import Event

from vgaquant.demo.playlist import Playlist
from vgaquant.demo.scenes import PICTURE
from vgaquant.demo.screenshots import save_under_new_name
from vgaquant.demo.window.layout import Layout
from vgaquant.demo.window.monitor import original_of
from vgaquant.demo.window.view import MOST_ZOOM, View
from vgaquant.driver import MODES
from vgaquant.errors import VgaquantError
from vgaquant.formats.finding import find_pictures
from vgaquant.quantizers import DITHERS, EFFORTS, METHODS

HELP = (
    ("Left, Right, <, >", "previous or next picture; or drop a file or folder here"),
    ("Up, Down, +, -", "more or fewer colours"),
    ("M, D, E", "next method, dither or effort (Shift: previous)"),
    ("V", "next video mode"),
    ("0 to 9, Tab", "choose a scene"),
    ("T", "tour all the scenes"),
    ("O (hold)", "show the original"),
    ("W, or drag", "divide the screen between original and VGA"),
    ("X", "error map"),
    ("Z, or wheel", "zoom; then drag to move about"),
    ("point", "at a pixel for its entry, or at an entry for its pixels"),
    ("C", "CRT look"),
    ("F", "full screen"),
    ("S", "save the picture under a new name"),
    ("H", "this help"),
    ("Esc, Q", "quit"),
)

_COLOR_COUNTS = (2, 4, 8, 16, 32, 64, 128, 256)
_CYCLED_OPTIONS: dict[str, tuple[str, Iterable[str]]] = {
    "m": ("method", METHODS),
    "d": ("dither", DITHERS),
    "e": ("effort", EFFORTS),
}
_SWITCHES = {"c": "crt", "f": "full_screen", "f11": "full_screen", "h": "help", "f1": "help"}
_GRIP_EMS = 1.5

_Choice = TypeVar("_Choice")


def handle(event: Event, playlist: Playlist, view: View, layout: Layout) -> None:
    match event.type:
        case pygame.QUIT:
            view.quitting = True
        case pygame.KEYDOWN:
            name = _key_name(event)
            if not (
                _change_playlist(name, event.mod, playlist)
                or _change_view(name, playlist, view, layout)
            ):
                playlist.keys_for_scene.append(name)
        case pygame.KEYUP if event.key == pygame.K_o:
            view.original = False
        case pygame.WINDOWLEAVE:
            view.pointer = None
        case pygame.MOUSEMOTION:
            if event.buttons[0]:
                _drag(event, playlist, view, layout)
            view.pointer = event.pos
        case pygame.MOUSEBUTTONDOWN if event.button == pygame.BUTTON_LEFT:
            view.pointer = event.pos
            for name, tab in layout.tabs.items():
                if tab.collidepoint(event.pos):
                    playlist.choose_scene(name)
        case pygame.MOUSEWHEEL if event.y:
            view.zoom_to(view.zoom * 2 if event.y > 0 else view.zoom // 2, layout.screen)
        case pygame.DROPFILE:
            if pictures := find_pictures([event.file], view.tell):
                playlist.add_pictures(pictures)


def _key_name(event: Event) -> str:
    """Digits and signs go by the character typed, since keyboards put them in different places."""
    typed = getattr(event, "unicode", "")
    if typed and typed in "0123456789+-<>?,.":
        return typed
    return pygame.key.name(event.key)


def _change_playlist(key: str, modifiers: int, playlist: Playlist) -> bool:
    direction = -1 if modifiers & pygame.KMOD_SHIFT else 1
    colors = playlist.option("colors")
    if key in _CYCLED_OPTIONS:
        name, choices = _CYCLED_OPTIONS[key]
        playlist.choose(name, _following(playlist.option(name), choices, direction))
    elif key in ("left", "right", "<", ">"):
        playlist.turn_picture(1 if key in ("right", ">") else -1)
    elif key in ("up", "+", "="):
        playlist.choose("colors", min((n for n in _COLOR_COUNTS if n > colors), default=colors))
    elif key in ("down", "-"):
        playlist.choose("colors", max((n for n in _COLOR_COUNTS if n < colors), default=colors))
    elif key == "v":
        playlist.choose_mode(_following(playlist.mode, MODES, direction))
    elif key == "tab":
        playlist.choose_scene(_following(playlist.scene, playlist.scenes, direction))
    elif key == "t":
        playlist.choose_scene(
            PICTURE if playlist.touring else playlist.scenes[1], touring=not playlist.touring
        )
    elif key.isdecimal() and int(key) < len(playlist.scenes):
        playlist.choose_scene(playlist.scenes[int(key)])
    else:
        return False
    return True


def _change_view(key: str, playlist: Playlist, view: View, layout: Layout) -> bool:
    if key in ("o", "w", "x") and original_of(playlist.shot) is None:
        view.tell("This scene has no original to compare with")
    elif key in _SWITCHES:
        setattr(view, _SWITCHES[key], not getattr(view, _SWITCHES[key]))
    elif key == "?" or (key == "escape" and view.help):
        view.help = not view.help
    elif key == "escape" and view.full_screen:
        view.full_screen = False
    elif key in ("escape", "q"):
        view.quitting = True
    elif key == "o":
        view.original = True
    elif key == "w":
        view.divider = 0.5 if view.divider is None else None
    elif key == "x":
        view.error_map = not view.error_map
    elif key == "z":
        view.zoom_to(view.zoom * 2 if view.zoom < MOST_ZOOM else 1, layout.screen)
    elif key == "s":
        try:
            view.tell(f"Saved {save_under_new_name(playlist.shot, Path.cwd())}")
        except VgaquantError as error:
            view.tell(error)
    else:
        return False
    return True


def _drag(event: Event, playlist: Playlist, view: View, layout: Layout) -> None:
    """Move the divider; but when zoomed in, the picture, unless the divider was gripped."""
    screen = layout.screen
    if view.pointer is None or not screen.collidepoint(view.pointer):
        return
    right, down = event.pos[0] - view.pointer[0], event.pos[1] - view.pointer[1]
    is_gripped = view.divider is not None and (
        abs(screen.x + view.divider * screen.width - view.pointer[0]) < _GRIP_EMS * layout.text_size
    )
    if view.zoom > 1 and not is_gripped:
        view.pan(-right / screen.width / view.zoom, -down / screen.height / view.zoom)
    elif original_of(playlist.shot) is not None:
        view.divider = min(max((event.pos[0] - screen.x) / screen.width, 0), 1)


def _following(current: _Choice, choices: Iterable[_Choice], direction: int) -> _Choice:
    listed = list(choices)
    return listed[(listed.index(current) + direction) % len(listed)]
