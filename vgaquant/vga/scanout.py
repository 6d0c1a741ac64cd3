"""Scan-out: from memory and registers to the colours on a band of scan lines.

Pixels and colours are taken separately, because programs change them separately: a copper bar
costs a copy of the palette and no fetch, and nothing is coloured until someone looks.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from vgaquant.vga.attribute import AttributeController
from vgaquant.vga.crtc import Crtc
from vgaquant.vga.dac import Dac
from vgaquant.vga.graphics import GraphicsController
from vgaquant.vga.memory import VideoMemory
from vgaquant.vga.sequencer import Sequencer

_BLACK = bytes(768)


class Colors(NamedTuple):
    """All that decides how a pixel value looks."""

    entries: bytes
    pel_mask: int


class Band(NamedTuple):
    """The pixel values on consecutive scan lines."""

    first_line: int
    rows: NDArray[np.uint8]
    row_of_line: NDArray[np.intp]


@dataclass
class Cursor:
    """The CRTC's counters on their way down the screen."""

    address: int
    panning: int
    line: int = 0
    line_in_row: int = 0


@dataclass
class Scanout:
    sequencer: Sequencer
    crtc: Crtc
    graphics: GraphicsController
    attribute: AttributeController
    dac: Dac
    memory: VideoMemory

    @property
    def drawable(self) -> bool:
        return self.graphics.shifts_256_colors and self.attribute.eight_bit_color

    def colors(self) -> Colors:
        if self.sequencer.screen_off or not self.drawable:
            return Colors(_BLACK, 0)
        if not self.attribute.picture_on:
            first = 3 * (self.attribute.overscan_color & self.dac.pel_mask)
            return Colors(bytes(self.dac.entries[first : first + 3]) * 256, 0)
        return Colors(bytes(self.dac.entries), self.dac.pel_mask)

    def fetch(self, cursor: Cursor, stop: int) -> list[Band]:
        """Return the bands from `cursor` down to scan line `stop`, and move the cursor there."""
        bands = []
        split = self.crtc.split_line
        while cursor.line < stop:
            if cursor.line == split:
                cursor.address = cursor.line_in_row = 0
                if self.attribute.split_stops_panning:
                    cursor.panning = 0
            bands.append(self._band(cursor, split if cursor.line < split < stop else stop))
        return bands

    def _band(self, cursor: Cursor, stop: int) -> Band:
        crtc, height = self.crtc, self.crtc.row_height
        first = min(cursor.line_in_row, height - 1)
        last = first + stop - cursor.line
        row_of_line = np.arange(first, last) // height
        row_starts = cursor.address + crtc.pitch * np.arange(row_of_line[-1] + 1)
        # One column more than is shown, for panning to draw on.
        counters = (row_starts[:, None] + np.arange(crtc.columns + 1)) & 0xFFFF
        pixels = self.memory.fetch(counters, crtc.doubleword)
        band = Band(cursor.line, pixels[:, cursor.panning : cursor.panning - 4], row_of_line)

        rows_finished, cursor.line_in_row = divmod(last, height)
        cursor.address += crtc.pitch * rows_finished
        cursor.line = stop
        return band
