"""Boxes in colour space, for the methods that cut them by a simple rule."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from vgaquant.quantizers.colormap import ColorMap
from vgaquant.quantizers.histogram import Histogram

RED, GREEN, BLUE = range(3)
_COUNT, _CELL = 3, 4


@dataclass(frozen=True)
class Box:
    """Some cells, and the inclusive range of levels that holds them on each axis."""

    table: NDArray[np.int64]
    """A column for each cell: its three levels, its pixel count, its place in the histogram."""
    low: tuple[int, ...]
    high: tuple[int, ...]
    pixels: int

    @classmethod
    def around(cls, cells: Histogram) -> "Box":
        return cls.tight(np.vstack([cells.levels.T, cells.counts, np.arange(len(cells))]))

    @classmethod
    def tight(cls, table: NDArray[np.int64]) -> "Box":
        low, high = table[:3].min(axis=1).tolist(), table[:3].max(axis=1).tolist()
        return cls(table, tuple(low), tuple(high), int(table[_COUNT].sum()))

    @property
    def counts(self) -> NDArray[np.int64]:
        return self.table[_COUNT]

    @property
    def cells(self) -> NDArray[np.int64]:
        """Their places in the histogram."""
        return self.table[_CELL]

    @property
    def occupied(self) -> int:
        return self.table.shape[1]

    @property
    def sides(self) -> list[int]:
        return [high - low for low, high in zip(self.low, self.high, strict=True)]

    def running_counts(self, axis: int) -> NDArray[np.float64]:
        """The pixels at or below each level of `axis`, from level 0."""
        return np.bincount(self.table[axis], self.counts).cumsum()

    def cut(self, axis: int, last_level: int, *, shrink: bool = True) -> tuple["Box", "Box"]:
        """Return the part up to `last_level` on `axis`, and the rest."""
        is_lower = self.table[axis] <= last_level
        lower, upper = self.table.compress(is_lower, axis=1), self.table.compress(~is_lower, axis=1)
        if shrink:
            return Box.tight(lower), Box.tight(upper)
        below = int(lower[_COUNT].sum())
        lower_high = (*self.high[:axis], last_level, *self.high[axis + 1 :])
        upper_low = (*self.low[:axis], last_level + 1, *self.low[axis + 1 :])
        return (
            Box(lower, self.low, lower_high, below),
            Box(upper, upper_low, self.high, self.pixels - below),
        )


class Split(NamedTuple):
    """The box at `place` was cut across `axis`, for the `reason` that it was chosen."""

    place: int
    reason: str
    axis: int
    lower: Box
    upper: Box


class Partition:
    """Boxes, and the splits that made them. A lower half keeps its place; an upper goes last."""

    def __init__(self, cells: Histogram) -> None:
        self.boxes = [Box.around(cells)]
        self.splits: list[Split] = []

    def split(self, place: int, reason: str, axis: int, lower: Box, upper: Box) -> None:
        self.splits.append(Split(place, reason, axis, lower, upper))
        self.boxes[place] = lower
        self.boxes.append(upper)


def box_of_each_cell(boxes: list[Box]) -> NDArray[np.intp]:
    places = np.concatenate([box.cells for box in boxes])
    numbers = np.empty(len(places), np.intp)
    numbers[places] = np.repeat(np.arange(len(boxes)), [box.occupied for box in boxes])
    return numbers


def centre_means(cells: Histogram, boxes: list[Box], bits: tuple[int, int, int]) -> ColorMap:
    """Colour each box as if its pixels lay at their cells' centres, or by its own if empty."""
    entries = box_of_each_cell(boxes)
    sums = [np.bincount(entries, levels * cells.counts, len(boxes)) for levels in cells.levels.T]
    pixels = np.array([[box.pixels] for box in boxes])
    middles = np.array([np.add(box.low, box.high) for box in boxes]) / 2
    levels = np.divide(np.transpose(sums), pixels, out=middles, where=pixels > 0)
    return ColorMap((levels + 0.5) * (256 >> np.array(bits)), cells.grid, entries, cells.keys)
