"""All of video memory as the mode would show it, each plane alone, and the fonts."""

import math
from functools import partial
from typing import NamedTuple

import numpy as np
import pygame
from numpy.typing import NDArray
from pygame import Rect, Surface

from vgaquant.demo.capture import Capture
from vgaquant.demo.playlist import Playlist
from vgaquant.demo.window.footer import draw_button
from vgaquant.demo.window.key_help import Hint
from vgaquant.demo.window.scaling import as_32_bits, as_surface
from vgaquant.demo.window.state import WindowState
from vgaquant.demo.window.style import ACCENT, FAINT, INK, PAPER, Pen
from vgaquant.vga.sequencer import font_address
from vgaquant.vga.view import View

_PLANES = ("0", "1", "2", "3")
_FRESH_COLOR, _FRESH_ALPHA, _FADE_A_FRAME = (40, 255, 170), 120, 12
_MOST_STRIPS = 8
_GLYPHS_A_ROW = 16
_PIXELS_A_FRAME = 300_000  # a larger picture of memory, such as text's, is redrawn less often


class _Strip(NamedTuple):
    """Memory is a tall picture, so it is cut into strips that stand side by side."""

    rows: slice
    area: Rect


def memory_pages(capture: Capture) -> list[str]:
    return ["all", *_PLANES, *(["fonts"] if capture.card.memory.is_text else [])]


class MemoryView:
    def __init__(self) -> None:
        self._freshness: NDArray[np.uint8] = np.zeros((0, 0), np.uint8)  # of each cell, as an alpha
        self._contents: object = None
        self._arrangement: object = None
        self._next_frame = 0
        self._images: list[Surface] = []

    def observe(self, before: View, now: View) -> None:
        changed = now.memory.changed_since(before.memory)
        if self._freshness.shape != changed.shape:
            self._freshness = np.zeros(changed.shape, np.uint8)
        fade = _FADE_A_FRAME * max(1, now.frames_drawn - before.frames_drawn)
        self._freshness -= np.minimum(self._freshness, min(fade, _FRESH_ALPHA))
        self._freshness[changed] = _FRESH_ALPHA

    def draw(self, pen: Pen, area: Rect, playlist: Playlist, state: WindowState) -> list[str]:
        """Returns words for what the pointer is on."""
        capture = playlist.capture
        pages = memory_pages(capture)
        page = state.memory_page if state.memory_page in pages else "all"
        with pen.sized(0.85 * pen.size):
            tabs = Rect(area.topleft, (area.width, pen.line_height + 2))
            _draw_tabs(pen, tabs, pages, page, state)
            body = Rect(tabs.bottomleft, (area.width, area.bottom - tabs.bottom))
            if page == "fonts":
                return _draw_fonts(pen, body, capture.card, state)
            strips = _strips(pen, body, capture)
            may_wait = playlist.is_moving and capture.card.frames_drawn < self._next_frame
            if not may_wait or (page, strips) != self._arrangement:
                self._render(capture.card, page, strips)
            words = []
            for strip, image in zip(strips, self._images, strict=True):
                self._draw_strip(pen, capture.card, strip, image)
                words += _words_at(capture.card, strip, state)
            return words

    def _render(self, card: View, page: str, strips: list[_Strip]) -> None:
        memory = card.memory
        looks = card.dac.tobytes(), card.dac_entries, memory.fonts_in_use, memory.cell
        contents = page, strips, memory.addresses[-1].tobytes(), looks, card.planes.T.tobytes()
        if contents == self._contents:
            return
        self._contents = contents
        rgb8, height = memory.rgb(None if page == "all" else int(page)), memory.cell[1]
        self._arrangement = page, strips
        self._next_frame = card.frames_drawn + rgb8[..., 0].size // _PIXELS_A_FRAME
        self._images = [
            pygame.transform.smoothscale(
                as_32_bits(as_surface(rgb8[height * rows.start : height * rows.stop])), area.size
            )
            for rows, area in strips
        ]

    def _draw_strip(self, pen: Pen, card: View, strip: _Strip, image: Surface) -> None:
        rows, area = strip
        pen.surface.blit(image, area)
        if self._freshness.shape == card.memory.addresses.shape:
            _draw_tint(pen, area, self._freshness[rows])
        pen.outline(card.memory.shown[rows], area, ACCENT)
        title = Rect(area.x, area.y - pen.line_height, area.width, pen.line_height)
        pen.write(f"{card.memory.addresses[rows.start, 0]:04X}h", title, FAINT)


def _draw_tint(pen: Pen, area: Rect, alphas: NDArray[np.uint8]) -> None:
    rows, columns = np.flatnonzero(alphas.any(axis=1)), np.flatnonzero(alphas.any(axis=0))
    if not len(rows):
        return
    lit = alphas[rows[0] : rows[-1] + 1, columns[0] : columns[-1] + 1]
    tint = Surface(lit.shape[::-1], pygame.SRCALPHA, 32)
    tint.fill(_FRESH_COLOR)
    pygame.surfarray.pixels_alpha(tint)[:] = lit.T
    scale = np.divide(area.size, alphas.shape[::-1])
    corner = area.topleft + scale * (columns[0], rows[0])
    size = np.ceil(scale * tint.get_size())
    pen.surface.blit(pygame.transform.scale(tint, size.tolist()), corner.tolist())


