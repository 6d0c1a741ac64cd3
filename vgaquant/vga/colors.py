"""From pixel values to light: what the attribute controller and the DAC held as the beam passed.

The attribute controller and the blanking act on whole scan lines. The DAC acts at the dot.
"""

from array import array
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from vgaquant.depth import to_rgb8
from vgaquant.picture import IndexedPicture
from vgaquant.vga.timing import Sweep

PEL_MASK_ENTRY = 256  # a change to the PEL mask is logged as one to this entry

# A change is one number. From the top: scan line, dot, entry, then blue, green and red.
LINE_SHIFT, DOT_SHIFT, ENTRY_SHIFT = 46, 33, 24
_DOT_BITS = LINE_SHIFT - DOT_SHIFT
_UNCHANGED = bytes(range(256))


class Look(NamedTuple):
    """All but the DAC that decides how a scan line's pixel values look."""

    dac_indices: bytes
    overscan: int
    is_dark: bool
    horizontal: Sweep
    vertical: Sweep


class Grid(NamedTuple):
    """Where the beam drew each pixel of an array."""

    lines: NDArray[np.intp]  # of each row, rising
    dots: NDArray[np.intp]  # of each column; negative in the left border
    picture: slice  # the columns that are not border


class _Changes(NamedTuple):
    places: NDArray[np.int64]  # scan line and dot as one rising number
    entries: NDArray[np.int64]
    levels: NDArray[np.uint8]  # (changes, 3)

    def only(self, wanted: NDArray[np.bool_]) -> "_Changes":
        return _Changes(self.places[wanted], self.entries[wanted], self.levels[wanted])


class ColorLog:
    """The colours on a stretch of scan lines: those at its start, and every change since."""

    def __init__(self, entries: bytes, pel_mask: int, look: Look) -> None:
        self.entries, self.pel_mask = entries, pel_mask
        self.changes = array("q")
        self.looks = {0: look}  # by the first scan line of each

    def __deepcopy__(self, memo: dict[int, object]) -> "ColorLog":
        twin = ColorLog(self.entries, self.pel_mask, self.looks[0])
        twin.changes, twin.looks = self.changes[:], self.looks.copy()
        return twin

    def note_many(
        self, lines: NDArray[np.int64], dots: NDArray[np.int64], first: int, levels: bytes
    ) -> None:
        """Note changes to consecutive entries."""
        colors = np.frombuffer(levels, np.uint8).reshape(-1, 3) @ np.array([1, 1 << 8, 1 << 16])
        entries = first + np.arange(len(colors), dtype=np.int64)
        changes = _place(lines, dots) << DOT_SHIFT | entries << ENTRY_SHIFT | colors
        self.changes.frombytes(changes.tobytes())

    def levels_at(self, line: int, dot: int) -> NDArray[np.uint8]:
        """Return the DAC's (256, 3) levels."""
        changes = self._changes()
        made = changes.only(
            (changes.places <= _place(line, dot)) & (changes.entries != PEL_MASK_ENTRY)
        )
        levels = self._first_levels().copy()
        levels[made.entries] = made.levels
        return levels

    def indices(self, values: NDArray[np.uint8], grid: Grid) -> NDArray[np.uint8]:
        """Return the DAC entry behind each pixel. A blanked one gets the darkest."""
        indices, blanked = self._lit_indices(values, grid), self._blanked(grid)
        if blanked is not None:
            indices[blanked] = self._first_levels().sum(axis=1).argmin()
        indices[self._are_dark(grid)] = 0
        return indices

    def picture(self, values: NDArray[np.uint8], grid: Grid) -> IndexedPicture:
        """Return the entries with the first levels. Blanked pixels may borrow an unused entry."""
        indices, blanked = self.indices(values, grid), self._blanked(grid)
        levels = self._first_levels() * np.uint8(not self.looks[0].is_dark)
        if blanked is not None and blanked.any() and levels.any(axis=1).all():
            unused = np.setdiff1d(np.arange(256), indices[~blanked])
            if len(unused):
                indices[blanked], levels[unused[-1]] = unused[-1], 0
        return IndexedPicture(indices, levels)

    def rgb(self, values: NDArray[np.uint8], grid: Grid) -> NDArray[np.uint8]:
        indices, blanked = self._lit_indices(values, grid), self._blanked(grid)
        if self.changes:
            changes = self._changes()
            changes = changes.only(changes.entries != PEL_MASK_ENTRY)
            table = to_rgb8(np.concatenate([self._first_levels(), changes.levels]))
            rgb = table.take(_versions(indices, grid, changes), axis=0)
        else:
            rgb = _colored(indices, to_rgb8(self._first_levels()))
        if blanked is not None:
            rgb[blanked] = 0
        if any(look.is_dark for look in self.looks.values()):
            rgb[self._are_dark(grid)] = 0
        return rgb

    def _first_levels(self) -> NDArray[np.uint8]:
        return np.frombuffer(self.entries, np.uint8).reshape(256, 3)

    def _changes(self) -> _Changes:
        packed = np.array(self.changes, "<i8")
        # A change of timing can set the dot back.
        places = np.maximum.accumulate(packed >> DOT_SHIFT)
        levels = packed.view(np.uint8).reshape(-1, 8)[:, :3]
        return _Changes(places, packed >> ENTRY_SHIFT & 0x1FF, levels)

    def _stretches(self, grid: Grid) -> list[tuple[slice, Look]]:
        """Return each look that some rows have, with those rows."""
        if len(self.looks) == 1:
            return [(slice(None), self.looks[0])]
        starts = np.searchsorted(grid.lines, list(self.looks)).tolist()
        stops = [*starts[1:], len(grid.lines)]
        return [
            (slice(start, stop), look)
            for start, stop, look in zip(starts, stops, self.looks.values(), strict=True)
            if start < stop
        ]

    def _lit_indices(self, values: NDArray[np.uint8], grid: Grid) -> NDArray[np.uint8]:
        indices = np.empty((len(grid.lines), len(grid.dots)), np.uint8)
        for rows, look in self._stretches(grid):
            if values.shape[1] < len(grid.dots):
                indices[rows] = look.overscan
            indices[rows, grid.picture] = _translated(values[rows], look.dac_indices)
        if self.changes and PEL_MASK_ENTRY in (changes := self._changes()).entries:
            changes = changes.only(changes.entries == PEL_MASK_ENTRY)
            masks = np.append(np.uint8(self.pel_mask), changes.levels[:, 0])
            places = _place(grid.lines[:, None], _dots_of_dac(grid))
            indices &= masks.take(np.searchsorted(changes.places, places, "right"))
        elif self.pel_mask != 0xFF:
            indices &= self.pel_mask
        return indices

    def _are_dark(self, grid: Grid) -> NDArray[np.bool_]:
        are_dark = np.zeros(len(grid.lines), bool)
        for rows, look in self._stretches(grid):
            are_dark[rows] = look.is_dark
        return are_dark

    def _blanked(self, grid: Grid) -> NDArray[np.bool_] | None:
        """Return None in the usual case: only the picture is wanted, and no blank cuts into it."""
        stretches = self._stretches(grid)
        if grid.picture == slice(0, len(grid.dots)) and all(
            look.horizontal.is_lit_through(grid.dots[-1])
            and look.vertical.is_lit_through(grid.lines[-1])
            for _, look in stretches
        ):
            return None
        blanked = np.empty((len(grid.lines), len(grid.dots)), bool)
        for rows, look in stretches:
            lines = grid.lines[rows, None]
            blanked[rows] = look.vertical.is_blank(lines) | look.horizontal.is_blank(grid.dots)
        return blanked


