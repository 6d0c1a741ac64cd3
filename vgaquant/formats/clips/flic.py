"""Jim Kent's FLI (Animator) and FLC (Animator Pro), and Animator Pro's CEL, which is an FLC.

A file is a header, perhaps a prefix chunk, the frames, and a ring frame that leads from the last
back to the first. A frame is a list of chunks, each of which changes the palette or the pixels.
"""

import struct
from collections.abc import Iterator
from enum import IntEnum
from typing import BinaryIO

import numpy as np

from vgaquant.bios_palette import BIOS_PALETTE
from vgaquant.depth import DAC_MAX, stored_to_dac6, to_rgb8
from vgaquant.formats.artwork import Artwork, Frame
from vgaquant.formats.clips.reading import animation, check_frame_size, count_frames, take
from vgaquant.formats.disk import MalformedError
from vgaquant.formats.pixel_aspect import declared
from vgaquant.formats.readers.input_file import InputFile
from vgaquant.notes import Note
from vgaquant.palette import Palette

FLI, FLC = 0xAF11, 0xAF12
FLI_SIZE = (320, 200)
TICKS_A_SECOND = {FLI: 70, FLC: 1000}

HEADER = struct.Struct("<IHHHHHHI18xHH38xII40x")
"""Length, magic, frames, width, height, depth, flags and speed. FLC adds how many pixels across
and down make a square, and where frames 1 and 2 start."""
CHUNK_HEADER = struct.Struct("<IH")
"""Length, with this header, and kind."""
FRAME_HEADER = struct.Struct("<HH6x")
"""After a frame's chunk header: how many chunks it has, and milliseconds in place of the speed."""


class Chunk(IntEnum):
    COLOR_256 = 4
    WORD_DELTA = 7
    COLOR_64 = 11
    BYTE_DELTA = 12
    BLACK = 13
    BYTE_RUN = 15
    COPY = 16
    FRAME = 0xF1FA


_DAMAGED = "the animation is damaged"
_SKIP_LINES, _LAST_PIXEL = 0xC000, 0x8000
_NO_PALETTE = Note("bios-palette-used", "the first frame has no palette, so it gets the BIOS's")


def recognises(head: bytes) -> bool:
    if len(head) < HEADER.size:
        return False
    _, magic, _, _, _, depth, *_ = HEADER.unpack_from(head)
    return magic in (FLI, FLC) and depth in (0, 8)


def read(source: InputFile) -> Artwork:
    length, magic, count, width, height, _, _, speed, across, down, start, _ = HEADER.unpack(
        source.head
    )
    if magic == FLI:
        width, height = (width, height) if width and height else FLI_SIZE
        speed, start, across = speed & 0xFFFF, 0, 0
    check_frame_size(width, height)
    if not count:
        raise MalformedError("the animation has no frames")
    start = start if HEADER.size <= start < source.length else HEADER.size
    # At speed 0 Animator shows a frame at each retrace.
    seconds = speed / TICKS_A_SECOND[magic] or 1 / TICKS_A_SECOND[FLI]

    def frames() -> Iterator[Frame]:
        screen = _Decoder(width, height)
        with source.open() as file:
            for body in _frame_bodies(file, start, count):
                screen.update(body)
                own_seconds = FRAME_HEADER.unpack_from(body)[1] / 1000 if magic == FLC else 0
                yield screen.frame(own_seconds or seconds)
            if file.tell() < source.length < length:  # the ring frame may be absent, but not cut
                next(_frame_bodies(file, file.tell(), 1))

    with source.open() as file:
        first = next(_frame_bodies(file, start, count))
        notes = count_frames(_frame_bodies(file, start, count))[1]
    if not {kind for kind, _ in _chunks(first)} & {Chunk.COLOR_64, Chunk.COLOR_256}:
        notes += (_NO_PALETTE,)
    return animation(frames, count, notes, pixel_aspect=declared(down, across))


def _frame_bodies(file: BinaryIO, start: int, count: int) -> Iterator[bytes]:
    """Pass over the prefix and other chunks between frames, and stop before the ring frame."""
    file.seek(start)
    while count:
        length, kind = CHUNK_HEADER.unpack(take(file, CHUNK_HEADER.size))
        length -= CHUNK_HEADER.size
        if length < (FRAME_HEADER.size if kind == Chunk.FRAME else 0):
            raise MalformedError(_DAMAGED)
        body = take(file, length - 1) + file.read(1) if length else b""  # some omit the padding
        if kind == Chunk.FRAME:
            count -= 1
            yield body


