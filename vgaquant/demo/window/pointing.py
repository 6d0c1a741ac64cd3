"""What the pointer is on, a pixel or a DAC entry, and the words for it."""

from typing import NamedTuple

import numpy as np
from pygame import Rect

from vgaquant.demo.capture import Capture
from vgaquant.demo.window import dac_panel
from vgaquant.demo.window.layout import WindowLayout
from vgaquant.demo.window.state import WindowState
from vgaquant.vga.view import Pixel


class Pointing(NamedTuple):
    entry: int | None = None
    """The DAC entry under the pointer, in the panel or behind the pixel."""
    place: tuple[int, int] | None = None
    """The pixel's column and scan line."""
    words: tuple[str, ...] = ()

    @property
    def is_on_panel(self) -> bool:
        return self.entry is not None and self.place is None

    @classmethod
    def of(cls, layout: WindowLayout, capture: Capture, state: WindowState) -> "Pointing":
        if point := state.pointer_in(layout.screen):
            part = lines_in_sight(capture, state)
            x = part.x + point[0] * part.width // layout.screen.width
            line = part.y + point[1] * part.height // layout.screen.height
            pixel = capture.pixel(x, line)
            row = line * len(capture.frame) // len(capture.scan_lines)
            return cls(pixel.entry, (x, line), _pixel_words(pixel, x, row, line))
        if point := state.pointer_in(layout.palette):
            entry = dac_panel.entry_at(point, layout.palette, capture, state.by_hue)
            pixels = np.count_nonzero(capture.indices == entry)
            return cls(entry, None, (_levels(entry, capture.dac[entry]), f"{pixels:,} pixels"))
        return cls()


def lines_in_sight(capture: Capture, state: WindowState) -> Rect:
    """Return the columns and scan lines on the screen: whole rows of pixels, at any zoom."""
    lines, width = capture.scan_lines.shape[:2]
    if state.zoom == 1:
        return Rect(0, 0, width, lines)
    part, lines_a_row = state.in_sight(width, len(capture.frame)), lines // len(capture.frame)
    return Rect(part.x, part.y * lines_a_row, part.width, part.height * lines_a_row)


def _pixel_words(pixel: Pixel, x: int, row: int, line: int) -> tuple[str, ...]:
    where = f"address {pixel.address:04X}h"
    if pixel.character is not None:
        glyph = bytes([pixel.character]).decode("cp437")
        shown = f" “{glyph}”" if glyph.isascii() and glyph.isprintable() else ""
        where += f", character {pixel.character:02X}h{shown}, attribute {pixel.attribute:02X}h"
    elif pixel.plane is not None:
        where += f", plane {pixel.plane}"
    elif pixel.bit is not None:
        where += f", bit {pixel.bit} of planes 3 to 0: {pixel.value:04b}"
    if pixel.cpu_address is not None:
        where += f" (CPU {pixel.cpu_address:05X}h)"
    return f"x {x}, y {row}, scan line {line}", where, _levels(pixel.entry, pixel.color)


def _levels(entry: int, dac6: tuple[int, int, int]) -> str:
    return "entry {} = ({}, {}, {}) of 63".format(entry, *dac6)
