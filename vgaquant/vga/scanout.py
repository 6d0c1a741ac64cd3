"""Scan-out: from memory and registers to the pixel values on a band of scan lines.

Pixels and colours are taken separately, because programs change them separately: a copper bar
costs a note in a log and no fetch, and nothing is coloured until someone looks.
"""

import ctypes
from dataclasses import dataclass
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from vgaquant.vga.attribute import NO_PANNING, AttributeController, pixels_panned
from vgaquant.vga.colors import ColorLog, Look
from vgaquant.vga.crtc import Crtc
from vgaquant.vga.dac import Dac
from vgaquant.vga.graphics import GraphicsController
from vgaquant.vga.memory import VideoMemory
from vgaquant.vga.sequencer import Sequencer
from vgaquant.vga.shifters import shift_out
from vgaquant.vga.text import CharacterGenerator
from vgaquant.vga.timing import Timing

_ROW_SCANS = 32  # the counter has five bits

Pitches = tuple[tuple[int, int], ...]
"""Each is a scan line, and the pitch that held until it."""


class Route(NamedTuple):
    """The fetches that a band of scan lines needs, and how the counters stand after it."""

    cells: NDArray[np.uint16]  # (fetches, columns + 1) values of the address counter
    addresses: NDArray[np.uint16]  # the same in the planes
    row_scans: NDArray[np.intp]  # (fetches, 1)
    fetch_of_line: NDArray[np.intp]
    advance: int  # of the address counter
    row_scan: int
    repeats: int


class Band(NamedTuple):
    """Consecutive scan lines: the words fetched for them, and the pixel values that these gave."""

    first_line: int
    route: Route
    words: NDArray[np.uint32]
    pixels: NDArray[np.uint8]
    row_of_line: NDArray[np.intp]  # in `words` and `pixels`
    panned: int

    @property
    def stop(self) -> int:
        return self.first_line + len(self.row_of_line)

    @property
    def shown_addresses(self) -> NDArray[np.uint16]:
        """The last column is fetched only for panning to bring in."""
        return self.route.addresses[:, : None if self.panned else -1]


class Prefetch(ctypes.Structure):
    """The words of a band's first `lines` scan lines, which the PC's C saves as the beam passes."""

    _fields_ = (("lines", ctypes.c_int32),)
    lines: int

    def __init__(self, first_line: int, route: Route) -> None:
        self.first_line = first_line
        self.addresses = route.addresses.take(route.fetch_of_line, axis=0)
        self.words = np.empty(self.addresses.shape, np.uint32)


