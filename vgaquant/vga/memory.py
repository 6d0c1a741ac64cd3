"""Video memory: four planes of 64 KiB, and the CPU's ways into them by the block and the byte."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from vgaquant.vga.addressing import Addressing
from vgaquant.vga.graphics import PLANE_WORDS, GraphicsController
from vgaquant.vga.ports import OPEN_BUS
from vgaquant.vga.sequencer import Sequencer

PLANE_SIZE = 0x10000

_LONGEST_BY_BYTES = 8  # up to here, single bytes are quicker than slices
_MOST_WIRINGS = 512  # plotting in 16 colours goes through 128 mixes of colour and bit mask
_PLANES_IN = [tuple(plane for plane in range(4) if mask >> plane & 1) for mask in range(16)]


class Wiring(NamedTuple):
    """All that the registers decide about an access, worked out beforehand."""

    addressing: Addressing
    write_byte: Callable[[int, int], None]


class VideoMemory:
    def __init__(
        self, sequencer: Sequencer, graphics: GraphicsController, contents: bytearray | None = None
    ) -> None:
        self._sequencer = sequencer
        self._graphics = graphics
        self.bytes = bytearray(contents or 4 * PLANE_SIZE)  # byte a of plane p is at 4 * a + p
        self.wiring: Wiring | None = None  # dropped when a register changes
        self._wirings: dict[bytes, Wiring] = {}

    def __getstate__(self) -> dict[str, object]:
        """A wiring leads to the memory that it was made for, so a copy makes its own."""
        return vars(self) | {"wiring": None, "_wirings": {}}

    @property
    def words(self) -> NDArray[np.uint32]:
        """A view with the four planes' bytes at each address as one word."""
        return np.frombuffer(self.bytes, np.uint32)

    def rewire(self) -> Wiring:
        registers = bytes(self._sequencer.registers + self._graphics.registers)
        if registers not in self._wirings:
            if len(self._wirings) == _MOST_WIRINGS:
                self._wirings.clear()
            addressing = Addressing.of(self._sequencer, self._graphics)
            write_byte = _byte_writer(self.bytes, addressing, self._graphics)
            self._wirings[registers] = Wiring(addressing, write_byte)
        self.wiring = self._wirings[registers]
        return self.wiring

    def write(self, address: int, data: bytes) -> None:
        addressing, write_byte = self.wiring or self.rewire()
        if len(data) <= _LONGEST_BY_BYTES:
            for at, value in enumerate(data, address):
                write_byte(at, value)
            return
        keep, flip, is_plain = self._graphics.write_logic()
        if not is_plain:
            tables = (np.asarray(keep) & self._graphics.latches ^ np.asarray(flip)).tobytes()
        for lane, in_block, rows in addressing.runs(address, len(data)):
            run = data[in_block]
            for plane in _PLANES_IN[addressing.write_masks[lane]]:
                stored = run if is_plain else run.translate(tables[plane::4])
                self.bytes[_in_plane(rows, plane)] = stored

    def read(self, address: int, count: int) -> bytes:
        graphics, addressing = self._graphics, (self.wiring or self.rewire()).addressing
        last = min(address + count, addressing.window.stop) - 1
        if last >= address and last in addressing.window:
            row = addressing.row(last)
            graphics.latches = memoryview(self.bytes).cast("I")[row]
            if count == 1 and not graphics.compares_colors:  # as before each pixel in 16 colours
                return b"%c" % self.bytes[4 * row + addressing.read_planes[address & 3]]
        block = bytearray([OPEN_BUS]) * count
        for lane, in_block, rows in addressing.runs(address, count):
            if graphics.compares_colors:
                block[in_block] = graphics.compare_colors(self.words[rows]).tobytes()
            else:
                block[in_block] = self.bytes[_in_plane(rows, addressing.read_planes[lane])]
        return bytes(block)


def _in_plane(rows: slice, plane: int) -> slice:
    return slice(4 * rows.start + plane, 4 * rows.stop, 4 * rows.step)


def _byte_writer(
    memory: bytearray, addressing: Addressing, graphics: GraphicsController
) -> Callable[[int, int], None]:
    """Plotting pixels is what programs do most, so these spell out `Addressing.row`."""
    window, row_bits, bank_bits, _, write_masks, _ = addressing
    start, stop, words = window.start, window.stop, memoryview(memory).cast("I")
    keep, flip, is_plain = graphics.write_logic()
    planes = [_PLANES_IN[mask] for mask in write_masks]
    written = [PLANE_WORDS[mask] for mask in write_masks]
    spared = [PLANE_WORDS[mask ^ 0x0F] for mask in write_masks]

    def to_every_plane(address: int, value: int) -> None:
        if start <= address < stop:
            words[address - start & row_bits] = graphics.latches & keep[value] ^ flip[value]

    def plainly(address: int, value: int) -> None:
        if start <= address < stop:
            offset = address - start
            place = 4 * (offset & row_bits | offset >> 14 & bank_bits)
            for plane in planes[offset & 3]:
                memory[place + plane] = value

    def in_any_way(address: int, value: int) -> None:
        if start <= address < stop:
            offset = address - start
            row = offset & row_bits | offset >> 14 & bank_bits
            word, lane = graphics.latches & keep[value] ^ flip[value], offset & 3
            words[row] = word & written[lane] | words[row] & spared[lane]

    if write_masks[0] == 0x0F:
        return to_every_plane
    return plainly if is_plain else in_any_way
