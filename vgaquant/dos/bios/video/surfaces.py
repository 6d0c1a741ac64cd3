"""How characters and pixels lie in video memory, in each kind of mode."""

from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from vgaquant.dos.bios.data_area import DataArea
from vgaquant.dos.chips.video_slot import VideoSlot
from vgaquant.driver.registers import plain_access, select_plane, write_register
from vgaquant.vga import graphics, ports, sequencer

GRAPHICS_FONT_VECTOR, UPPER_FONT_VECTOR = 0x43, 0x1F

_XOR = 0x80  # in a colour
_MOST_BYTES = 0x10000
_MOST_CELLS = 80 * 60


class Surface:
    """One page of the screen. Its size is whatever the BIOS's variables say."""

    cell_bytes = 1

    def __init__(self, video: VideoSlot, data: DataArea, start: int) -> None:
        self._video, self._data, self._start = video, data, start
        self._columns = data.columns

    def write_pixel(self, x: int, y: int, color: int) -> None:
        """Text modes have none."""

    def read_pixel(self, x: int, y: int) -> int:
        return 0

    def write_character(self, column: int, row: int, code: int, color: int) -> None:
        for y, bits in enumerate(self._glyph(code), row * self._height):
            self._write_dots(column, y, bits, color)

    def repeat_character(self, column: int, row: int, count: int, code: int, color: int) -> None:
        columns = self._columns or 1
        first = row * columns + column
        for cell in range(first, first + min(count, _MOST_CELLS)):
            self.write_character(cell % columns, cell // columns, code, color)

    def read_character(self, column: int, row: int) -> int:
        """Return the code whose glyph is there, or 0. A text mode has the attribute above it."""
        lines = range(row * self._height, (row + 1) * self._height)
        glyph = bytes(
            sum(0x80 >> dot for dot in range(8) if self.read_pixel(8 * column + dot, y))
            for y in lines
        )
        return next((code for code in range(256) if self._glyph(code) == glyph), 0)

    def scroll(self, columns: range, rows: range, up: int, color: int) -> None:
        """Move a window's contents `up` rows, or down if negative, and fill what is uncovered."""
        pitch = self._columns * self.cell_bytes
        for start, lines, fill in self._layers(color):
            count = min(len(rows) * lines, _MOST_BYTES // pitch)
            first = start + rows.start * lines * pitch
            block = np.frombuffer(bytearray(self._video.read_block(first, count * pitch)), np.uint8)
            window = block.reshape(count, self._columns, self.cell_bytes)
            window = window[:: 1 if up > 0 else -1, columns.start : columns.stop]
            _shift(window, abs(up) * lines, np.frombuffer(fill, np.uint8))
            self._video.write_block(first, block.tobytes())

    @property
    def _height(self) -> int:
        return min(self._data.character_height, 32)

    def _glyph(self, code: int) -> bytes:
        memory, height = self._data.memory, self._height
        return memory.read(memory.pointer(4 * GRAPHICS_FONT_VECTOR) + code * height, height)

    def _write_dots(self, column: int, y: int, bits: int, color: int) -> None:
        for dot in range(8):
            self.write_pixel(8 * column + dot, y, color if bits << dot & 0x80 else color & _XOR)

    def _layers(self, color: int) -> Iterator[tuple[int, int, bytes]]:
        """Yield each part of memory as (address, lines in a row, the bytes of an empty cell)."""
        raise NotImplementedError


class Text(Surface):
    cell_bytes = 2

    def write_character(self, column: int, row: int, code: int, color: int | None) -> None:
        cell = bytes([code] if color is None else [code, color])
        self._video.write_block(self._cell(column, row), cell)

    def repeat_character(
        self, column: int, row: int, count: int, code: int, color: int | None
    ) -> None:
        cells = bytearray([code, color or 0]) * count
        if color is None:
            cells[1::2] = self._video.read_block(self._cell(column, row), len(cells))[1::2]
        self._video.write_block(self._cell(column, row), bytes(cells))

    def read_character(self, column: int, row: int) -> int:
        return int.from_bytes(self._video.read_block(self._cell(column, row), 2), "little")

    def _cell(self, column: int, row: int) -> int:
        return self._start + 2 * (row * self._columns + column)

    def _layers(self, color: int) -> Iterator[tuple[int, int, bytes]]:
        yield self._start, 1, bytes([ord(" "), color])


class Chained(Surface):
    """Mode 13h."""

    cell_bytes = 8

    def write_pixel(self, x: int, y: int, color: int) -> None:
        self._video.write_block(self._address(x, y), bytes([color]))

    def read_pixel(self, x: int, y: int) -> int:
        return self._video.read_block(self._address(x, y), 1)[0]

    def _address(self, x: int, y: int) -> int:
        return self._start + (320 * y + x & 0xFFFF)

    def _write_dots(self, column: int, y: int, bits: int, color: int) -> None:
        dots = bytes(color if bits << dot & 0x80 else 0 for dot in range(8))
        self._video.write_block(self._address(8 * column, y), dots)

    def _layers(self, color: int) -> Iterator[tuple[int, int, bytes]]:
        yield self._start, self._height, bytes([color])


class Planar(Surface):
    """The modes of the EGA, and 11h and 12h. Drawing leaves the registers at their defaults."""

    def write_pixel(self, x: int, y: int, color: int) -> None:
        self._paint([(self._address(x, y), 0x80 >> x % 8)], color)

    def read_pixel(self, x: int, y: int) -> int:
        color = 0
        for plane in reversed(range(4)):
            self._set(graphics.READ_MAP_SELECT, plane)
            color = color << 1 | self._video.read_block(self._address(x, y), 1)[0] >> 7 - x % 8 & 1
        return color

    def write_character(self, column: int, row: int, code: int, color: int) -> None:
        write_register(self._video.borrow(), ports.SEQUENCER, sequencer.MAP_MASK, 0x0F)
        lines = enumerate(self._glyph(code), row * self._height)
        dots = [(self._address(8 * column, y), bits) for y, bits in lines]
        if not color & _XOR:
            self._paint([(address, 0xFF) for address, _ in dots], 0)
        self._paint(dots, color)

    def _address(self, x: int, y: int) -> int:
        return self._start + y * self._columns + x // 8

    def _set(self, index: int, value: int) -> None:
        write_register(self._video.borrow(), ports.GRAPHICS, index, value)

    def _paint(self, dots: list[tuple[int, int]], color: int) -> None:
        self._set(graphics.SET_RESET, color & 0x0F)
        self._set(graphics.ENABLE_SET_RESET, 0x0F)
        if color & _XOR:
            self._set(graphics.DATA_ROTATE, 0x18)
        for address, bits in dots:
            self._set(graphics.BIT_MASK, bits)
            self._video.read_block(address, 1)
            self._video.write_block(address, b"\xff")
        if color & _XOR:
            self._set(graphics.DATA_ROTATE, 0)
        self._set(graphics.BIT_MASK, 0xFF)
        self._set(graphics.ENABLE_SET_RESET, 0)

    def _layers(self, color: int) -> Iterator[tuple[int, int, bytes]]:
        vga = self._video.borrow()
        with plain_access(vga):
            for plane in range(4):
                select_plane(vga, plane)
                yield self._start, self._height, bytes([0xFF * (color >> plane & 1)])


class Interleaved(Surface):
    """The modes of the CGA: even lines in one bank, odd lines in another."""

    def __init__(self, video: VideoSlot, data: DataArea, start: int, depth: int) -> None:
        super().__init__(video, data, start)
        self.cell_bytes, self._brightest = depth, (1 << depth) - 1

    def write_pixel(self, x: int, y: int, color: int) -> None:
        address, shift = self._place(x, y)
        old = self._video.read_block(address, 1)[0]
        kept = old if color & _XOR else old & ~(self._brightest << shift)
        self._video.write_block(address, bytes([kept ^ (color & self._brightest) << shift]))

    def read_pixel(self, x: int, y: int) -> int:
        address, shift = self._place(x, y)
        return self._video.read_block(address, 1)[0] >> shift & self._brightest

    def _place(self, x: int, y: int) -> tuple[int, int]:
        byte, bit = divmod(x * self.cell_bytes, 8)
        return self._start + (
            y % 2 * 0x2000 + y // 2 * 80 + byte & 0x7FFF
        ), 8 - self.cell_bytes - bit

    def _glyph(self, code: int) -> bytes:
        if code < 0x80:
            return super()._glyph(code)
        memory, height = self._data.memory, self._height
        return memory.read(memory.pointer(4 * UPPER_FONT_VECTOR) + (code - 0x80) * height, height)

    def _layers(self, color: int) -> Iterator[tuple[int, int, bytes]]:
        fill = bytes([0xFF // self._brightest * (color & self._brightest)])
        for bank in (0, 0x2000):
            yield self._start + bank, self._height // 2, fill


def surface_of(video: VideoSlot, data: DataArea, page: int) -> Surface:
    mode, offset = data.mode, (page & 7) * data.page_size
    if mode == 0x13:
        return Chained(video, data, 0xA0000)
    if mode >= 0x0D:
        return Planar(video, data, 0xA0000 + offset * (offset + data.page_size <= 0x10000))
    if 4 <= mode <= 6:
        return Interleaved(video, data, 0xB8000, depth=1 if mode == 6 else 2)
    return Text(video, data, (0xB0000 if mode == 7 else 0xB8000) + offset)


def _shift(window: NDArray[np.uint8], lines: int, fill: NDArray[np.uint8]) -> None:
    kept = max(0, len(window) - lines)
    window[:kept] = window[len(window) - kept :]
    window[kept:] = fill
