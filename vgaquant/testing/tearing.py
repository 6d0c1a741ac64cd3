"""Finding frames in which the beam showed a picture that was only half drawn.

Every frame must look like one of the finished pictures around it, which `history` picks out.
"""

from collections import deque
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from vgaquant.testing.history import LONG_REST, History, Pacing, Times, Words
from vgaquant.vga import crtc, ports
from vgaquant.vga.board import Board
from vgaquant.vga.colors import Grid
from vgaquant.vga.events import EVENT, MEMORY, OUT, Batch, Events, are_status_reads, location_of
from vgaquant.vga.memory import PLANE_SIZE
from vgaquant.vga.scanout import Band
from vgaquant.vga.timing import SECOND

_LONGEST_RETRACE = SECOND // 1000
_SMALLEST_PAGE = 0x08  # in the start address's high byte; a smaller move is scrolling


class Tear(NamedTuple):
    frame: int  # counted from 1, from the start of the watch
    scan_line: int
    x: int
    written_before: str | None  # the CS:IP of the last write there ahead of the beam
    written_after: str | None  # and of the first behind it


class _Frame(NamedTuple):
    number: int
    card: Board  # a copy, made once the beam had finished
    changes: int  # how many changes to memory that copy has seen


class _Spot(NamedTuple):
    scan_line: int
    x: int
    address: int


class TearWatch:
    """Hears a card's events, and judges each frame once it knows what came after it."""

    def __init__(self, start: int) -> None:
        self._start = start
        self._pending: deque[_Frame] = deque()
        self._heard: list[Events] = []
        self._changes = self._others = np.empty(0, EVENT)
        self._forgotten = 0  # changes dropped from the front

    def hear(self, batch: Batch) -> None:
        events = batch.events
        is_sync = _see_retrace(events) | _set_start(events)
        self._heard.append(events[(events["kind"] == MEMORY) | is_sync | _set_modes(events)])

    def add_frame(self, number: int, card: Board) -> None:
        """Take the card's last frame. All events so far must have been heard."""
        heard = np.concatenate([np.empty(0, EVENT), *self._heard])
        self._heard.clear()
        is_change = heard["kind"] == MEMORY
        self._changes = np.concatenate([self._changes, heard[is_change]])
        self._others = np.concatenate([self._others, heard[~is_change]])
        if card.beam.last_raster.start >= self._start:
            self._pending.append(_Frame(number, card.copy(), self._forgotten + len(self._changes)))

    def tears(self, now: int, is_over: bool) -> Iterator[Tear]:
        while self._pending and (is_over or now - self._pending[0].card.beam.now >= LONG_REST):
            frame = self._pending.popleft()
            since = max(self._start, frame.card.beam.last_raster.start - LONG_REST)
            old = int(np.searchsorted(self._changes["time"], since))
            self._changes, self._forgotten = self._changes[old:], self._forgotten + old
            self._others = self._others[self._others["time"] >= since - LONG_REST]
            if tear := self._judge(frame, range(since, now), is_over):
                yield tear

    def _judge(self, frame: _Frame, known: range, is_over: bool) -> Tear | None:
        card, others = frame.card, self._others
        raster = card.beam.last_raster
        if (abs(others["time"][_set_modes(others)] - raster.start) < LONG_REST).any():
            return None

        is_shown = np.zeros(PLANE_SIZE, bool)
        for band in raster.bands:
            is_shown[band.shown_addresses] = True
        is_relevant = is_shown[self._changes["port"]]
        changes = self._changes[is_relevant]
        seen = int(np.count_nonzero(is_relevant[: frame.changes - self._forgotten]))
        pacing = Pacing(known, _waits(others), _flips(others), known.start == self._start, is_over)
        history = History(card, changes, seen, pacing)

        spots = {}
        for gap in history.breaks():
            spots[gap] = _first_difference(card, history.memory_at(gap))
            if spots[gap] is None and history.is_finished(gap):
                return None
        misses = [spot for gap, spot in spots.items() if spot and history.is_finished(gap)]
        for gap in history.other_finished():
            if (spot := _first_difference(card, history.memory_at(gap))) is None:
                return None
            misses.append(spot)
        if not misses:
            return None
        if history.is_restless:
            torn = _first_difference(card, history.memory_at(history.longest_match))
            misses = [torn] if torn else misses

        spot, timing = max(misses), raster.shape.timing  # above it, the frame could be finished
        passed = raster.start + spot.scan_line * timing.line_time + timing.visible_time
        there = history.changes_at(spot.address)
        before, after = there[there["time"] < passed][-1:], there[there["time"] >= passed][:1]
        return Tear(frame.number, spot.scan_line, spot.x, _location(before), _location(after))


def _see_retrace(events: Events) -> NDArray[np.bool_]:
    return are_status_reads(events) & (events["value"] & ports.RETRACE > 0)


def _waits(events: Events) -> Times:
    """The first sighting of each retrace ends a wait."""
    sightings = events["time"][_see_retrace(events)]
    return sightings[np.diff(sightings, prepend=-SECOND) > _LONGEST_RETRACE]


def _set_start(events: Events) -> NDArray[np.bool_]:
    port = events["port"]
    is_crtc = (events["kind"] == OUT) & ((port == ports.CRTC + 1) | (port == ports.MONO_CRTC + 1))
    return is_crtc & (events["index"] == crtc.START_ADDRESS_HIGH)


def _flips(events: Events) -> Times:
    writes = events[_set_start(events)]
    moves = np.diff(writes["value"].astype(int)) % 0x100
    is_flip = np.minimum(moves, 0x100 - moves) >= _SMALLEST_PAGE
    # Nothing says where the first write moved from, so it is taken to be like the next.
    return writes["time"][np.append(is_flip[:1].all(), is_flip)[: len(writes)]]


def _set_modes(events: Events) -> NDArray[np.bool_]:
    return (events["kind"] == OUT) & (events["port"] == ports.MISC_WRITE)


def _first_difference(card: Board, words: Words) -> _Spot | None:
    """Compare the card's last frame, in its colours, with what this memory would have given."""
    for band in card.beam.last_raster.bands:
        addresses = band.route.addresses[band.route.fetch_of_line]
        drawn, wanted = band.words[band.row_of_line], words[addresses]
        lines = np.flatnonzero((drawn != wanted).any(axis=1))
        if len(lines):
            got, want = (_rgb(card, band, lines, each[lines]) for each in (drawn, wanted))
            for row, x in np.argwhere((got != want).any(axis=2))[:1].tolist():
                column = (x + band.panned) // card.scanout.pixels_per_column
                line = int(lines[row])
                return _Spot(band.first_line + line, x, int(addresses[line, column]))
    return None


def _rgb(card: Board, band: Band, lines: NDArray[np.intp], words: Words) -> NDArray[np.uint8]:
    scanout, across = card.scanout, card.scanout.pixels_per_column
    values = scanout.pixels(words, band.route.row_scans[band.route.fetch_of_line[lines]])
    values = values[:, band.panned :][:, : across * (words.shape[1] - 1)]
    dots = np.arange(values.shape[1]) * scanout.sequencer.character_width // across
    grid = Grid(band.first_line + lines, dots, slice(0, len(dots)))
    return card.beam.last_raster.colors.rgb(values, grid)


def _location(events: Events) -> str | None:
    return location_of(*events[["ip_digits", "cs", "ip"]][0].tolist()) if len(events) else None
