"""Where a CPU address leads in the four planes.

Unchained, an address is one byte in every plane. In odd/even addressing its lowest bit chooses
between planes 0 and 2 and planes 1 and 3. In chain-4 its low two bits choose the plane, and IBM's
card fills those two bits of the plane's address from bits 14 and 15.

Not modelled: the odd/even page bit, and what the upper half of the 128 KiB window adds to it.
"""

from collections.abc import Iterator
from typing import NamedTuple

from vgaquant.vga.graphics import GraphicsController
from vgaquant.vga.sequencer import Sequencer

_BANK_SIZE = 0x4000


class Addressing(NamedTuple):
    """The low two bits of an address are its lane, which may choose the planes."""

    window: range
    row_bits: int  # those of an offset in the window that reach the planes
    bank_bits: int  # the low bits of the planes' address that bits 14 and 15 fill
    lanes: int  # how many of the four differ
    write_masks: tuple[int, ...]  # by lane
    read_planes: tuple[int, ...]  # by lane

    @classmethod
    def of(cls, sequencer: Sequencer, graphics: GraphicsController) -> "Addressing":
        map_mask, plane = sequencer.map_mask, graphics.read_plane
        if sequencer.chain_4:
            masks = (map_mask & 1, map_mask & 2, map_mask & 4, map_mask & 8)
            return cls(graphics.window, 0xFFFC, 3, 4, masks, (0, 1, 2, 3))
        writes = (map_mask & 5, map_mask & 10) if sequencer.writes_odd_even else (map_mask,) * 2
        reads = (plane & 2, plane | 1) if graphics.reads_odd_even else (plane,) * 2
        row_bits = 0xFFFE if graphics.chains_odd_even else 0xFFFF
        is_paired = sequencer.writes_odd_even or graphics.reads_odd_even or graphics.chains_odd_even
        return cls(graphics.window, row_bits, 0, 2 if is_paired else 1, writes * 2, reads * 2)

    def row(self, address: int) -> int:
        """Return the address in the planes."""
        offset = address - self.window.start
        return offset & self.row_bits | offset >> 14 & self.bank_bits

    def cpu_address(self, row: int, plane: int) -> int:
        """Return an address that leads to a byte of a plane."""
        return self.window.start + (row & self.row_bits | plane % self.lanes)

    def runs(self, address: int, count: int) -> Iterator[tuple[int, slice, slice]]:
        """Yield (lane, its bytes in a block, their addresses in the planes).

        Inside one 16 KiB bank, a lane's addresses are evenly spaced, so a block moves as slices.
        """
        start, end = max(address, self.window.start), min(address + count, self.window.stop)
        while start < end:
            stop = min(end, (start // _BANK_SIZE + 1) * _BANK_SIZE)
            for lane in range(self.lanes):
                if run := range(start + (lane - start) % self.lanes, stop, self.lanes):
                    row = self.row(run[0])
                    rows = slice(row, row + run[-1] - run[0] + 1, self.lanes)
                    yield lane, slice(run[0] - address, stop - address, self.lanes), rows
            start = stop
