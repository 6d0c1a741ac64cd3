"""The mouse's cursor, drawn into video memory over a saved copy of what it covers.

Positions are on the driver's virtual screen: 640 wide in every mode, with 8 lines to a text row.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from vgaquant.dos.bios.data_area import DataArea
from vgaquant.dos.bios.video.surfaces import Graphics, Text, surface_of
from vgaquant.dos.hardware import Hardware

VIRTUAL_WIDTH, CELL = 640, 8
SIZE = 16

_ARROW = """
    oo..............
    o#o.............
    o##o............
    o###o...........
    o####o..........
    o#####o.........
    o######o........
    o#######o.......
    o########o......
    o#####ooooo.....
    o##o##o.........
    o#o.o##o........
    oo..o##o........
    .....o##o.......
    .....o##o.......
    ......oo........
"""
_WHITE = 0x0F


def _arrow_mask(marks: str) -> bytes:
    rows = ("".join("1" if dot in marks else "0" for dot in row) for row in _ARROW.split())
    return b"".join(int(row, 2).to_bytes(2, "little") for row in rows)


@dataclass
class CursorShape:
    """The screen is ANDed with the first mask of each pair, and XORed with the second."""

    dots: bytes = _arrow_mask(".") + _arrow_mask("#")  # a word for each row
    hot_spot: tuple[int, int] = (0, 0)
    cell: tuple[int, int] = (0x77FF, 0x7700)
    is_blinking_cursor: bool = False  # in text modes, the CRTC's own


class Pointer:
    def __init__(self, hardware: Hardware, data: DataArea) -> None:
        self._hardware, self._data = hardware, data
        # The page, the place in cells or pixels, and what was there.
        self._covered: tuple[int, int, int, int | NDArray[np.uint8]] | None = None

    @property
    def is_on_text(self) -> bool:
        return isinstance(self._surface(0), Text)

    @property
    def column_width(self) -> int:
        """The virtual width of a character: 8, or 16 in the modes of 40 columns."""
        return 2 * CELL if self._data.columns <= 40 else CELL

    def draw(self, shape: CursorShape, page: int, x: int, y: int) -> None:
        self.erase()
        surface, data = self._surface(page), self._data
        if isinstance(surface, Graphics):
            left = x * CELL // self.column_width - shape.hot_spot[0]
            self._draw_dots(surface, shape, page, left, y - shape.hot_spot[1])
            return
        column, row = x // self.column_width, y // CELL
        if 0 <= column < data.columns and 0 <= row <= data.last_row:
            if shape.is_blinking_cursor:
                surface.show_cursor_at(column, row)
                return
            cell = surface.read_character(column, row)
            self._covered = page, column, row, cell
            color, code = divmod(cell & shape.cell[0] ^ shape.cell[1], 0x100)
            surface.write_character(column, row, code, color)

    def erase(self) -> None:
        if self._covered is None:
            return
        (page, x, y, saved), self._covered = self._covered, None
        surface = self._surface(page)
        if isinstance(surface, Text) and isinstance(saved, int):
            surface.write_character(x, y, saved & 0xFF, saved >> 8)
        elif isinstance(surface, Graphics) and not isinstance(saved, int):
            with surface.pixels(range(y, y + len(saved))) as lines:
                window = lines[:, x : x + saved.shape[1]]
                if window.shape == saved.shape:  # unless the BIOS's variables have been changed
                    window[:] = saved

    def _draw_dots(
        self, surface: Graphics, shape: CursorShape, page: int, left: int, top: int
    ) -> None:
        words = np.frombuffer(shape.dots, "<u2").astype(">u2")
        masks = np.unpackbits(words.view(np.uint8)).reshape(2, SIZE, SIZE)
        x, y = max(left, 0), max(top, 0)
        with surface.pixels(range(y, top + SIZE)) as lines:
            window = lines[:, x : max(left + SIZE, 0)]
            keeps, flips = masks[:, y - top :, x - left :][:, : len(window), : window.shape[1]]
            self._covered = page, x, y, window.copy()
            window[:] = window * keeps ^ _WHITE * flips

    def _surface(self, page: int) -> Text | Graphics:
        return surface_of(self._hardware.video, self._data, page)
