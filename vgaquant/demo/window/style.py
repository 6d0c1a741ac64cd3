"""The window's colours, and a pen that writes text which never leaves its place."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from functools import lru_cache
from typing import TypeAlias

import numpy as np
import pygame
from pygame import Rect

from vgaquant.pixels import Mask

Color: TypeAlias = tuple[int, int, int]
Point: TypeAlias = tuple[int, int]

PAPER: Color = (17, 19, 25)
PANEL: Color = (31, 35, 46)
RULE: Color = (58, 64, 80)
INK: Color = (236, 238, 242)
FAINT: Color = (152, 160, 178)
ACCENT: Color = (255, 203, 81)
ALARM: Color = (255, 120, 110)

SMALLEST_TEXT = 9

_OVERSIZE = 3  # text is set large and averaged down: at its own size the letters space unevenly
_OWN_FONT_SCALE = 0.6875  # pygame shrinks its default font by this
_LINE_HEIGHT, _TIGHT_LINE_HEIGHT = 1.4, 1.2  # ems
_MOST_EDGES = 1000  # of an outline: more would be a pattern, and slow


class Pen:
    """Its caches belong to the instance, because fonts do not outlive `pygame.quit`."""

    surface: pygame.Surface
    size: int

    def __init__(self) -> None:
        self._font = lru_cache(maxsize=32)(self._load_font)
        self._measure = lru_cache(maxsize=4096)(self._find_width)
        self._wrapped = lru_cache(maxsize=64)(self._wrap)
        self._word = lru_cache(maxsize=1024)(self._render_word)
        self._rendered = lru_cache(maxsize=512)(self._render)

    def on(self, surface: pygame.Surface, size: int) -> "Pen":
        self.surface, self.size = surface, size
        return self

    @contextmanager
    def sized(self, size: float) -> Iterator[None]:
        """Write smaller for a while, but no smaller than can be read."""
        usual, self.size = self.size, max(SMALLEST_TEXT, min(self.size, int(size)))
        try:
            yield
        finally:
            self.size = usual

    @contextmanager
    def fitting(self, lines: float, height: int) -> Iterator[int]:
        """Write small enough for so many lines to fit, if possible. Yields their spacing."""
        with self.sized(height / lines / _TIGHT_LINE_HEIGHT):
            tightest = round(_TIGHT_LINE_HEIGHT * self.size)
            yield max(tightest, min(self.line_height, int(height / lines)))

    @property
    def line_height(self) -> int:
        return round(_LINE_HEIGHT * self.size)

    def width(self, text: str) -> int:
        return self._measure(text, self.size)

    def fits(self, text: str, width: int) -> bool:
        """Whether `write` can shrink the text to this width without cutting it short."""
        return self._measure(text, _shrunk(self.size)) <= width

    def write(self, text: str, area: Rect, color: Color = INK, align: str = "midleft") -> int:
        """Write one line in `area`, smaller or cut short if need be. Returns its width."""
        if not text or area.width < min(self.size, self.width(text)):
            return 0
        image = self._rendered(text, self.size, color, min(area.width, self.width(text)))
        self.surface.blit(image, image.get_rect(**{align: getattr(area, align)}))
        return image.get_width()

    def paragraph(self, text: str, area: Rect, color: Color = INK) -> None:
        """Write in the middle of `area`'s height, as large as wrapping the text allows."""
        for size in range(self.size, SMALLEST_TEXT - 1, -1):
            with self.sized(size):
                step, lines = round(_TIGHT_LINE_HEIGHT * size), self.wrap(text, area.width)
                room = max(1, area.height // step)
                if len(lines) > room:
                    if size > SMALLEST_TEXT:
                        continue
                    lines[room - 1 :] = [" ".join(lines[room - 1 :])]
                top = area.centery - len(lines) * step // 2
                for number, line in enumerate(lines):
                    self.write(line, Rect(area.x, top + number * step, area.width, step), color)
                return

    def wrap(self, text: str, width: int) -> list[str]:
        return [text] if self.width(text) <= width else list(self._wrapped(text, self.size, width))

    def plate(self, area: Rect, edge: Color = RULE) -> None:
        """Draw the backing for text that lies over a picture."""
        pygame.draw.rect(self.surface, PAPER, area, border_radius=self.size // 3)
        pygame.draw.rect(self.surface, edge, area, 1 + self.size // 30, self.size // 3)

    def label(self, lines: Sequence[str], within: Rect, edge: Color = RULE, **place: Point) -> Rect:
        """Write lines on a plate, placed by an attribute of `Rect` and kept `within` an area."""
        lines = [part for line in lines for part in self.wrap(line, within.width - self.size)]
        lines = lines[: max(1, within.height // self.line_height - 1)]
        width = min(max(map(self.width, lines)) + self.size, within.width)
        area = Rect(0, 0, width, len(lines) * self.line_height + self.size // 3)
        for name, point in place.items():
            setattr(area, name, point)
        area.clamp_ip(within)
        self.plate(area, edge)
        row = Rect(area.x + self.size // 2, area.y + self.size // 6, width - self.size, 0)
        row.height = self.line_height
        for number, line in enumerate(lines):
            self.write(line, row.move(0, number * self.line_height))
        return area

    def outline(self, cells: Mask, area: Rect, color: Color = INK) -> None:
        """Go round the marked cells of a grid that fills `area`, in a light line on a dark."""
        across, down = area.width / cells.shape[1], area.height / cells.shape[0]
        level = [(x, y, end, y) for y, x, end in _edges(cells)]
        upright = [(x, y, x, end) for x, y, end in _edges(cells.T)]
        edges = []
        for corners in [*level, *upright]:
            left, top, right, bottom = np.rint(np.multiply(corners, (across, down) * 2)).tolist()
            edges.append(Rect(area.x + left, area.y + top, right - left + 1, bottom - top + 1))
        width = self.size // 16 + 1
        for shade, spread in ((PAPER, width + 1), (color, width - 1)):
            for edge in edges:
                self.surface.fill(shade, edge.inflate(spread, spread))

    def tooltip(self, lines: Sequence[str], pointer: Point) -> None:
        """Write below the pointer, or above it near the window's foot."""
        window, (x, y) = self.surface.get_rect(), pointer
        if y + (len(lines) + 3) * self.line_height < window.bottom:
            self.label(lines, window, midtop=(x, y + 24))
        else:
            self.label(lines, window, midbottom=(x, y - self.size))

    @staticmethod
    def _load_font(size: int) -> pygame.font.Font:
        return pygame.font.Font(None, round(_OVERSIZE * size / _OWN_FONT_SCALE))

    def _find_width(self, text: str, size: int) -> int:
        words = _printable(text).split(" ")
        if len(words) > 1:
            return sum(self._measure(word, size) + _space(size) for word in words) - _space(size)
        return -(-self._font(size).size(words[0])[0] // _OVERSIZE)

    def _wrap(self, text: str, size: int, width: int) -> list[str]:
        lines, used, space = [""], 0, _space(size)
        for word in text.split():
            length = self._measure(word, size)
            if lines[-1] and used + length > width:
                lines.append("")
                used = 0
            lines[-1] = f"{lines[-1]} {word}".lstrip()
            used += length + space
        return lines

    def _render(self, text: str, size: int, color: Color, width: int) -> pygame.Surface:
        text = _printable(text)
        smallest = _shrunk(size)
        while size > smallest and self._measure(text, size) > width:
            size -= 1
        short, kept = text, len(text) // 2
        while kept > 1 and self._measure(short, size) > width:
            kept -= 1
            short = f"{text[:kept]}…{text[-kept:]}"
        # Setting type is slow, and most lines that change keep most of their words.
        height = -(-self._font(size).get_linesize() // _OVERSIZE)
        line, left = pygame.Surface((self._measure(short, size), height), pygame.SRCALPHA), 0
        for word in short.split(" "):
            if word:
                image = self._word(word, size, color, height)
                line.blit(image, (left, 0), special_flags=pygame.BLEND_RGBA_MAX)
            left += self._measure(word, size) + _space(size)
        return line

    def _render_word(self, word: str, size: int, color: Color, height: int) -> pygame.Surface:
        area = self._measure(word, size), height
        large = pygame.Surface((_OVERSIZE * area[0], _OVERSIZE * area[1]), pygame.SRCALPHA)
        large.fill((*color, 0))
        glyphs = self._font(size).render(word, True, color)
        large.blit(glyphs, (0, 0), special_flags=pygame.BLEND_RGBA_MAX)
        return pygame.transform.smoothscale(large, area)


def _space(size: int) -> int:
    return round(0.27 * size)


def _shrunk(size: int) -> int:
    return max(SMALLEST_TEXT, round(0.75 * size))


def _edges(cells: Mask) -> list[tuple[int, int, int]]:
    """Return the row, start and end of each straight line between marked rows and others."""
    is_edge = np.diff(np.pad(cells, 1), axis=0)
    rows, columns = divmod(np.flatnonzero(np.diff(is_edge, axis=1)), cells.shape[1] + 1)
    runs = zip(rows[::2].tolist(), columns[::2].tolist(), columns[1::2].tolist(), strict=True)
    return list(runs)[:_MOST_EDGES]


def _printable(text: str) -> str:
    if text.isascii() and text.isprintable():
        return text[:400]
    return "".join(c if c.isprintable() and ord(c) <= 0xFFFF else "?" for c in text[:400])
