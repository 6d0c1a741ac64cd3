"""The cuts of the median-cut methods, replayed one at a time."""

from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from vgaquant.depth import to_dac6
from vgaquant.errors import UsageError
from vgaquant.kernels.types import EUCLIDEAN
from vgaquant.picture import IndexedPicture
from vgaquant.pixels import Rgb8
from vgaquant.quantizers.histogram import Grid, Histogram, count_cells
from vgaquant.quantizers.methods import heckbert, kruger, mmcq
from vgaquant.quantizers.methods.common.boxes import Box, Partition, Split
from vgaquant.quantizers.methods.median_cut import DAC_GRID, cut_boxes


class Cut(NamedTuple):
    """Why a box was chosen, and where it was cut."""

    reason: str
    axis: int
    """0 is red, 1 green and 2 blue."""
    rule: str
    """How the axis and the place were chosen."""
    lower: NDArray[np.int64]
    """The pixels of the lower half at each of the method's 32 or 64 levels on the axis."""
    upper: NDArray[np.int64]


class _Boxes(NamedTuple):
    picture: IndexedPicture
    low: Rgb8
    """(n, 3): the darkest corner of each box."""
    high: Rgb8
    parent: int


class Step(_Boxes):
    """Median cut with n boxes. The last box has just been cut from box `parent`."""

    cut: Cut | None = None  # not a fifth field, as programs unpack a step into four


def _least_error_partition(cells: Histogram, count: int) -> Partition:
    """Work the default method's splits out from its result, as its kernel keeps no record."""
    last_box_of_cell, parents = cut_boxes(cells, count, EUCLIDEAN)
    descends = np.eye(len(parents), dtype=bool)  # [a, b]: whether box b comes out of box a
    for box in range(len(parents) - 1, 0, -1):
        descends[parents[box]] |= descends[box]
    parts = Partition(cells)
    for newest, place in enumerate(parents.tolist()[1:], start=1):
        box = parts.boxes[place]
        is_upper = descends[newest].take(last_box_of_cell.take(box.cells))
        lower, upper = (Box.tight(box.table.compress(half, 1)) for half in (~is_upper, is_upper))
        axis = int(np.less(lower.high, upper.low).argmax())
        parts.split(place, "cutting it removes the most error", axis, lower, upper)
    return parts


def _mean(cells: Histogram, box: Box) -> NDArray[np.floating]:
    return cells.moments[box.cells, 1:].sum(axis=0) / box.pixels


def _mean_of_centres(cells: Histogram, box: Box) -> NDArray[np.integer]:
    middle = np.add(box.low, box.high) / 2
    levels = box.table[:3] @ box.counts / box.pixels if box.pixels else middle
    return (8 * levels + 4).astype(int)


def _corners_of_colors(cells: Histogram, box: Box) -> NDArray[np.integer]:
    colors = cells.colors.T.take(box.cells, axis=1)
    return np.array([colors.min(axis=1), colors.max(axis=1)])


def _corners_of_cells(cells: Histogram, box: Box) -> NDArray[np.integer]:
    return 8 * np.array([box.low, box.high]) + [[0], [7]]


class _Variant(NamedTuple):
    grid: Grid
    partition: Callable[[Histogram, int], Partition]
    rule: str
    color: Callable[[Histogram, Box], NDArray[np.number]] = _mean
    corners: Callable[[Histogram, Box], NDArray[np.integer]] = _corners_of_cells


_AT_THE_MEDIAN = "its longest side, at the median"
_VARIANTS = {
    "median-cut": _Variant(
        DAC_GRID, _least_error_partition, "where the halves differ most", _mean, _corners_of_colors
    ),
    "kruger": _Variant(
        kruger.GRID, kruger.partition, _AT_THE_MEDIAN, lambda _, box: kruger.color_of(box)
    ),
    "heckbert": _Variant(heckbert.GRID, heckbert.partition, _AT_THE_MEDIAN),
    "mmcq": _Variant(
        heckbert.GRID,
        mmcq.partition,
        "its longest side, between the median and the far end",
        _mean_of_centres,
    ),
}


def steps(rgb8: Rgb8, colors: int, method: str = "median-cut") -> Iterator[Step]:
    if method not in _VARIANTS:
        *others, last = _VARIANTS
        raise UsageError(f"{method} has no cuts to show; {', '.join(others)} and {last} have")
    return _replay(rgb8, colors, _VARIANTS[method])


def _replay(rgb8: Rgb8, colors: int, variant: _Variant) -> Iterator[Step]:
    grid = variant.grid
    cells = count_cells([rgb8.reshape(-1, 3)], grid)
    keys = sum(grid.keys[channel].take(rgb8[..., channel]) for channel in range(3))
    cell_of_pixel = cells.keys.searchsorted(keys)
    box_of_cell = np.zeros(len(cells), np.uint8)
    palette, corners = np.zeros((colors, 3), np.uint8), np.zeros((2, colors, 3), np.uint8)

    def put(place: int, box: Box) -> None:
        box_of_cell[box.cells] = place
        palette[place] = to_dac6(variant.color(cells, box))
        corners[:, place] = variant.corners(cells, box)

    def step(count: int, parent: int) -> Step:
        picture = IndexedPicture(
            np.asarray(box_of_cell.take(cell_of_pixel)), palette[:count].copy()
        )
        low, high = corners[:, :count].copy()
        return Step(picture, low, high, parent)

    put(0, Box.around(cells))
    yield step(1, 0)
    splits = variant.partition(cells, min(colors, len(cells))).splits
    for newest, split in enumerate(splits, start=1):
        put(split.place, split.lower)
        put(newest, split.upper)
        after = step(newest + 1, split.place)
        after.cut = _described(split, variant)
        yield after


def _described(split: Split, variant: _Variant) -> Cut:
    levels = int(variant.grid.levels.max()) + 1
    lower, upper = (
        np.bincount(half.table[split.axis], half.counts, levels).astype(np.int64)
        for half in (split.lower, split.upper)
    )
    return Cut(split.reason, split.axis, variant.rule, lower, upper)
