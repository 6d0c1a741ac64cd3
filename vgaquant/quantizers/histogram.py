"""Colour space divided into cells, and the pixels counted in them."""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property
from itertools import chain
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from vgaquant import kernels
from vgaquant.depth import snap, to_dac6
from vgaquant.kernels.types import MOST_COUNTED_PIXELS, Bytes, KeyTable, Moments
from vgaquant.pixels import Rgb8, at_most, pack, unpack

_VALUES = np.arange(256)
_SORTED_AT_ONCE = 1 << 18


class Grid(NamedTuple):
    """For each channel and 8-bit value: its level, and what that adds to the cell's key."""

    levels: Bytes
    keys: KeyTable
    size: int

    @classmethod
    def of(cls, levels: NDArray[np.integer], keys: NDArray[np.integer]) -> "Grid":
        return cls(levels.astype(np.uint8), keys.astype(np.int32), int(keys[:, -1].sum()) + 1)

    @classmethod
    def of_top_bits(cls, red: int, green: int, blue: int) -> "Grid":
        """Cells of equal size, keyed red first."""
        levels = _VALUES >> 8 - np.array([[red], [green], [blue]])
        return cls.of(levels, levels << np.array([[green + blue], [blue], [0]]))

    @classmethod
    def of_dac_levels(cls, bits: int) -> "Grid":
        """At 6 bits a cell is all the colours nearest to one DAC colour; at 5, to eight."""
        levels = np.tile(to_dac6(_VALUES).astype(int) >> 6 - bits, (3, 1))
        return cls.of(levels, levels << np.array([[2 * bits], [bits], [0]]))


@dataclass(frozen=True)
class Histogram:
    """The occupied cells in ascending order of key. With no grid, each colour is a cell."""

    grid: Grid | None
    keys: NDArray[np.int32]
    moments: Moments

    def __len__(self) -> int:
        return len(self.keys)

    @property
    def counts(self) -> NDArray[np.int64]:
        return self.moments[:, 0]

    @cached_property
    def means(self) -> NDArray[np.float64]:
        return (self._moment_rows[1:] / self._moment_rows[0]).T

    @cached_property
    def colors(self) -> Rgb8:
        """The means, rounded. Each lies inside its cell."""
        return kernels.average(self.moments)

    @cached_property
    def levels(self) -> Bytes:
        """(n, 3): where each cell lies on the grid."""
        if self.grid is None:
            return self.colors
        levels = np.empty((len(self), 3), np.uint8)
        for channel in range(3):
            levels[:, channel] = self.grid.levels[channel].take(self.colors[:, channel])
        return levels

    def shown(self, dac_bits: int) -> Rgb8:
        """The colours nearest to the means that a DAC can show."""
        return snap(self.means, dac_bits)

    def recounted(self, counts: NDArray[np.floating]) -> "Histogram":
        """The same cells with these counts, rounded up, each at its rounded mean."""
        moments = np.empty_like(self.moments)
        moments[:, 0] = whole = np.ceil(counts).astype(np.int64)
        for channel in range(3):
            np.multiply(whole, self.colors[:, channel], out=moments[:, 1 + channel])
        recounted = Histogram(self.grid, self.keys, moments)
        vars(recounted).update(colors=self.colors)  # as if cached already
        return recounted

    def totals(self, groups: NDArray[np.integer], count: int) -> NDArray[np.float64]:
        """Return the (count, 4) moments of the groups that the cells belong to."""
        if groups.dtype == np.uint8:
            return kernels.add_up(np.ascontiguousarray(groups, np.uint8), self.moments)[
                :count
            ].astype(float)
        groups = groups.astype(np.intp)
        return np.array([np.bincount(groups, row, count) for row in self._moment_rows], float).T

    def group_means(self, groups: NDArray[np.integer], count: int) -> NDArray[np.float64]:
        """Return the mean colour of the pixels in each group; black for an empty one."""
        totals = self.totals(groups, count)
        return totals[:, 1:] / np.maximum(totals[:, :1], 1)

    @cached_property
    def _moment_rows(self) -> NDArray[np.float64]:
        return np.ascontiguousarray(self.moments.T, float)


def count_cells(
    pixels: Iterable[Rgb8], grid: Grid, step: int = 1, worths: Bytes | None = None
) -> Histogram:
    """Count runs of (n, 3) pixels into the cells of `grid`. `kernels.histogram` has the rest."""
    runs = at_most(MOST_COUNTED_PIXELS // (1 if worths is None else int(worths.max())), pixels)
    parts = (kernels.histogram(run, grid.keys, step, worths) for run in runs)
    first = next(parts)
    if (second := next(parts, None)) is None:
        return Histogram(grid, *first)
    sums = np.zeros((grid.size, 4), np.int64)
    for keys, moments in chain([first, second], parts):
        sums[keys] += moments
    occupied = np.flatnonzero(sums[:, 0])
    return Histogram(grid, occupied.astype(np.int32), sums[occupied])


def count_colors(pixels: Iterable[Rgb8]) -> Histogram:
    """Count each distinct colour. For pictures known to have few: memory follows their number."""

    def count(run: Rgb8) -> tuple[NDArray[np.int32], Moments]:
        keys, counts = np.unique(pack(run), return_counts=True)
        return keys, np.column_stack([counts, unpack(keys) * counts[:, None]]).astype(np.int64)

    return Histogram(None, *_merged(map(count, at_most(_SORTED_AT_ONCE, pixels))))


def _merged(
    parts: Iterable[tuple[NDArray[np.int32], Moments]],
) -> tuple[NDArray[np.int32], Moments]:
    parts = iter(parts)
    keys, moments = next(parts)
    for more_keys, more_moments in parts:
        union = np.union1d(keys, more_keys)
        sums = np.zeros((len(union), 4), np.int64)
        sums[union.searchsorted(keys)] = moments
        sums[union.searchsorted(more_keys)] += more_moments
        keys, moments = union, sums
    return keys, moments
