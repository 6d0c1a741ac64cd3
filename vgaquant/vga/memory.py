"""Video memory: four planes of 64 KiB, as the CPU and the CRTC reach them.

Unchained, an address is one byte in every plane. In chain-4 its low two bits choose the plane,
and IBM's card fills those two bits of the plane's address from bits 14 and 15. Either way, a
run of addresses inside one 16 KiB bank is an evenly spaced run in each plane, so a block moves
as four slices.
"""

from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from vgaquant.vga.graphics import GraphicsController
from vgaquant.vga.ports import OPEN_BUS
from vgaquant.vga.sequencer import Sequencer

PLANE_SIZE = 0x10000
_BANK_SIZE = 0x4000

# The plane address that each value of the CRTC's counter fetches in doubleword mode.
_CHAINED = 4 * np.arange(PLANE_SIZE) % PLANE_SIZE
_DOUBLEWORD_ADDRESS = _CHAINED | _CHAINED // _BANK_SIZE


class VideoMemory:
    def __init__(self, sequencer: Sequencer, graphics: GraphicsController) -> None:
        self._sequencer = sequencer
        self._graphics = graphics
        self._bytes = bytearray(4 * PLANE_SIZE)  # byte a of plane p is at 4 * a + p

    def write(self, address: int, data: bytes) -> None:
        map_mask = self._sequencer.map_mask
        for plane, in_block, in_memory in self._runs(address, len(data)):
            if map_mask >> plane & 1:
                table = self._graphics.write_table(plane)
                self._bytes[in_memory] = data[in_block].translate(table)

    def read(self, address: int, count: int) -> bytes:
        graphics = self._graphics
        block = bytearray([OPEN_BUS]) * count
        last = None
        for plane, in_block, in_memory in self._runs(address, count):
            if self._sequencer.chain_4 or plane == graphics.read_plane:
                block[in_block] = self._read_run(in_memory)
                last = in_memory.stop - 1 - plane
        if last is not None:
            graphics.latches = bytes(self._bytes[last : last + 4])
        return bytes(block)

    def fetch(self, counters: NDArray[np.intp], doubleword: bool) -> NDArray[np.uint8]:
        """Return the four pixels at each of the CRTC's (rows, columns) counter values."""
        addresses = _DOUBLEWORD_ADDRESS.take(counters, mode="wrap") if doubleword else counters
        return np.frombuffer(self._bytes, np.uint32).take(addresses, mode="wrap").view(np.uint8)

    def _read_run(self, run: slice) -> bytes | bytearray:
        if not self._graphics.compares_colors:
            return self._bytes[run]
        planes = np.frombuffer(self._bytes, np.uint8).reshape(PLANE_SIZE, 4)
        rows = slice(run.start // 4, (run.stop + 3) // 4, run.step // 4)
        return self._graphics.compare_colors(planes[rows]).tobytes()

    def _runs(self, address: int, count: int) -> Iterator[tuple[int, slice, slice]]:
        """Yield (plane, bytes of the block, bytes of memory), the block's last byte last."""
        window = self._graphics.window
        start, end = max(address, window.start), min(address + count, window.stop)
        while start < end:
            stop = min(end, (start // _BANK_SIZE + 1) * _BANK_SIZE)
            offset = (start - window.start) % PLANE_SIZE
            first, length = start - address, stop - start
            if self._sequencer.chain_4:
                lanes = range(min(4, length))
                for lane in sorted(lanes, key=lambda lane: (lane - length) % 4):
                    plane = (offset + lane) & 3
                    row = (offset + lane) & ~3 | offset // _BANK_SIZE
                    in_memory = _strided(4 * row + plane, (length - lane + 3) // 4, 16)
                    yield plane, slice(first + lane, first + length, 4), in_memory
            else:
                for plane in range(4):
                    in_memory = _strided(4 * offset + plane, length, 4)
                    yield plane, slice(first, first + length), in_memory
            start = stop


def _strided(first: int, count: int, step: int) -> slice:
    return slice(first, first + (count - 1) * step + 1, step)
