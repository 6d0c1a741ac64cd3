"""How characters and pixels lie in video memory, in each kind of mode."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager

import numpy as np
from numpy.typing import NDArray

from vgaquant.dos.bios.data_area import DataArea
from vgaquant.dos.card.slot import VideoSlot
from vgaquant.driver.registers import plain_access, select_plane, write_bits, write_register
from vgaquant.vga import graphics, ports, sequencer

GRAPHICS_FONT_VECTOR, UPPER_FONT_VECTOR = 0x43, 0x1F

Cell = tuple[int, int, int, int]  # column, row, code, colour

_CURSOR_LOCATION = 0x0E
_XOR = 0x80  # in a colour
_MOST_BYTES = 0x10000
_FEW_CELLS = 8  # more are drawn all at once
_LATCH_STORE = 0xAFFFF  # past the end of every mode's picture
_SPREAD = [int(f"{bits:b}", 4) for bits in range(256)]  # each bit as the lower one of a pair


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

    def _layers(self, color: int) -> Iterator[tuple[int, int, bytes]]:
        """Yield each part of memory as (address, lines in a row, the bytes of an empty cell)."""
        raise NotImplementedError


class Graphics(Surface):
    can_xor = True

    def write_characters(self, cells: Sequence[Cell]) -> None:
        if len(cells) <= _FEW_CELLS:
            for cell in cells:
                self.write_character(*cell)
            return
        height, first = self._height, min(row for _, row, _, _ in cells)
        last = max(row for _, row, _, _ in cells)
        glyphs = {
            code: np.unpackbits(np.frombuffer(self._glyph(code), np.uint8)).reshape(height, 8)
            for code in {code for _, _, code, _ in cells}
        }
        with self.pixels(range(first * height, (last + 1) * height)) as lines:
            for column, row, code, color in cells:
                window = lines[(row - first) * height :][:height, 8 * column : 8 * column + 8]
                if window.shape == (height, 8):
                    keeps = color & _XOR and self.can_xor
                    window[:] = (window if keeps else 0) ^ glyphs[code] * color

    def write_character(self, column: int, row: int, code: int, color: int) -> None:
        for y, bits in enumerate(self._glyph(code), row * self._height):
            self._write_dots(column, y, bits, color)

    def repeat_character(self, column: int, row: int, count: int, code: int, color: int) -> None:
        columns = self._columns or 1
        first = row * columns + column
        places = range(first, min(first + count, columns * (self._data.last_row + 1)))
        self.write_characters([(at % columns, at // columns, code, color) for at in places])

    def read_character(self, column: int, row: int) -> int:
        """Return the code whose glyph is there, or 0."""
        with self.pixels(range(row * self._height, (row + 1) * self._height)) as lines:
            glyph = np.packbits(lines[:, 8 * column : 8 * column + 8] > 0).tobytes()
        if not glyph or len(glyph) != self._height:
            return 0
        font = np.frombuffer(self._glyph(0, 0x80) + self._glyph(0x80, 0x80), f"V{len(glyph)}")
        return int((font == np.void(glyph)).argmax())

    @contextmanager
    def pixels(self, lines: range) -> Iterator[NDArray[np.uint8]]:
        """Lend those of some lines that are on the screen, a byte a pixel, to be changed.

        The card's registers and latches are left as they were, so an interrupt may do this.
        """
        height = min((self._data.last_row + 1) * self._height + 7, self._most_lines)
        if lines := range(lines.start, min(lines.stop, height)):
            yield from self._lend_lines(lines)
        else:
            yield np.zeros((0, 0), np.uint8)

    @property
    def _height(self) -> int:
        return min(self._data.character_height, 32)

    @property
    def _most_lines(self) -> int:
        return 200

    def _glyph(self, code: int, count: int = 1) -> bytes:
        memory, height = self._data.memory, self._height
        return memory.read(memory.pointer(4 * GRAPHICS_FONT_VECTOR) + code * height, count * height)

    def _write_dots(self, column: int, y: int, bits: int, color: int) -> None:
        """Draw one line of a glyph."""
        raise NotImplementedError

    def _read_lines(self, address: int, count: int, pitch: int) -> NDArray[np.uint8]:
        block = bytearray(self._video.read_block(address, count * pitch))
        return np.frombuffer(block, np.uint8).reshape(count, pitch)

    def _lend_lines(self, lines: range) -> Iterator[NDArray[np.uint8]]:
        """Yield the pixels once, and then store them."""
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

    def show_cursor_at(self, column: int, row: int) -> None:
        vga, port = self._video, self._data.crtc_port
        place = (self._cell(column, row) & 0x7FFF) // 2
        write_register(vga, port, _CURSOR_LOCATION, place >> 8)
        write_register(vga, port, _CURSOR_LOCATION + 1, place & 0xFF)

    def _cell(self, column: int, row: int) -> int:
        return self._start + 2 * (row * self._columns + column)

    def _layers(self, color: int) -> Iterator[tuple[int, int, bytes]]:
        yield self._start, 1, bytes([ord(" "), color])


class Chained(Graphics):
    """Mode 13h."""

    cell_bytes, can_xor = 8, False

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

    def _lend_lines(self, lines: range) -> Iterator[NDArray[np.uint8]]:
        yield (pixels := self._read_lines(self._address(0, lines.start), len(lines), 320))
        self._video.write_block(self._address(0, lines.start), pixels.tobytes())


class Planar(Graphics):
    """The modes of the EGA, and 11h and 12h. Drawing leaves the registers at their defaults."""

    def write_pixel(self, x: int, y: int, color: int) -> None:
        self._set(graphics.BIT_MASK, 0x80 >> x % 8)
        self._paint(self._address(x, y), b"\xff", color, is_masked=True)
        self._set(graphics.BIT_MASK, 0xFF)

    def read_pixel(self, x: int, y: int) -> int:
        color = 0
        for plane in reversed(range(4)):
            self._set(graphics.READ_MAP_SELECT, plane)
            color = color << 1 | self._video.read_block(self._address(x, y), 1)[0] >> 7 - x % 8 & 1
        return color

    def write_character(self, column: int, row: int, code: int, color: int) -> None:
        write_register(self._video, ports.SEQUENCER, sequencer.MAP_MASK, 0x0F)
        self._set(graphics.BIT_MASK, 0xFF)
        self._paint(self._address(8 * column, row * self._height), self._glyph(code), color)

    def _address(self, x: int, y: int) -> int:
        return self._start + y * self._columns + x // 8

    def _set(self, index: int, value: int) -> None:
        write_register(self._video, ports.GRAPHICS, index, value)

    def _paint(self, address: int, lines: bytes, color: int, is_masked: bool = False) -> None:
        """Write bytes one under another. Set/reset gives zeros to the planes not in the colour."""
        self._set(graphics.SET_RESET, 0)
        self._set(graphics.ENABLE_SET_RESET, ~color & 0x0F)
        if color & _XOR:
            self._set(graphics.DATA_ROTATE, 0x18)
        for y in range(len(lines)):
            if is_masked or color & _XOR:
                self._video.read(address + y * self._columns)
            self._video.write(address + y * self._columns, lines[y : y + 1])
        if color & _XOR:
            self._set(graphics.DATA_ROTATE, 0)
        self._set(graphics.ENABLE_SET_RESET, 0)

    def _layers(self, color: int) -> Iterator[tuple[int, int, bytes]]:
        vga = self._video
        with plain_access(vga):
            for plane in range(4):
                select_plane(vga, plane)
                yield self._start, self._height, bytes([0xFF * (color >> plane & 1)])

    @property
    def _most_lines(self) -> int:
        return _MOST_BYTES // self._columns if self._columns else 0

    def _lend_lines(self, lines: range) -> Iterator[NDArray[np.uint8]]:
        vga, address = self._video, self._address(0, lines.start)
        pixels = np.zeros((len(lines), 8 * self._columns), np.uint8)
        with plain_access(vga):
            write_bits(vga, ports.GRAPHICS, graphics.MODE, 0x03, 1)
            self._video.write_block(_LATCH_STORE, b"\0")
            write_bits(vga, ports.GRAPHICS, graphics.MODE, 0x03, 0)
            for plane in range(4):
                select_plane(vga, plane)
                bits = self._read_lines(address, len(lines), self._columns)
                pixels |= np.unpackbits(bits, axis=1) << plane
            yield pixels
            for plane in range(4):
                select_plane(vga, plane)
                self._video.write_block(address, np.packbits(pixels >> plane & 1).tobytes())
            self._video.read_block(_LATCH_STORE, 1)


class Interleaved(Graphics):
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

    def _write_dots(self, column: int, y: int, bits: int, color: int) -> None:
        address, size = self._place(8 * column, y)[0], self.cell_bytes
        dots = (_SPREAD[bits] if size == 2 else bits) * (color & self._brightest)
        if color & _XOR:
            dots ^= int.from_bytes(self._video.read_block(address, size), "big")
        self._video.write_block(address, dots.to_bytes(size, "big"))

    def _glyph(self, code: int, count: int = 1) -> bytes:
        if code < 0x80:
            return super()._glyph(code, count)
        memory, height = self._data.memory, self._height
        return memory.read(
            memory.pointer(4 * UPPER_FONT_VECTOR) + (code - 0x80) * height, count * height
        )

    def _layers(self, color: int) -> Iterator[tuple[int, int, bytes]]:
        fill = bytes([0xFF // self._brightest * (color & self._brightest)])
        for bank in (0, 0x2000):
            yield self._start + bank, self._height // 2, fill

    def _lend_lines(self, lines: range) -> Iterator[NDArray[np.uint8]]:
        addresses = [self._place(0, y)[0] for y in lines]
        packed = np.concatenate([self._read_lines(address, 1, 80) for address in addresses])
        shifts = np.arange(8 - self.cell_bytes, -1, -self.cell_bytes).astype(np.uint8)
        pixels = (packed[..., None] >> shifts & self._brightest).astype(np.uint8)
        yield pixels.reshape(len(lines), -1)
        packed = np.bitwise_or.reduce((pixels & self._brightest) << shifts, axis=2)
        for address, line in zip(addresses, packed, strict=True):
            self._video.write_block(address, line.tobytes())


def surface_of(video: VideoSlot, data: DataArea, page: int) -> Text | Graphics:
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
