"""Counting pixels into cells, and dividing the cells."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from vgaquant.kernels.pure.nearest import CHUNK, cell_keys, locate
from vgaquant.kernels.types import EUCLIDEAN, Bytes, KeyTable, Matrix, Metric, Moments, Space

_POINT_BITS_IN_A_SLICE = 5
_UNCUTTABLE = -2  # rounding can take a real gain down to -1


def histogram(
    pixels: Bytes, keys: KeyTable, step: int = 1, worths: Bytes | None = None
) -> tuple[NDArray[np.int32], Moments]:
    """Count every `step`-th of (n, 3) pixels. Returns the cells' keys, ascending, and moments.

    With `worths`, a pixel counts `worths[n]` times, where n is how far the sum of its channels is
    from that of the pixel before it, up to 255.
    """
    size = int(keys.max(axis=1).sum()) + 1
    moments = np.zeros((4, size))  # exact: a float64 holds whole numbers up to 2**53
    for first in range(0, len(pixels), CHUNK * step):
        chunk = pixels[first : first + CHUNK * step : step]
        cells = cell_keys(chunk, keys).astype(np.intp)
        amounts = [None, *chunk.T]
        if worths is not None:
            before = pixels.take(first - 1 + step * np.arange(len(chunk)), axis=0, mode="clip")
            red, green, blue = (chunk.astype(np.int16) - before).T
            jumps = np.abs(red + green + blue)
            worth = worths.take(jumps, mode="clip").astype(float)
            amounts = [worth, *(worth * channel for channel in chunk.T)]
        for moment, weights in zip(moments, amounts, strict=True):
            moment += np.bincount(cells, weights, size)
    occupied = np.flatnonzero(moments[0])
    return occupied.astype(np.int32), np.ascontiguousarray(moments[:, occupied].T, np.int64)


def add_up(groups: Bytes, moments: Moments) -> Moments:
    """Return the (256, 4) sums of the moments in each group."""
    return np.column_stack([np.bincount(groups, row, 256) for row in moments.T]).astype(np.int64)


def average(moments: Moments) -> Bytes:
    """Return the (n, 3) mean colours, rounded. With no pixels, a colour is black."""
    means = moments[:, 1:] / np.maximum(moments[:, :1], 1)
    return np.clip(means + 0.5, 0, 255).astype(np.uint8, order="C")


class _Cut(NamedTuple):
    gain: int
    axis: int
    last_level: int


def cut(moments: Moments, levels: Bytes, boxes: int, metric: Metric) -> tuple[Bytes, Bytes]:
    """Divide cells into at most `boxes` boxes: along a space's axes, or else between `levels`.

    `levels` are (3, 256): for each channel, the level of each value.

    Each step makes the one cut that removes most squared error. Ties go to the earliest box,
    then axis, then level. The lower part keeps the box's number and the upper takes the next.
    Returns the box of each cell, and for each box the one that it was cut from.
    """
    colors = average(moments)
    if not isinstance(metric, Space):
        return _cut(levels[range(3), colors], moments, boxes, metric)
    points, counts = locate(colors, metric)[:, :3], moments[:, :1]
    slices = (points >> _POINT_BITS_IN_A_SLICE).astype(np.uint8)
    return _cut(slices, np.hstack([counts, counts * points >> 4]), boxes, EUCLIDEAN)


def _cut(levels: Bytes, moments: Moments, boxes: int, metric: Matrix) -> tuple[Bytes, Bytes]:
    span = int(levels.max()) + 1
    # For each cell, the 3 axes x 4 moments that it adds to in a box's table of slices.
    slots = levels[:, :, None] + span * np.arange(12, dtype=np.uint16).reshape(3, 4)
    amounts = moments.astype(float)

    def best_cut(cells: NDArray[np.intp]) -> _Cut:
        if len(cells) == 1:
            return _Cut(_UNCUTTABLE, 0, 0)
        slices = np.bincount(
            slots.take(cells, axis=0).ravel(),
            amounts.take(cells.repeat(3), axis=0).ravel(),
            12 * span,
        )
        return _best_cut(slices.astype(np.int64).reshape(3, 4, span), metric)

    members = [np.arange(len(levels))]
    cuts = [best_cut(members[0])]
    gains = [cuts[0].gain]
    parents = [0]
    while len(members) < boxes and (gain := max(gains)) != _UNCUTTABLE:
        box = gains.index(gain)
        cells = members[box]
        is_lower = levels[cells, cuts[box].axis] <= cuts[box].last_level
        members[box] = cells[is_lower]
        members.append(cells[~is_lower])
        cuts[box] = best_cut(members[box])
        cuts.append(best_cut(members[-1]))
        gains[box] = cuts[box].gain
        gains.append(cuts[-1].gain)
        parents.append(box)

    box_of_cell = np.empty(len(levels), np.uint8)
    for box, cells in enumerate(members):
        box_of_cell[cells] = box
    return box_of_cell, np.array(parents, np.uint8)


def _best_cut(slices: NDArray[np.int64], metric: Matrix) -> _Cut:
    """Choose among the planes between a box's (axis, moment, level) slices."""
    running = slices.cumsum(axis=2)
    count, *sums = running[0, :, -1].tolist()
    # Sums about the box's mean are small enough to square.
    mean = np.array([[total // count] for total in sums])
    below = running[:, 0]
    lower = running[:, 1:] - mean * running[:, :1]
    upper = lower[:, :, -1:] - lower
    explained = np.einsum("acl,acl->al", lower, metric @ lower) // np.maximum(below, 1)
    explained += np.einsum("acl,acl->al", upper, metric @ upper) // np.maximum(count - below, 1)
    explained[below % count == 0] = -1  # one side would be empty
    axis, level = divmod(int(explained.argmax()), explained.shape[1])
    if explained[axis, level] < 0:
        return _Cut(_UNCUTTABLE, 0, 0)
    whole = lower[0, :, -1]
    return _Cut(int(explained[axis, level] - whole @ metric @ whole // count), axis, level)