@dataclass
class Counters:
    """The card's counters on their way down the screen."""

    frame: int
    address: int
    row_scan: int
    panning: int
    cursor: int
    line: int = 0
    repeats: int = 0  # scan lines already drawn with this row scan, which doubling draws twice
    old_pitches: Pitches = ()  # of lines that are drawn, but not yet fetched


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

    @property
    def dac_entries(self) -> bytes:
        entries = self.attribute.dac_indices()[: 256 if self.attribute.eight_bit_color else 16]
        pel_mask = self.dac.pel_mask
        return entries if pel_mask == 0xFF else bytes(entry & pel_mask for entry in entries)

    def look(self, timing: Timing) -> Look:
        attribute, is_dark = self.attribute, self.sequencer.screen_off or not self.drawable
        return Look(
            attribute.dac_indices(), attribute.overscan, is_dark, timing.horizontal, timing.vertical
        )

    def new_log(self, look: Look) -> ColorLog:
        return ColorLog(bytes(self.dac.entries), self.dac.pel_mask, look)

    def top_of_frame(self, frame: int, start_address: int) -> Counters:
        crtc, panning = self.crtc, self.attribute.panning
        address = start_address + crtc.byte_panning
        return Counters(frame, address, crtc.preset_row_scan, panning, crtc.cursor_address)

    def fetch(self, counters: Counters, stop: int, prefetch: Prefetch | None) -> list[Band]:
        """Return the bands from `counters` down to scan line `stop`, and count on to there."""
        bands: list[Band] = []
        while counters.line < stop:
            route = self._route(counters, stop)
            bands.append(self._band(counters, route, None if bands else prefetch))
        counters.old_pitches = ()
        return bands

    def plan_prefetch(self, counters: Counters) -> Prefetch:
        """Plan the band that `fetch` will take first."""
        counters = Counters(**vars(counters))
        route = self._route(counters, max(self.crtc.lines, counters.line + 1))
        return Prefetch(counters.line, route)

    def pixels(
        self,
        words: NDArray[np.uint32],
        row_scans: NDArray[np.intp],
        is_cursor: NDArray[np.bool_] | None = None,
        frame: int = 0,
    ) -> NDArray[np.uint8]:
        """Return the pixel values of (rows, columns) words."""
        if not self.graphics.shows_text:
            return shift_out(words, self.graphics.shift_mode, self.attribute.eight_bit_color)
        text = CharacterGenerator(self.sequencer, self.crtc, self.attribute, self.memory)
        return text.dots(words, row_scans, is_cursor, frame)

    def _route(self, counters: Counters, stop: int) -> Route:
        """A band ends at a split, below which the counters start afresh."""
        crtc, split = self.crtc, self.crtc.split_line
        if counters.line == split:
            counters.address, counters.row_scan, counters.repeats = crtc.byte_panning, 0, 0
            if self.attribute.split_stops_panning:
                counters.address, counters.panning = 0, NO_PANNING
        lines = (split if counters.line < split < stop else stop) - counters.line
        start = counters.address & 0xFFFF, counters.row_scan, counters.repeats
        pitches = tuple((line - counters.line, pitch) for line, pitch in counters.old_pitches)
        return _route(crtc.unlatched_registers, *start, lines, self.graphics.shows_text, pitches)

    def _band(self, counters: Counters, route: Route, prefetch: Prefetch | None) -> Band:
        first_line, lines = counters.line, len(route.fetch_of_line)
        cells, row_scans, row_of_line = route.cells, route.row_scans, route.fetch_of_line
        words = self.memory.words.take(route.addresses)
        if prefetch and (saved := min(prefetch.lines, lines)):
            words_of_line = words.take(row_of_line, axis=0)
            if not np.array_equal(words_of_line[:saved], prefetch.words[:saved]):
                words_of_line[:saved] = prefetch.words[:saved]
                words, cells, row_scans = words_of_line, cells[row_of_line], row_scans[row_of_line]
                row_of_line = np.arange(lines)
        is_cursor = cells == counters.cursor if self.graphics.shows_text else None
        pixels = self.pixels(words, row_scans, is_cursor, counters.frame)

        counters.address += route.advance
        counters.line += lines
        counters.row_scan, counters.repeats = route.row_scan, route.repeats
        across = self.pixels_per_column
        panned = pixels_panned(counters.panning, across)
        pixels = pixels[:, panned : panned - across]
        return Band(first_line, route, words, pixels, row_of_line, panned)


@lru_cache(maxsize=8)
def _route(
    registers: bytes,
    address: int,
    row_scan: int,
    repeats: int,
    lines: int,
    is_text: bool,
    old_pitches: Pitches,
) -> Route:
    crtc = Crtc(registers)
    scans_differ = is_text or crtc.interleaves_rows
    walk = _walk(row_scan, repeats, lines, crtc.row_scans, crtc.lines_per_row_scan, scans_differ)
    stops, pitches = zip(*old_pitches, (lines, crtc.pitch), strict=True)
    if stops[0] >= lines:
        advances = pitches[0] * np.arange(len(walk.row_ends) + 1)
    else:
        steps = np.take(pitches, np.searchsorted(np.minimum(stops, lines), walk.row_ends, "right"))
        advances = np.append(0, steps.cumsum())
    cells = (address + advances[walk.rows]).astype(np.uint16) + crtc.counts_along_row()
    fetches = cells, crtc.addresses(cells, walk.row_scans), walk.row_scans, walk.fetch_of_line
    return Route(*fetches, int(advances[-1]), walk.row_scan, walk.repeats)


class _Walk(NamedTuple):
    rows: NDArray[np.intp]  # (fetches, 1), counted from the band's first
    row_scans: NDArray[np.intp]
    fetch_of_line: NDArray[np.intp]
    row_ends: NDArray[np.intp]  # the scan lines after which the address moves on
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
    after = np.flatnonzero(np.diff(rows)), int(row_scans[-1]), int(line_in_scan[-1])
    return _Walk(rows[firsts, None], row_scans[firsts, None], fetch_of_line, *after)
