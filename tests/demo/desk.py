"""The window, off screen, with a keyboard and a mouse to drive it."""

import string

import numpy as np
import pygame
from pygame.event import Event

from vgaquant.demo.window import Window
from vgaquant.demo.window.keyboard import MODIFIER
from vgaquant.demo.window.pointing import Pointing

HELD = pygame.KMOD_GUI if MODIFIER == "Cmd" else pygame.KMOD_RCTRL

_PLACES = {name: getattr(pygame, f"KSCAN_{name.upper()}") for name in string.ascii_lowercase}
_PLACES |= {name: getattr(pygame, f"KSCAN_{name.upper()}") for name in ("escape", "tab", "up")}


class Desk:
    def __init__(self, playlist, size, inspect=None):
        self.playlist = playlist
        self.window = Window(playlist, size, on_screen=False, inspect=inspect)
        self.tick()

    @property
    def layout(self):
        return self.window.layout

    @property
    def pointing(self):
        return Pointing.of(self.layout, self.playlist.capture, self.window.state)

    def tick(self, times=1, timeout=None):
        periods = 0
        for _ in range(times):
            periods += self.playlist.advance(timeout)
            self.window.observe()
        self.window.draw()
        return periods

    def send(self, kind, **attributes):
        self.window.handle(Event(kind, **attributes))
        self.tick()

    def key(self, kind, name, mod=0):
        code, place = pygame.key.key_code(name), _PLACES.get(name, 0)
        self.send(kind, key=code, scancode=place, mod=mod, unicode="")

    def press(self, *names, mod=0):
        for name in names:
            self.key(pygame.KEYDOWN, name, mod)

    def point(self, x, y, pressed=False):
        self.send(pygame.MOUSEMOTION, pos=(x, y), buttons=(pressed, False, False))

    def click(self, text):
        [area] = [button.area for button in self.window.state.buttons if button.text == text]
        self.send(pygame.MOUSEBUTTONDOWN, button=1, pos=area.center)

    def part(self, area):
        return self.window.pixels()[area.top : area.bottom, area.left : area.right]

    def screen(self):
        """The middle of each of the card's pixels."""
        pixels = self.part(self.layout.screen)
        rows, columns = (
            (2 * np.arange(count) + 1) * length // (2 * count)
            for count, length in zip(
                self.playlist.capture.frame.shape[:2], pixels.shape, strict=False
            )
        )
        return pixels[rows][:, columns]

    def swatches(self, place=0.5):
        """The colour of each cell of the DAC's panel, so far along its diagonal."""
        cell = self.layout.palette.width // 16
        start = int(place * cell)
        return self.part(self.layout.palette)[start::cell, start::cell].reshape(256, 3)
