"""What keys, the mouse and dropped files do."""

import time
from collections.abc import Iterable
from dataclasses import replace
from pathlib import Path
from typing import TypeVar

import pygame
from pygame.event import Event

from vgaquant.demo.harness import Keystroke
from vgaquant.demo.playlist import PROGRAM, Playlist
from vgaquant.demo.program import is_program
from vgaquant.demo.saving import new_name, save_capture
from vgaquant.demo.scenes import PICTURE
from vgaquant.demo.settings import Settings
from vgaquant.demo.stage import ColorCube
from vgaquant.demo.stepping import Unit
from vgaquant.demo.window import figures, key_help, keyboard
from vgaquant.demo.window.inspector.memory import memory_pages
from vgaquant.demo.window.layout import WindowLayout
from vgaquant.demo.window.monitor import wipe_shown
from vgaquant.demo.window.mouse import MouseGrab
from vgaquant.demo.window.state import INSPECTOR_VIEWS, MOST_ZOOM, WindowState
from vgaquant.demo.window.style import Point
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
_STEPS: dict[str, Unit] = {"n": "frame", "l": "line", "u": "write"}
_SCENE_STEPS = (",", ".")
_REPEAT_DELAY, _REPEAT_INTERVAL = 0.4, 0.04  # seconds, for a step key that is held
_MOUSE_EVENTS = (pygame.MOUSEMOTION, pygame.MOUSEBUTTONDOWN, pygame.MOUSEBUTTONUP)
_GRIP_EMS = 1.5
_RADIANS_AN_EM = 0.12

_Choice = TypeVar("_Choice")


