"""Lending the real mouse to a DOS program, and taking it back."""

import pygame
from pygame import Rect
from pygame.event import Event

from vgaquant.demo.harness import MouseButton, MouseMotion
from vgaquant.demo.playlist import Playlist
from vgaquant.demo.window.state import WindowState

_BUTTONS = {
    pygame.BUTTON_LEFT: "left",
    pygame.BUTTON_MIDDLE: "middle",
    pygame.BUTTON_RIGHT: "right",
}
_MICKEYS_ACROSS = 640  # so that the program's cursor crosses the screen as the desktop's would


class MouseGrab:
    """While it is grabbed the pointer is hidden and cannot leave, so motion never runs out."""

    def __init__(self, playlist: Playlist, state: WindowState, on_screen: bool) -> None:
        self._playlist, self._state, self._on_screen = playlist, state, on_screen
        self._was_offered = False
        self._held: set[str] = set()
        self._fractions = 0.0, 0.0

    @property
    def is_wanted(self) -> bool:
        playlist = self._playlist
        is_playing = playlist.program_has_keyboard and not (playlist.paused or self._state.help)
        return is_playing and playlist.capture.wants_mouse

    def update(self, screen: Rect) -> None:
        """Grab unasked only once, and only while the pointer is on the screen."""
        if not self.is_wanted:
            self.release()
            self._was_offered &= self._playlist.capture.wants_mouse
        elif not self._was_offered and self._state.pointer_in(screen) and self._has_focus():
            self.grab()

    def grab(self) -> None:
        self._was_offered, self._state.pointer = True, None
        self._set(grabbed=True)

    def release(self) -> None:
        for name in self._held:
            self._playlist.send(MouseButton(name, False))
        self._held.clear()
        self._set(grabbed=False)

    def pass_on(self, event: Event, screen: Rect) -> None:
        if event.type == pygame.MOUSEMOTION:
            scale = _MICKEYS_ACROSS / screen.width
            right, down = (f + scale * d for f, d in zip(self._fractions, event.rel, strict=True))
            self._fractions = right - int(right), down - int(down)
            self._playlist.send(MouseMotion(int(right), int(down)))
        elif name := _BUTTONS.get(event.button):
            if event.type == pygame.MOUSEBUTTONDOWN:
                self._held.add(name)
                self._playlist.send(MouseButton(name, True))
            elif name in self._held:  # not the end of the click that grabbed
                self._held.remove(name)
                self._playlist.send(MouseButton(name, False))

    def _has_focus(self) -> bool:
        return not self._on_screen or pygame.key.get_focused()

    def _set(self, grabbed: bool) -> None:
        if self._on_screen and grabbed != self._state.has_mouse_grabbed:
            pygame.mouse.set_visible(not grabbed)
            pygame.event.set_grab(grabbed)
        self._state.has_mouse_grabbed = grabbed