def _place(lines: NDArray[np.intp] | int, dots: NDArray[np.intp] | int) -> NDArray[np.int64]:
    return np.asarray(lines, np.int64) << _DOT_BITS | dots


def _dots_of_dac(grid: Grid) -> NDArray[np.intp]:
    """The side borders take the DAC as the picture's nearest pixel does."""
    inside = grid.dots[grid.picture]
    return grid.dots.clip(0, inside[-1] if len(inside) else None)


def _versions(indices: NDArray[np.uint8], grid: Grid, changes: _Changes) -> NDArray[np.int32]:
    """Return each pixel's colour: its entry, or 256 + the number of the last change to that."""
    dots, numbers = _dots_of_dac(grid), np.arange(len(changes.places))
    by_start = np.searchsorted(changes.places, _place(grid.lines, 0), "right")
    by_end = np.searchsorted(changes.places, _place(grid.lines, dots[-1]), "right")
    next_rows = np.searchsorted(by_start, numbers, "right")  # the first to start after each

    changed, columns = np.unique(changes.entries, return_inverse=True)
    latest = np.tile(changed.astype(np.int32), (len(grid.lines) + 1, 1))
    latest[next_rows, columns] = 256 + numbers
    palettes = np.tile(np.arange(256, dtype=np.int32), (len(grid.lines), 1))
    palettes[:, changed] = np.maximum.accumulate(latest[:-1], axis=0)
    cells = indices + 256 * np.arange(len(grid.lines))[:, None]
    versions = palettes.take(cells)

    # Pixels whose entry changed within their own line are few, and are looked up one by one.
    is_within = (next_rows > 0) & (numbers < by_end[next_rows - 1])
    if is_within.any():
        is_unsettled = np.zeros(palettes.shape, bool)
        is_unsettled[next_rows[is_within] - 1, changes.entries[is_within]] = True
        rows, xs = np.nonzero(is_unsettled.take(cells))
        made = np.searchsorted(changes.places, _place(grid.lines[rows], dots[xs]), "right")
        keys = np.sort(changes.entries << 32 | numbers)
        entries = indices[rows, xs].astype(np.int64)
        last = np.append(-1, keys)[np.searchsorted(keys, entries << 32 | made)]
        versions[rows, xs] = np.where(last >> 32 == entries, 256 + (last & 0xFFFFFFFF), entries)
    return versions


def _colored(indices: NDArray[np.uint8], palette_rgb8: NDArray[np.uint8]) -> NDArray[np.uint8]:
    """Translate bytes, as `take` would first copy the indices to eight times their size."""
    # Most scan lines of a 200-row mode repeat the one above, and copying is cheaper than colouring.
    is_new = np.append(True, (indices[1:] != indices[:-1]).any(axis=1))
    if 3 * np.count_nonzero(is_new) < 2 * len(is_new):
        return _colored(indices[is_new], palette_rgb8).take(is_new.cumsum() - 1, axis=0)
    rgb, entries = np.empty((*indices.shape, 3), np.uint8), bytearray(indices.data)
    for channel, levels in enumerate(palette_rgb8.T):
        rgb.reshape(-1, 3)[:, channel] = np.frombuffer(
            entries.translate(levels.tobytes()), np.uint8
        )
    return rgb


def _translated(values: NDArray[np.uint8], table: bytes) -> NDArray[np.uint8]:
    if table == _UNCHANGED:
        return values
    translated = bytearray(np.ascontiguousarray(values).data).translate(table)
    return np.frombuffer(translated, np.uint8).reshape(values.shape)
