"""Video memory: four planes of 64 KiB, as the CPU and the CRTC reach them.

Unchained, an address is one byte in every plane. In odd/even addressing its lowest bit chooses
between planes 0 and 2 and planes 1 and 3. In chain-4 its low two bits choose the plane, and IBM's
card fills those two bits of the plane's address from bits 14 and 15. In each case, a run of
addresses inside one 16 KiB bank is an evenly spaced run in each plane, so a block moves as slices.

Not modelled: the odd/even page bit, and what the upper half of the 128 KiB window adds to it.
"""

from collections.abc import Callable, Iterator
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from vgaquant.vga.graphics import MISCELLANEOUS, MODE, PLANE_WORDS, GraphicsController
from vgaquant.vga.ports import OPEN_BUS
from vgaquant.vga.sequencer import Sequencer

PLANE_SIZE = 0x10000
_BANK_SIZE = 0x4000
_LONGEST_BY_BYTES = 8  # up to here, single bytes are quicker than slices

_PLANES_IN = [tuple(plane for plane in range(4) if mask >> plane & 1) for mask in range(16)]


class Addressing(NamedTuple):
    """Where a CPU address leads. Its low two bits are its lane, which may choose the planes."""

    window: range
    row_bits: int  # those of an offset in the window that reach the planes
    bank_bits: int  # the low bits of the planes' address that bits 14 and 15 fill
    lanes: int  # how many of the four differ
    write_masks: tuple[int, ...]  # by lane
    read_planes: tuple[int, ...]  # by lane

    def row(self, address: int) -> int:
        """Return the address in the planes."""
        offset = address - self.window.start
        return offset & self.row_bits | offset >> 14 & self.bank_bits


class VideoMemory:
    def __init__(self, sequencer: Sequencer, graphics: GraphicsController) -> None:
        self._sequencer = sequencer
        self._graphics = graphics
        self.bytes = bytearray(4 * PLANE_SIZE)  # byte a of plane p is at 4 * a + p
        self.byte_writer: Callable[[int, int], None] | None = None  # until a register changes

    def __getstate__(self) -> dict[str, object]:
        return vars(self) | {"byte_writer": None}

    @property
    def words(self) -> NDArray[np.uint32]:
        """A view with the four planes' bytes at each address as one word."""
        return np.frombuffer(self.bytes, np.uint32)

    def addressing(self) -> Addressing:
        graphics = self._graphics
        return _addressing(
            bytes(self._sequencer.registers),
            graphics.read_plane,
            graphics.registers[MODE],
            graphics.registers[MISCELLANEOUS],
        )

    def write(self, address: int, data: bytes) -> None:
        if len(data) <= _LONGEST_BY_BYTES:
            write_byte = self.byte_writer or self.make_byte_writer()
            for at, value in enumerate(data, address):
                write_byte(at, value)
            return
        addressing = self.addressing()
        keep, flip, is_plain = self._graphics.write_logic()
        if not is_plain:
            tables = (np.asarray(keep) & self._graphics.latches ^ np.asarray(flip)).tobytes()
        for lane, in_block, rows in _runs(addressing, address, len(data)):
            run = data[in_block]
            for plane in _PLANES_IN[addressing.write_masks[lane]]:
                stored = run if is_plain else run.translate(tables[plane::4])
                self.bytes[_in_plane(rows, plane)] = stored

    def read(self, address: int, count: int) -> bytes:
        graphics, addressing = self._graphics, self.addressing()
        block = bytearray([OPEN_BUS]) * count
        for lane, in_block, rows in _runs(addressing, address, count):
            if graphics.compares_colors:
                block[in_block] = graphics.compare_colors(self.words[rows]).tobytes()
            else:
                block[in_block] = self.bytes[_in_plane(rows, addressing.read_planes[lane])]
        last = min(address + count, addressing.window.stop) - 1
        if last >= max(address, addressing.window.start):
            graphics.latches = memoryview(self.bytes).cast("I")[addressing.row(last)]
        return bytes(block)

    def make_byte_writer(self) -> Callable[[int, int], None]:
        """Return `write` for one byte, with all that the registers decide worked out beforehand.

        Plotting pixels is what programs do most, so these spell out `Addressing.row`.
        """
        graphics, memory, words = self._graphics, self.bytes, memoryview(self.bytes).cast("I")
        window, row_bits, bank_bits, _, write_masks, _ = self.addressing()
        start, stop = window.start, window.stop
        keep, flip, is_plain = graphics.write_logic()

        def write_plainly(address: int, value: int) -> None:
            if start <= address < stop:
                offset = address - start
                place = 4 * (offset & row_bits | offset >> 14 & bank_bits)
                for plane in _PLANES_IN[write_masks[offset & 3]]:
                    memory[place + plane] = value

        def write_through_logic(address: int, value: int) -> None:
            if start <= address < stop:
                offset = address - start
                row = offset & row_bits | offset >> 14 & bank_bits
                word, mask = graphics.latches & keep[value] ^ flip[value], write_masks[offset & 3]
                words[row] = (
                    word if mask == 15 else (old := words[row]) ^ (old ^ word) & PLANE_WORDS[mask]
                )

        self.byte_writer = (
            write_plainly if is_plain and write_masks[0] != 15 else write_through_logic
        )
        return self.byte_writer


@lru_cache(maxsize=256)
def _addressing(sequencer_registers: bytes, read_plane: int, mode: int, misc: int) -> Addressing:
    sequencer, graphics = Sequencer(sequencer_registers), GraphicsController()
    graphics.registers[MODE], graphics.registers[MISCELLANEOUS] = mode, misc
    if sequencer.chain_4:
        masks = tuple(sequencer.map_mask & 1 << lane for lane in range(4))
        return Addressing(graphics.window, 0xFFFC, 3, 4, masks, (0, 1, 2, 3))
    writes = (0b0101, 0b1010) if sequencer.writes_odd_even else (0b1111, 0b1111)
    reads = (read_plane & 2, read_plane | 1) if graphics.reads_odd_even else (read_plane,) * 2
    is_paired = sequencer.writes_odd_even or graphics.reads_odd_even or graphics.chains_odd_even
    return Addressing(
        graphics.window,
        row_bits=0xFFFE if graphics.chains_odd_even else 0xFFFF,
        bank_bits=0,
        lanes=2 if is_paired else 1,
        write_masks=tuple(sequencer.map_mask & planes for planes in writes) * 2,
        read_planes=reads * 2,
    )


def _runs(addressing: Addressing, address: int, count: int) -> Iterator[tuple[int, slice, slice]]:
    """Yield (lane, its bytes in the block, their addresses in the planes), a bank at a time."""
    lanes = addressing.lanes
    start, end = max(address, addressing.window.start), min(address + count, addressing.window.stop)
    while start < end:
        stop = min(end, (start // _BANK_SIZE + 1) * _BANK_SIZE)
        for lane in range(lanes):
            if run := range(start + (lane - start) % lanes, stop, lanes):
                row = addressing.row(run[0])
                rows = slice(row, row + run[-1] - run[0] + 1, lanes)
                yield lane, slice(run[0] - address, stop - address, lanes), rows
        start = stop


def _in_plane(rows: slice, plane: int) -> slice:
    return slice(4 * rows.start + plane, 4 * rows.stop, 4 * rows.step)