def _chunks(body: bytes) -> Iterator[tuple[int, memoryview]]:
    """Yield each chunk's kind, and the frame from its data on: Animator misstates some lengths."""
    position = FRAME_HEADER.size
    for _ in range(FRAME_HEADER.unpack_from(body)[0]):
        if position + CHUNK_HEADER.size > len(body):
            return
        length, kind = CHUNK_HEADER.unpack_from(body, position)
        if length < CHUNK_HEADER.size:
            raise MalformedError(_DAMAGED)
        yield kind, memoryview(body)[position + CHUNK_HEADER.size :]
        position += length


class _Decoder:
    def __init__(self, width: int, height: int) -> None:
        self._width, self._height = width, height
        self._pixels = bytearray(width * height)
        self._colors, self._bits = to_rgb8(BIOS_PALETTE), 6

    def frame(self, seconds: float) -> Frame:
        indices = np.frombuffer(bytes(self._pixels), np.uint8).reshape(self._height, self._width)
        colors = self._colors.copy() if self._bits == 8 else stored_to_dac6(self._colors)
        return Frame(indices, Palette(colors, self._bits), seconds)

    def update(self, body: bytes) -> None:
        try:
            for kind, data in _chunks(body):
                self._apply(kind, data)
        except (IndexError, ValueError, struct.error):
            raise MalformedError(_DAMAGED) from None

    def _apply(self, kind: int, data: memoryview) -> None:
        match kind:
            case Chunk.COLOR_64:
                self._set_colors(data, bits=6)
            case Chunk.COLOR_256:
                self._set_colors(data, bits=8)
            case Chunk.BLACK:
                self._pixels = bytearray(len(self._pixels))
            case Chunk.COPY:
                memoryview(self._pixels)[:] = data[: len(self._pixels)]
            case Chunk.BYTE_RUN:
                self._byte_run(data)
            case Chunk.BYTE_DELTA:
                top, rows = struct.unpack_from("<HH", data)
                at = 4
                for row in range(top, top + rows):
                    at = self._packets(data, at + 1, data[at], row, unit=1)
            case Chunk.WORD_DELTA:
                self._word_delta(data)

    def _set_colors(self, data: memoryview, bits: int) -> None:
        self._bits = max(self._bits, bits)
        at, entry = 2, 0
        for _ in range(struct.unpack_from("<H", data)[0]):
            entry, count = entry + data[at], data[at + 1] or 256
            colors = np.frombuffer(data, np.uint8, 3 * count, at + 2).reshape(-1, 3)
            colors = colors[: max(0, 256 - entry)]
            self._colors[entry : entry + count] = colors if bits == 8 else to_rgb8(colors & DAC_MAX)
            at, entry = at + 2 + 3 * count, entry + count

    def _byte_run(self, data: memoryview) -> None:
        at, pixels, width = 0, memoryview(self._pixels), self._width
        for start in range(0, len(pixels), width):
            at, row = at + 1, bytearray()  # past a count of packets, which wide rows overflow
            while len(row) < width:
                if (count := data[at]) < 128:
                    row += bytes((data[at + 1],)) * count
                    at += 2
                else:
                    row += data[at + 1 : at + 257 - count]
                    at += 257 - count
            pixels[start : start + width] = row[:width]

    def _word_delta(self, data: memoryview) -> None:
        (lines,), at, row = struct.unpack_from("<H", data), 2, 0
        while lines:
            word, at = data[at] | data[at + 1] << 8, at + 2
            if word >= _SKIP_LINES:
                row += 0x10000 - word
            elif word >= _LAST_PIXEL:
                self._pixels[(row + 1) * self._width - 1] = word & 0xFF
            else:
                at = self._packets(data, at, word, row, unit=2)
                row, lines = row + 1, lines - 1

    def _packets(self, data: memoryview, at: int, packets: int, row: int, unit: int) -> int:
        """Draw one row of a delta, and return where its data ends."""
        pixels, place = memoryview(self._pixels), row * self._width
        row_end = place + self._width
        for _ in range(packets):
            place, count = place + data[at], data[at + 1]
            if count < 128:
                length = stored = unit * count
                run: bytes | memoryview = data[at + 2 : at + 2 + stored]
            else:
                length, stored = unit * (256 - count), unit
                run = bytes(data[at + 2 : at + 2 + unit]) * (256 - count)
            if place + length > row_end:  # as the last word of an odd row may
                length = max(0, row_end - place)
            pixels[place : place + length] = run[:length]
            place, at = place + length, at + 2 + stored
        return at
