"""Scan-out: from memory and registers to the colours on a band of scan lines.

Pixels and colours are taken separately, because programs change them separately: a copper bar
costs a copy of the palette and no fetch, and nothing is coloured until someone looks.
"""

from dataclasses import dataclass
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from vgaquant.vga.attribute import NO_PANNING, AttributeController, pixels_panned
from vgaquant.vga.crtc import Crtc
from vgaquant.vga.dac import Dac
from vgaquant.vga.graphics import GraphicsController
from vgaquant.vga.memory import VideoMemory
from vgaquant.vga.sequencer import Sequencer
from vgaquant.vga.shifters import shift_out
from vgaquant.vga.text import CharacterGenerator

_ROW_SCANS = 32  # the counter has five bits


class Colors(NamedTuple):
    """All that decides how a pixel value looks."""

    entries: bytes
    dac_indices: bytes


_BLACK = Colors(bytes(768), bytes(256))


class Band(NamedTuple):
    """The pixel values on consecutive scan lines."""

    first_line: int
    rows: NDArray[np.uint8]
    row_of_line: NDArray[np.intp]


@dataclass
class Counters:
    """The card's counters on their way down the screen."""

    frame: int
    address: int
    row_scan: int
    panning: int
    line: int = 0
    repeats: int = 0  # scan lines already drawn with this row scan, which doubling draws twice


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
        return self.graphics.shows_text == self.attribute.shows_text

    @property
    def pixels_per_column(self) -> int:
        if self.graphics.shows_text:
            return self.sequencer.character_width
        return 4 if self.attribute.eight_bit_color else 8

    @property
    def pixel_height(self) -> int:
        return 1 if self.graphics.shows_text else self.crtc.pixel_height

    def colors(self) -> Colors:
        if self.sequencer.screen_off or not self.drawable:
            return _BLACK
        return Colors(bytes(self.dac.entries), self.attribute.dac_indices(self.dac.pel_mask))

    def top_of_frame(self, frame: int, start_address: int) -> Counters:
        address = start_address + self.crtc.byte_panning
        return Counters(frame, address, self.crtc.preset_row_scan, self.attribute.panning)

    def fetch(self, counters: Counters, stop: int) -> list[Band]:
        """Return the bands from `counters` down to scan line `stop`, and count on to there."""
        bands = []
        split = self.crtc.split_line
        while counters.line < stop:
            if counters.line == split:
                counters.address, counters.row_scan, counters.repeats = self.crtc.byte_panning, 0, 0
                if self.attribute.split_stops_panning:
                    counters.address, counters.panning = 0, NO_PANNING
            bands.append(self._band(counters, split if counters.line < split < stop else stop))
        return bands

    def _band(self, counters: Counters, stop: int) -> Band:
        crtc, first_line, is_text = self.crtc, counters.line, self.graphics.shows_text
        walk = _walk(
            counters.row_scan,
            counters.repeats,
            stop - first_line,
            crtc.row_scans,
            crtc.lines_per_row_scan,
            scans_differ=is_text or crtc.interleaves_rows,
        )
        cells = (counters.address + crtc.pitch * walk.rows + crtc.counts_along_row()) & 0xFFFF
        words = self.memory.words.take(crtc.addresses(cells, walk.row_scans))
        if is_text:
            text = CharacterGenerator(self.sequencer, crtc, self.attribute, self.memory)
            pixels = text.dots(words, cells, walk.row_scans, counters.frame)
        else:
            pixels = shift_out(words, self.graphics.shift_mode, self.attribute.eight_bit_color)

        counters.address += crtc.pitch * walk.rows_finished
        counters.line, counters.row_scan, counters.repeats = stop, walk.row_scan, walk.repeats
        across = self.pixels_per_column
        panned = pixels_panned(counters.panning, across)
        return Band(first_line, pixels[:, panned : panned - across], walk.fetch_of_line)


class _Walk(NamedTuple):
    """The fetches that a band of scan lines needs, and the counters after it."""

    rows: NDArray[np.intp]  # (fetches, 1), counted from the band's first
    row_scans: NDArray[np.intp]  # (fetches, 1)
    fetch_of_line: NDArray[np.intp]
    rows_finished: int
    row_scan: int
    repeats: int


@lru_cache(maxsize=256)
def _walk(
    row_scan: int, repeats: int, lines: int, height: int, lines_per_scan: int, scans_differ: bool
) -> _Walk:
    """Run the row scan counter over `lines` scan lines and on to the next."""
    steps, line_in_scan = divmod(
        min(repeats, lines_per_scan - 1) + np.arange(lines + 1), lines_per_scan
    )
    # A count past the row's last, as a preset can be, has to run round to zero first.
    places = row_scan - _ROW_SCANS * (row_scan >= height) + steps
    rows = places.clip(0) // height
    row_scans = (places - height * rows) % _ROW_SCANS
    needs = steps if scans_differ else rows
    _, firsts, fetch_of_line = np.unique(needs[:-1], return_index=True, return_inverse=True)
    after = int(rows[-1]), int(row_scans[-1]), int(line_in_scan[-1])
    return _Walk(rows[firsts, None], row_scans[firsts, None], fetch_of_line, *after)
