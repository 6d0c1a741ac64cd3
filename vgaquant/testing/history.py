"""The memory on the screen around one frame, and the moments at which its picture was finished.

The program's changes to that memory leave gaps: gap n comes before change n. A gap is a *rest* if
the program waits for the retrace or flips the page in it, or if it runs from one vertical blank to
another or lasts a twentieth of a second. Any other gap of a millisecond is a *pause*.

A rest holds a finished picture, unless the program erases its sprites before every rest: then the
picture was finished just before that. A pause holds one if no sprite waits to be drawn again, and,
in a program that waits or flips, if what is drawn after it does not touch what was drawn before.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from vgaquant.vga.board import Board
from vgaquant.vga.events import Events
from vgaquant.vga.memory import PLANE_SIZE
from vgaquant.vga.timing import SECOND

LONG_REST = SECOND // 20
_PAUSE, _SHORTEST_TICK = SECOND // 1000, SECOND // 75
_MOST_CHANGES = 1 << 16  # in which to look for sprites: a screenful
_SEAM_RATIO = 3  # how much more a sprite stands out than the background that it covers

Times = NDArray[np.int64]
Words = NDArray[np.uint32]


class Pacing(NamedTuple):
    """What a program did to keep time, over the span that is `known`."""

    known: range
    waits: Times
    flips: Times
    is_first: bool  # the watch began with this span
    is_last: bool


class History:
    """`card` is a copy of its own, made after the frame, which has seen `seen` of the changes."""

    def __init__(self, card: Board, changes: Events, seen: int, pacing: Pacing) -> None:
        self._card, self._words = card, card.memory.words.copy()
        self._changes, self._seen = changes, seen
        self._pictures: dict[int, NDArray[np.int16]] = {}
        raster = card.beam.last_raster
        timing, top = raster.shape.timing, raster.start
        end = top + (raster.lines - 1) * timing.line_time + timing.visible_time
        self._first, self._last = np.searchsorted(changes["time"], [top, end]).tolist()

        self._edges = edges = np.concatenate(
            [[pacing.known.start], changes["time"], [pacing.known.stop]]
        )
        starts, stops = edges[:-1], edges[1:]
        self._lines_drawn = changes["scan_line"] + (changes["dot"] >= timing.horizontal.shown)
        in_blank = np.concatenate([[True], self._lines_drawn >= timing.visible_lines, [True]])
        self._flips = _any_between(pacing.flips, starts, stops)
        self._is_brief = stops - starts < timing.total_lines * timing.line_time
        self._is_paced = len(pacing.waits) + len(pacing.flips) > 0
        self._is_rest = self._flips | _any_between(pacing.waits, starts, stops)
        self._is_rest |= stops - starts >= LONG_REST
        self._is_rest |= (starts < top) & (stops >= end) & in_blank[:-1] & in_blank[1:]
        self._is_cut = np.zeros(len(starts), bool)  # by the start or the end of the watch
        self._is_cut[0] |= pacing.is_first
        self._is_cut[-1] |= pacing.is_last
        self._is_rest |= self._is_cut & self._is_paced
        self._breaks = np.flatnonzero(self._is_rest | self._is_cut | (stops - starts >= _PAUSE))
        # The gaps that divide one round of drawing from the next.
        self._beats = np.flatnonzero(self._is_rest) if self._is_paced else self._breaks

    def memory_at(self, gap: int) -> Words:
        words = self._words.copy()
        between = self._changes[min(gap, self._seen) : max(gap, self._seen)]
        np.bitwise_xor.at(words, between["port"], between["value"])
        return words

    @property
    def _span(self) -> tuple[int, int]:
        """The last beat before the beam began the frame, and the first after it ended."""
        return self._before(self._first + 1), self._after(self._last - 1)

    @property
    def is_restless(self) -> bool:
        """Whether the program changes the picture all through the span."""
        return bool(self._is_cut[self._within_span(self._breaks)].all())

    @property
    def longest_match(self) -> int:
        """The gap whose memory is what the beam drew, down to the lowest line."""
        line_of, changes = np.zeros(PLANE_SIZE, int), self._changes[self._first : self._last]
        for band in self._card.beam.last_raster.bands:
            lines = np.arange(band.first_line, band.stop)[:, None]
            line_of[band.shown_addresses[band.route.fetch_of_line]] = lines
        lines, gaps = line_of[changes["port"]], np.arange(self._first, self._last)
        is_ahead = lines >= self._lines_drawn[self._first : self._last]
        # The match lies after the changes that the beam has shown, and before those it has missed.
        earliest, latest = np.full((2, line_of.max() + 1), [[self._first], [self._last]])
        np.maximum.at(earliest, lines[is_ahead], gaps[is_ahead] + 1)
        np.minimum.at(latest, lines[~is_ahead], gaps[~is_ahead])
        earliest, latest = np.maximum.accumulate(earliest), np.minimum.accumulate(latest)
        return int(earliest[earliest <= latest].max(initial=self._first))

    def changes_at(self, address: int) -> Events:
        """Return those of the span, or else the last one before it."""
        start, stop = self._span
        places = np.flatnonzero(self._changes["port"][:stop] == address)
        return self._changes[places[places >= min(start, places.max(initial=0))]]

    def breaks(self) -> list[int]:
        """Return the rests, and then the pauses, whose picture the frame may show."""
        return sorted(self._within_span(self._breaks), key=lambda gap: not self._is_rest[gap])

    def is_finished(self, gap: int) -> bool:
        before, after = self._before(gap), self._after(gap)
        if self._is_paced and not self._is_rest[gap]:
            return not (self._erases(before, gap) or self._touch(before, gap, after))
        # What the watch did not see is taken to be more of the same.
        unseen = [gap] if self._is_cut[gap] and self._is_brief[gap] else []
        sides = [side for side in (before, after) if side not in unseen]
        if sides and all(self._sprites_toward(gap, side) is not None for side in sides):
            # One thing may vanish at a timer's tick, and another appear at the next.
            is_tick = not self._is_rest[gap] and self._keeps_time(before, gap, after)
            return is_tick and self._erases(before, gap) and not self._touch(before, gap, after)
        if self._is_rest[gap] or not self._is_brief[gap]:
            return True
        # On a background of noise nothing stands out, but a flicker still goes to and fro.
        return not self._turns_back(before, gap, after) or self._erases(gap, after)

    def other_finished(self) -> Iterator[int]:
        """Yield the finished pictures that `breaks` leaves out."""
        for gap in self._within_span(self._beats):
            if (drawn := self._sprites_toward(gap, self._before(gap))) is not None:
                yield drawn
        # A program that never stops has only the pictures with which the frame began and ended.
        if not (self._beats <= self._first).any():
            yield self._first
        if not (self._beats >= self._last).any():
            yield self._last

    def _within_span(self, gaps: NDArray[np.intp]) -> list[int]:
        start, stop = self._span
        return gaps[(gaps >= start) & (gaps <= stop)].tolist()

    def _before(self, gap: int) -> int:
        return int(self._beats[self._beats < gap].max(initial=0))

    def _after(self, gap: int) -> int:
        return int(self._beats[self._beats > gap].min(initial=len(self._changes)))

    def _keeps_time(self, before: int, gap: int, after: int) -> bool:
        """Whether the drawing after each of three beats begins at even intervals."""
        first, second = np.diff(self._edges[[before + 1, gap + 1, after + 1]]).tolist()
        return min(first, second) >= _SHORTEST_TICK and abs(first - second) < _PAUSE

    def _sprites_toward(self, gap: int, beat: int) -> int | None:
        """Return a gap on the way to `beat` that has sprites which are erased at `gap`."""
        if self._flips[gap] or (turn := self._farthest(gap, beat)) == gap:
            return None
        if self._is_rest[gap] and not self._turns_back(beat, turn, gap):
            return None  # a sprite that is there at one rest and gone at the next blinks on purpose
        return turn if self._erases(turn, gap) else None

    def _farthest(self, gap: int, other: int) -> int:
        """Return the gap on the way to `other` whose memory differs from `gap`'s in most bytes."""
        step = 1 if other > gap else -1
        changes = self._changes[min(gap, other) : max(gap, other)][::step][:_MOST_CHANGES]
        if not len(changes):
            return gap
        order = np.argsort(changes["port"], kind="stable")
        addresses, flipped = changes["port"][order], changes["value"][order]
        running = np.bitwise_xor.accumulate(flipped)
        after = running ^ (running ^ flipped)[np.searchsorted(addresses, addresses)]
        growth = np.empty(len(changes), int)
        growth[order] = _bytes_set(after) - _bytes_set(after ^ flipped)
        return gap + step * (int(growth.cumsum().argmax()) + 1)

    def _turns_back(self, start: int, turn: int, stop: int) -> bool:
        """Whether more than half of the bytes that changed up to `turn` then change back."""
        first, second, third = (self.memory_at(gap).view(np.uint8) for gap in (start, turn, stop))
        is_changed = first != second
        return bool(2 * (is_changed & (first == third)).sum() > is_changed.sum())

    def _erases(self, drawn: int, erased: int) -> bool:
        """Whether the pixels that differ blend into those around them far better at `erased`."""
        is_changed, seams = self._changed(drawn, erased), np.zeros(2, int)
        for axis in (0, 1):
            is_seam = np.diff(is_changed, axis=axis)
            steps = (np.diff(self._picture(gap), axis=axis)[is_seam] for gap in (drawn, erased))
            seams += [abs(step).sum() for step in steps]
        return bool(seams[0] > _SEAM_RATIO * seams[1])

    def _touch(self, start: int, middle: int, stop: int) -> bool:
        """Whether a pixel that changes before `middle` is next to one that changes after it."""
        early, late = np.pad(self._changed(start, middle), 1), self._changed(middle, stop)
        near = early[1:-1, 1:-1] | early[:-2, 1:-1] | early[2:, 1:-1]
        return bool(((near | early[1:-1, :-2] | early[1:-1, 2:]) & late).any())

    def _changed(self, gap: int, other: int) -> NDArray[np.bool_]:
        return (self._picture(gap) != self._picture(other)).any(axis=2)

    def _picture(self, gap: int) -> NDArray[np.int16]:
        if gap not in self._pictures:
            card = self._card
            card.memory.words[:] = self.memory_at(gap)
            raster = card.beam.steady_raster(card.beam.last_raster.start_address)
            self._pictures[gap] = raster.rgb().astype(np.int16)
        return self._pictures[gap]


def _any_between(times: Times, starts: Times, stops: Times) -> NDArray[np.bool_]:
    return np.searchsorted(times, stops) > np.searchsorted(times, starts)


def _bytes_set(words: Words) -> NDArray[np.intp]:
    return np.count_nonzero(words.view(np.uint8).reshape(-1, 4), axis=1)
