"""Finding frames in which the beam showed a picture that was only half drawn.

A picture is finished when the program rests from changing the memory on the screen. Every frame
must look like one of the finished pictures around it. A gap between two changes is a rest if:

- the program waits for the retrace in it, or flips the page;
- it runs from one vertical blank to another, or lasts a twentieth of a second; or
- the program does neither waiting nor flipping, the gap lasts a millisecond, and what comes next
  does not mostly undo what came before, as drawing an erased sprite does.
"""

from collections import deque
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from vgaquant.vga import crtc, ports
from vgaquant.vga.board import Board
from vgaquant.vga.colors import Grid
from vgaquant.vga.events import EVENT, MEMORY, OUT, Events, are_status_reads, location_of
from vgaquant.vga.memory import PLANE_SIZE
from vgaquant.vga.scanout import Band
from vgaquant.vga.timing import SECOND, Timing

_LONG_REST, _SHORT_REST = SECOND // 20, SECOND // 1000
_LONGEST_RETRACE = SECOND // 1000

Words = NDArray[np.uint32]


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

    def hear(self, events: Events) -> None:
        is_sync = _see_retrace(events) | _flip(events)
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
        while self._pending and (is_over or now - self._pending[0].card.beam.now >= _LONG_REST):
            frame = self._pending.popleft()
            since = max(self._start, frame.card.beam.last_raster.start - _LONG_REST)
            old = int(np.searchsorted(self._changes["time"], since))
            self._changes, self._forgotten = self._changes[old:], self._forgotten + old
            self._others = self._others[self._others["time"] >= since - _LONG_REST]
            if tear := self._judge(frame, range(since, now), is_over):
                yield tear

    def _judge(self, frame: _Frame, known: range, is_over: bool) -> Tear | None:
        raster = frame.card.beam.last_raster
        timing, top = raster.shape.timing, raster.start
        end = top + (raster.lines - 1) * timing.line_time + timing.visible_time
        mode_sets = self._others["time"][_set_modes(self._others)]
        if (abs(mode_sets - top) < _LONG_REST).any():
            return None

        is_shown = np.zeros(PLANE_SIZE, bool)
        for band in raster.bands:
            is_shown[band.shown_addresses] = True
        is_relevant = is_shown[self._changes["port"]]
        changes = self._changes[is_relevant]
        seen = np.count_nonzero(is_relevant[: frame.changes - self._forgotten])

        # Gap n comes before change n.
        edges = np.concatenate([[known.start], changes["time"], [known.stop]])
        is_rest = self._are_rests(changes, edges, range(top, end), timing)
        is_rest[0] |= known.start == self._start
        is_rest[-1] |= is_over
        first, last = np.searchsorted(changes["time"], [top, end]).tolist()
        rests = np.flatnonzero(is_rest)
        nearest = rests[max(0, np.searchsorted(rests, first, "right") - 1) :]
        nearest = nearest[: np.searchsorted(nearest, last) + 1]

        spots = []
        for gap in nearest.tolist() or [first, last]:
            words = frame.card.memory.words.copy()
            between = changes[min(gap, seen) : max(gap, seen)]
            np.bitwise_xor.at(words, between["port"], between["value"])
            if (spot := _first_difference(frame.card, words)) is None:
                return None
            spots.append(spot)

        spot = max(spots)  # down to here, the frame could have been a finished picture
        passed = top + spot.scan_line * timing.line_time + timing.visible_time
        since, until = edges[nearest[[0, -1]]] if len(nearest) > 1 else (known.start, known.stop)
        there = changes[changes["port"] == spot.address]
        before = there[(there["time"] < passed) & (there["time"] > since)][-1:]
        after = there[(there["time"] >= passed) & (there["time"] <= until)][:1]
        return Tear(frame.number, spot.scan_line, spot.x, _location(before), _location(after))

    def _are_rests(
        self, changes: Events, edges: NDArray[np.int64], picture: range, timing: Timing
    ) -> NDArray[np.bool_]:
        starts, stops = edges[:-1], edges[1:]
        times = self._others["time"]
        sightings = times[_see_retrace(self._others)]
        is_first = np.diff(sightings, prepend=-SECOND) > _LONGEST_RETRACE  # which ends a wait
        syncs = np.union1d(sightings[is_first], times[_flip(self._others)])

        def syncs_within(margin: int) -> NDArray[np.bool_]:
            return np.searchsorted(syncs, stops + margin) > np.searchsorted(syncs, starts - margin)

        lines_drawn = changes["scan_line"] + (changes["dot"] >= timing.horizontal.shown)
        in_blank = np.concatenate([[True], lines_drawn >= timing.visible_lines, [True]])
        spans_picture = (starts < picture.start) & (stops >= picture.stop)
        is_rest = syncs_within(0) | (stops - starts >= _LONG_REST)
        is_rest |= spans_picture & in_blank[:-1] & in_blank[1:]

        is_pause = stops - starts >= _SHORT_REST
        bounds = [0, *np.flatnonzero(is_pause).tolist(), len(changes)]
        is_unpaced = ~syncs_within(_LONG_REST)
        for previous, gap, following in zip(bounds, bounds[1:], bounds[2:], strict=False):
            if is_unpaced[gap] and not is_rest[gap]:
                is_rest[gap] = not _undoes(changes[gap:following], changes[previous:gap])
        return is_rest


def _see_retrace(events: Events) -> NDArray[np.bool_]:
    return are_status_reads(events) & (events["value"] & ports.RETRACE > 0)


def _flip(events: Events) -> NDArray[np.bool_]:
    port, index = events["port"], events["index"]
    is_crtc = (events["kind"] == OUT) & ((port == ports.CRTC + 1) | (port == ports.MONO_CRTC + 1))
    return is_crtc & ((index == crtc.START_ADDRESS_HIGH) | (index == crtc.START_ADDRESS_LOW))


def _set_modes(events: Events) -> NDArray[np.bool_]:
    return (events["kind"] == OUT) & (events["port"] == ports.MISC_WRITE)


def _undoes(later: Events, earlier: Events) -> bool:
    """Whether `later` takes more than half of the bytes that `earlier` changed back again."""
    done, undone = np.zeros((2, PLANE_SIZE), np.uint32)
    np.bitwise_xor.at(done, earlier["port"], earlier["value"])
    np.bitwise_xor.at(undone, later["port"], later["value"])
    is_changed = done.view(np.uint8) != 0
    is_restored = is_changed & (done.view(np.uint8) == undone.view(np.uint8))
    return bool(2 * np.count_nonzero(is_restored) > np.count_nonzero(is_changed))


def _first_difference(card: Board, words: Words) -> _Spot | None:
    """Compare the card's last frame, in its colours, with what this memory would have given."""
    for band in card.beam.last_raster.bands:
        addresses = band.route.addresses[band.route.fetch_of_line]
        drawn, wanted = band.words[band.row_of_line], words[addresses]
        lines = np.flatnonzero((drawn != wanted).any(axis=1))
        if len(lines):
            differs = _rgb(card, band, lines, drawn[lines]) != _rgb(
                card, band, lines, wanted[lines]
            )
            for row, x in np.argwhere(differs.any(axis=2))[:1].tolist():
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