def _draw_tabs(pen: Pen, row: Rect, pages: list[str], chosen: str, state: WindowState) -> None:
    is_roomy = row.width > 30 * pen.size
    left = row.left + pen.write("B", row, ACCENT) + pen.size // 2
    for page in pages:
        hint = Hint("", f"plane {page}" if page in _PLANES and is_roomy else page)
        choose = partial(setattr, state, "memory_page", page)
        left = draw_button(pen, row, left, hint, state, choose, page == chosen)
    if chosen != "fonts" and left + pen.width("shown  changed") + pen.size <= row.right:
        used = pen.write("changed", row, _FRESH_COLOR, "midright") + pen.size // 2
        pen.write("shown", row.move(-used, 0), ACCENT, "midright")


def _strips(pen: Pen, area: Rect, capture: Capture) -> list[_Strip]:
    """Choose the number of strips that shows memory largest, with the screen's pixel shape."""
    memory, (screen_height, screen_width) = capture.card.memory, capture.indices.shape
    (rows, columns), gap = memory.addresses.shape, pen.size // 2
    tallness = min(max(0.75 * screen_width / screen_height, 0.4), 2.5)
    width, row_height = columns * memory.cell[0], memory.cell[1] * tallness
    top = area.top + pen.line_height

    def scale(count: int) -> float:
        across = (area.width - gap * (count - 1)) / (count * width)
        return min(across, (area.bottom - 3 - top) / (math.ceil(rows / count) * row_height))

    count = max(range(1, _MOST_STRIPS + 1), key=scale)
    each, across = math.ceil(rows / count), max(1, int(scale(count) * width))
    left = area.centerx - (count * (across + gap) - gap) // 2
    strips = []
    for number, first in enumerate(range(0, rows, each)):
        stop = min(first + each, rows)
        down = max(1, round(scale(count) * row_height * (stop - first)))
        strips.append(
            _Strip(slice(first, stop), Rect(left + number * (across + gap), top, across, down))
        )
    return strips


def _words_at(card: View, strip: _Strip, state: WindowState) -> list[str]:
    if not (point := state.pointer_in(strip.area)):
        return []
    addresses = card.memory.addresses[strip.rows]
    row = point[1] * len(addresses) // strip.area.height
    column = point[0] * addresses.shape[1] // strip.area.width
    address = int(addresses[row, column])
    planes = " ".join(f"{byte:02X}" for byte in card.planes[:, address].tolist())
    return [
        f"address {address:04X}h: row {strip.rows.start + row}, column {column}",
        f"planes 0 to 3 hold {planes}",
    ]


def _draw_fonts(pen: Pen, area: Rect, card: View, state: WindowState) -> list[str]:
    """Draw those of plane 2's eight fonts that are in use or hold anything."""
    memory, words = card.memory, []
    fonts, height = memory.fonts(), memory.cell[1]
    blocks = [block for block in range(8) if block in memory.fonts_in_use or fonts[block].any()]
    columns = math.ceil(math.sqrt(len(blocks)))
    room = area.width // columns, area.height // math.ceil(len(blocks) / columns)
    for number, block in enumerate(blocks):
        row, column = divmod(number, columns)
        title = Rect(area.x + column * room[0], area.y + row * room[1], room[0], pen.line_height)
        is_used = block in memory.fonts_in_use
        name = f"font {block}, in use" if is_used else f"font {block}"
        pen.write(name, title, ACCENT if is_used else FAINT)
        sheet = as_32_bits(as_surface(_glyph_sheet(fonts[block, :, :height])))
        space = Rect(title.bottomleft, (room[0] - 4, max(1, room[1] - title.height)))
        place = Rect(space.topleft, sheet.get_rect().fit(space).size)
        if place.width >= sheet.get_width():
            whole = place.width // sheet.get_width()
            place.size = whole * sheet.get_width(), whole * sheet.get_height()
            pen.surface.blit(pygame.transform.scale(sheet, place.size), place)
        else:
            pen.surface.blit(pygame.transform.smoothscale(sheet, place.size), place)
        if point := state.pointer_in(place):
            code = _GLYPHS_A_ROW * (point[1] * (256 // _GLYPHS_A_ROW) // place.height)
            code += point[0] * _GLYPHS_A_ROW // place.width
            words = [f"character {code:02X}h, at {font_address(block) + 32 * code:04X}h in plane 2"]
    return words


def _glyph_sheet(glyphs: NDArray[np.uint8]) -> NDArray[np.uint8]:
    """Lay (256, rows) bytes out as a picture, with a dot of space around each glyph."""
    dots = np.pad(np.unpackbits(glyphs[..., None], axis=2), ((0, 0), (1, 0), (1, 0)))
    grid = dots.reshape(-1, _GLYPHS_A_ROW, *dots.shape[1:]).swapaxes(1, 2)
    return np.array([PAPER, INK], np.uint8).take(grid.reshape(-1, 9 * _GLYPHS_A_ROW), axis=0)
