"""What keys, the mouse and dropped files do."""

from collections.abc import Iterable
from dataclasses import replace
from pathlib import Path
from typing import TypeVar

import pygame
from pygame.event import Event

from vgaquant.demo.playlist import PROGRAM, Playlist
from vgaquant.demo.program import is_program
from vgaquant.demo.scenes import PICTURE
from vgaquant.demo.screenshots import new_name, save_capture
from vgaquant.demo.settings import Settings
from vgaquant.demo.window import keyboard
from vgaquant.demo.window.key_help import LEFT_TO_OWN_SCENES, scene_keys
from vgaquant.demo.window.layout import WindowLayout
from vgaquant.demo.window.monitor import original_of
from vgaquant.demo.window.view import MOST_ZOOM, View
from vgaquant.driver import PICTURE_MODES
from vgaquant.errors import VgaquantError
from vgaquant.formats.paths import find_pictures
from vgaquant.quantizers import DITHERS, EFFORTS, METHODS

_COLOR_COUNTS = (2, 4, 8, 16, 32, 64, 128, 256)
_CYCLED_OPTIONS: dict[str, tuple[str, Iterable[str]]] = {
    "m": ("method", METHODS),
    "d": ("dither", DITHERS),
    "e": ("effort", EFFORTS),
}
_SWITCHES = {
    "a": "by_hue",
    "c": "crt",
    **dict.fromkeys(("f", "f11"), "full_screen"),
    **dict.fromkeys(("h", "f1", "?"), "help"),
}
_GRIP_EMS = 1.5

_Choice = TypeVar("_Choice")


def handle(event: Event, playlist: Playlist, view: View, layout: WindowLayout) -> None:
    match event.type:
        case pygame.QUIT:
            view.quitting = True
        case pygame.KEYDOWN:
            _key_down(event, playlist, view, layout)
        case pygame.KEYUP:
            key = keyboard.keystroke(event)
            view.original &= key.name != "o"
            if key.code in view.keys_held:
                view.keys_held.remove(key.code)
                playlist.send(key)
        case pygame.WINDOWLEAVE:
            view.pointer = None
        case pygame.MOUSEMOTION:
            if event.buttons[0]:
                _drag(event, playlist, view, layout)
            view.pointer = event.pos
        case pygame.MOUSEBUTTONDOWN if event.button == pygame.BUTTON_LEFT:
            view.pointer = event.pos
            _click(event.pos, playlist, view, layout)
        case pygame.MOUSEBUTTONUP:
            view.original = False
        case pygame.MOUSEWHEEL if event.y:
            view.zoom_to(view.zoom * 2 if event.y > 0 else view.zoom // 2, layout.screen)
        case pygame.DROPFILE:
            if is_program(event.file):
                playlist.run_program(Path(event.file))
            elif pictures := find_pictures([event.file], view.tell, videos=True):
                playlist.add_pictures(pictures)


def _key_down(event: Event, playlist: Playlist, view: View, layout: WindowLayout) -> None:
    key, is_ours = keyboard.keystroke(event), keyboard.has_modifier(event)
    is_for_desktop = keyboard.is_for_desktop(event)
    if playlist.program_has_keyboard and not is_ours and not (view.help and key.name == "escape"):
        is_used = is_for_desktop and key.name == "tab"  # other keys with Alt work DOS's menus
    elif playlist.is_own_scene and not is_ours and key.name in LEFT_TO_OWN_SCENES:
        is_used = is_for_desktop
    else:
        direction = -1 if event.mod & pygame.KMOD_SHIFT else 1
        is_used = is_for_desktop or _press(key.name, direction, playlist, view, layout) or is_ours
    if not is_used:
        view.keys_held.add(key.code)
        playlist.send(key)


def _click(point: tuple[int, int], playlist: Playlist, view: View, layout: WindowLayout) -> None:
    for hint, area, scene in layout.buttons:
        if area.collidepoint(point) and scene:
            playlist.choose_scene(scene)
        elif area.collidepoint(point):
            _press(hint.key.lower(), 1, playlist, view, layout)
    if layout.palette_title.collidepoint(point):
        view.by_hue = not view.by_hue


def _press(key: str, direction: int, playlist: Playlist, view: View, layout: WindowLayout) -> bool:
    """Return whether the key is one of the window's."""
    if settings := _changed_settings(key, direction, playlist.settings):
        if playlist.scene != PROGRAM:
            playlist.choose_settings(settings)
        return True
    return _change_playlist(key, direction, playlist) or _change_view(key, playlist, view, layout)


def _changed_settings(key: str, direction: int, settings: Settings) -> Settings | None:
    colors = settings.colors
    if key in _CYCLED_OPTIONS:
        name, choices = _CYCLED_OPTIONS[key]
        return settings.with_option(name, _following(settings.option(name), choices, direction))
    if key in ("up", "+", "="):
        more = [count for count in _COLOR_COUNTS if colors < count <= settings.most_colors]
        return settings.with_option("colors", more[0]) if more else settings
    if key in ("down", "-"):
        fewer = [count for count in _COLOR_COUNTS if count < colors]
        return settings.with_option("colors", fewer[-1]) if fewer else settings
    if key == "v":
        return replace(settings, mode=_following(settings.mode, PICTURE_MODES, direction))
    return None


def _change_playlist(key: str, direction: int, playlist: Playlist) -> bool:
    scene_of = {key.lower(): scene for scene, key in scene_keys(playlist).items() if key}
    if key in ("left", "right", "<", ">"):
        if playlist.scene != PROGRAM:
            playlist.turn_picture(1 if key in ("right", ">") else -1)
    elif key == "tab":
        playlist.choose_scene(_following(playlist.scene, playlist.scenes, direction))
    elif key == "t":
        touring = not playlist.touring
        playlist.choose_scene(playlist.scenes[1] if touring else PICTURE, touring=touring)
    elif key in scene_of:
        playlist.choose_scene(scene_of[key])
    elif key in ("p", "pause"):
        playlist.toggle_pause()
    elif key == "n":
        playlist.step()
    else:
        return False
    return True


def _change_view(key: str, playlist: Playlist, view: View, layout: WindowLayout) -> bool:
    if key in ("o", "w", "x") and original_of(playlist.capture) is None:
        view.tell("This scene has no original to compare with")
    elif key in _SWITCHES:
        setattr(view, _SWITCHES[key], not getattr(view, _SWITCHES[key]))
    elif key == "escape" and view.help:
        view.help = False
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
            with new_name() as path:
                save_capture(playlist.capture, path)
            view.tell(f"Saved {path}")
        except VgaquantError as error:
            view.tell(error)
    else:
        return False
    return True


def _drag(event: Event, playlist: Playlist, view: View, layout: WindowLayout) -> None:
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
    elif original_of(playlist.capture) is not None:
        view.divider = min(max((event.pos[0] - screen.x) / screen.width, 0), 1)


def _following(current: _Choice, choices: Iterable[_Choice], direction: int) -> _Choice:
    listed = list(choices)
    return listed[(listed.index(current) + direction) % len(listed)]