class Controls:
    """`layout` is that of the window as it was last drawn."""

    layout: WindowLayout

    def __init__(self, playlist: Playlist, state: WindowState, on_screen: bool) -> None:
        self._playlist, self._state = playlist, state
        self._mouse = MouseGrab(playlist, state, on_screen)
        self._codes_sent: set[int | None] = set()  # as pressed, so they must be sent as released
        self._repeating: tuple[str, float] | None = None

    def handle(self, event: Event) -> None:
        state = self._state
        match event.type:
            case pygame.QUIT:
                state.quitting = True
            case pygame.KEYDOWN:
                self._key_down(event)
            case pygame.KEYUP:
                self._key_up(keyboard.keystroke(event))
            case pygame.WINDOWFOCUSLOST:
                self._mouse.release()
            case pygame.WINDOWLEAVE:
                state.pointer = None
            case kind if kind in _MOUSE_EVENTS and state.has_mouse_grabbed:
                self._mouse.pass_on(event, self.layout.screen)
            case pygame.MOUSEMOTION:
                if event.buttons[0] and state.pointer:
                    self._drag(state.pointer, event.pos)
                state.pointer = event.pos
            case pygame.MOUSEBUTTONDOWN if event.button == pygame.BUTTON_LEFT:
                self._click(event.pos)
            case pygame.MOUSEBUTTONUP:
                state.original = False
            case pygame.MOUSEWHEEL if state.pointer_in(self.layout.panel):
                state.scroll -= 3 * event.y
            case pygame.MOUSEWHEEL if event.y and not state.has_mouse_grabbed:
                state.zoom_to(
                    state.zoom * 2 if event.y > 0 else state.zoom // 2, self.layout.screen
                )
            case pygame.DROPFILE if is_program(event.file):
                self._playlist.run_program(Path(event.file))
            case pygame.DROPFILE:
                if pictures := find_pictures([event.file], state.tell, videos=True):
                    self._playlist.add_pictures(pictures)

    def update(self) -> None:
        """Do what no event announces. Call it once a frame."""
        self._mouse.update(self.layout.screen)
        if not self._playlist.paused:
            self._state.handle = None

    def repeat_held_key(self) -> None:
        is_ready = not self._playlist.is_stepping
        if is_ready and self._repeating and time.monotonic() > self._repeating[1]:
            self.press(key := self._repeating[0])
            self._repeating = key, time.monotonic() + _REPEAT_INTERVAL

    def press(self, key: str, direction: int = 1) -> bool:
        """Act on one of the window's keys. Returns False for any other."""
        playlist = self._playlist
        if key in playlist.capture.stage.controls:
            self._send_to_scene(key)
        elif settings := _changed_settings(key, direction, playlist):
            if playlist.scene != PROGRAM:
                playlist.choose_settings(settings)
        else:
            return self._change_playlist(key, direction) or self._change_view(key, direction)
        return True

    def _key_down(self, event: Event) -> None:
        playlist, key = self._playlist, keyboard.keystroke(event)
        if self._state.has_mouse_grabbed and keyboard.frees_mouse(event):
            self._mouse.release()
            return
        is_ours, is_for_desktop = keyboard.has_modifier(event), keyboard.is_for_desktop(event)
        closes_help = self._state.help and key.name == "escape"
        if playlist.program_has_keyboard and not (is_ours or closes_help):
            is_used = is_for_desktop and key.name == "tab"  # other keys with Alt work DOS's menus
        elif is_for_desktop:
            is_used = True
        elif key_help.shares_keys(playlist) and key.name in key_help.LEFT_TO_OWN_SCENES:
            is_used = is_ours and self._press_and_hold(key.name, event)
        else:
            is_used = self._press_and_hold(key.name, event) or is_ours
        if not is_used:
            self._codes_sent.add(key.code)
            playlist.send(key)

    def _press_and_hold(self, key: str, event: Event) -> bool:
        is_used = self.press(key, -1 if event.mod & pygame.KMOD_SHIFT else 1)
        repeats = is_used and key in (*_STEPS, *_SCENE_STEPS)
        self._repeating = (key, time.monotonic() + _REPEAT_DELAY) if repeats else None
        return is_used

    def _key_up(self, key: Keystroke) -> None:
        self._repeating = None
        self._state.original &= key.name != "o"
        if key.code in self._codes_sent:
            self._codes_sent.remove(key.code)
            self._playlist.send(key)

    def _send_to_scene(self, key: str) -> None:
        """A paused scene runs one frame, to show what the key does."""
        self._playlist.send(Keystroke(key))
        if self._playlist.paused or key in _SCENE_STEPS:
            self._playlist.step()

    def _click(self, point: Point) -> None:
        self._state.pointer = point
        if self._mouse.is_wanted and self._state.pointer_in(self.layout.screen):
            self._mouse.grab()
        for button in self._state.buttons:
            if button.area.collidepoint(point):
                button.action()

    def _change_playlist(self, key: str, direction: int) -> bool:
        playlist = self._playlist
        scene_of = {key.lower(): scene for scene, key in key_help.scene_keys(playlist).items()}
        if key in ("left", "right", "<", ">"):
            if playlist.scene != PROGRAM:
                playlist.turn_picture(1 if key in ("right", ">") else -1)
        elif key == "tab":
            playlist.choose_scene(_following(playlist.scene, playlist.scenes, direction))
        elif key == "t":
            touring = not playlist.touring
            playlist.choose_scene(playlist.scenes[1] if touring else PICTURE, touring=touring)
        elif key and key in scene_of:
            playlist.choose_scene(scene_of[key])
        elif key in ("p", "pause", "space"):
            playlist.pause(not playlist.paused)
        elif key in _STEPS:
            playlist.step(_STEPS[key])
        elif key in ("[", "]"):
            playlist.change_speed(1 if key == "]" else -1)
        else:
            return False
        return True

    def _change_view(self, key: str, direction: int) -> bool:
        playlist, state = self._playlist, self._state
        if key in ("o", "w", "x") and playlist.capture.original is None:
            state.tell("This scene has no original to compare with")
        elif key in _SWITCHES:
            setattr(state, _SWITCHES[key], not getattr(state, _SWITCHES[key]))
        elif key == "escape" and state.help:
            state.help = False
        elif key == "escape" and state.full_screen:
            state.full_screen = False
        elif key in ("escape", "q"):
            state.quitting = True
        elif key == "i":
            views = ("", *INSPECTOR_VIEWS)
            state.chosen_inspector = _following(state.inspector(playlist.scene), views, direction)
        elif key == "b":
            pages = memory_pages(playlist.capture)
            state.memory_page = _following(state.memory_page, pages, direction)
            state.chosen_inspector = "memory"
        elif key == "o":
            state.original = True
        elif key == "w":
            state.divider = 0.5 if state.divider is None else None
        elif key == "x":
            state.error_map = not state.error_map
        elif key == "z":
            state.zoom_to(state.zoom * 2 if state.zoom < MOST_ZOOM else 1, self.layout.screen)
        elif key == "s":
            self._save()
        else:
            return False
        return True

    def _save(self) -> None:
        try:
            with new_name() as path:
                save_capture(self._playlist.capture, path)
            self._state.tell(f"Saved {path}")
        except VgaquantError as error:
            self._state.tell(error)

    def _drag(self, start: Point, end: Point) -> None:
        playlist, state, layout = self._playlist, self._state, self.layout
        right, down = end[0] - start[0], end[1] - start[1]
        if state.pointer_in(layout.screen):
            self._drag_on_screen(start[0], right, down)
        elif state.pointer_in(layout.panel) and isinstance(
            playlist.capture.stage.figure, ColorCube
        ):
            turn, tilt = state.cube_angles or figures.cube_angles(playlist.frames_played)
            scale = _RADIANS_AN_EM / layout.text_size
            state.cube_angles = turn - scale * right, min(max(tilt + scale * down, -1.5), 1.5)

    def _drag_on_screen(self, x: int, right: int, down: int) -> None:
        """Move the divider; but when zoomed in, the picture, unless the divider was gripped."""
        playlist, state, screen = self._playlist, self._state, self.layout.screen
        wipe, share = wipe_shown(playlist.capture, state), (x + right - screen.x) / screen.width
        reach = _GRIP_EMS * self.layout.text_size
        is_gripped = wipe and abs(screen.x + wipe.position * screen.width - x) < reach
        if state.zoom > 1 and not is_gripped:
            state.pan(-right / screen.width / state.zoom, -down / screen.height / state.zoom)
        elif wipe and state.divider is None:
            state.handle = min(max(share, 0), 1)
            playlist.pause()  # or the scene would move on from under it
        elif playlist.capture.original is not None:
            state.divider = min(max(share, 0), 1)


def _changed_settings(key: str, direction: int, playlist: Playlist) -> Settings | None:
    """Return new settings if `key` changes them. Only V and K make the mode a choice."""
    settings, shown = playlist.settings, playlist.settings_in_use
    if key in _CYCLED_OPTIONS:
        name, choices = _CYCLED_OPTIONS[key]
        return settings.with_option(name, _following(settings.option(name), choices, direction))
    if key in ("up", "+", "="):
        more = [count for count in _COLOR_COUNTS if shown.colors < count <= shown.most_colors]
        return settings.with_option("colors", more[0]) if more else settings
    if key in ("down", "-"):
        fewer = [count for count in _COLOR_COUNTS if count < shown.colors]
        return settings.with_option("colors", fewer[-1]) if fewer else settings
    if key == "v":
        return replace(settings, mode=_following(shown.mode or "13h", PICTURE_MODES, direction))
    if key == "k" and playlist.scene == PICTURE:
        return replace(settings, copper=True, mode=shown.mode if shown.most_colors == 16 else "12h")
    return None


def _following(current: _Choice, choices: Iterable[_Choice], direction: int) -> _Choice:
    listed = list(choices)
    place = listed.index(current) if current in listed else 0
    return listed[(place + direction) % len(listed)]
