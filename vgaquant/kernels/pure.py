"""The kernels in NumPy: the definitions that the C twins must match."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from vgaquant.kernels.types import NO_ENTRY, Bytes, KeyTable, Metric, Moments, Target, Weights

BACKEND = "NumPy"

_CHUNK = 1 << 18  # pixels at a time; bounds the memory that a large picture needs
_MOST_DISTANCES = 1 << 16  # at a time; they fit the cache, and BLAS starts no threads for them
_LIGHTNESS = np.array([3, 6, 1], np.int32)
_UNCUTTABLE = -2  # rounding can take a real gain down to -1


def histogram(pixels: Bytes, keys: KeyTable, step: int = 1) -> tuple[NDArray[np.int32], Moments]:
    """Count every `step`-th of (n, 3) pixels. Returns the cells' keys, ascending, and moments."""
    pixels = pixels[::step]
    size = int(keys.max(axis=1).sum()) + 1
    moments = np.zeros((4, size))  # exact: a float64 holds whole numbers up to 2**53
    for first in range(0, len(pixels), _CHUNK):
        chunk = pixels[first : first + _CHUNK]
        cells = _cell_keys(chunk, keys).astype(np.intp)
        for moment, weights in zip(moments, (None, *chunk.T), strict=True):
            moment += np.bincount(cells, weights, size)
    occupied = np.flatnonzero(moments[0])
    return occupied.astype(np.int32), np.ascontiguousarray(moments[:, occupied].T, np.int64)


class _Cut(NamedTuple):
    gain: int
    axis: int
    last_level: int


def cut(levels: Bytes, moments: Moments, boxes: int, metric: Metric) -> tuple[Bytes, Bytes]:
    """Divide cells at (n, 3) `levels` into at most `boxes` boxes.

    Each step makes the one cut that removes most squared error. Ties go to the earliest box,
    then axis, then level. The lower part keeps the box's number and the upper takes the next.
    Returns the box of each cell, and for each box the one that it was cut from.
    """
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


def _best_cut(slices: NDArray[np.int64], metric: Metric) -> _Cut:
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


def remap(pixels: Bytes, palette: Target) -> Bytes:
    """Return the entry for each of (n, 3) pixels."""
    find = _finder(palette)
    indices = np.empty(len(pixels), np.uint8)
    for first in range(0, len(pixels), _CHUNK):
        indices[first : first + _CHUNK] = find(pixels[first : first + _CHUNK])
    return indices


def diffuse(
    rgb8: Bytes, palette: Target, shares: Bytes, weights: Weights, caps: NDArray[np.int16]
) -> Bytes:
    """Map (h, w, 3) pixels row by row, left to right, passing each one's error on.

    Errors are kept in sixteenths of a level, and limited in each channel to the `caps` of the
    entry chosen. `shares` are the 128ths of it that each pixel passes on; a pixel whose share is
    0 takes none either.

    A pixel depends only on pixels with a smaller x + 2y, so each such diagonal is one step.
    """
    height, width = shares.shape
    pixels, flat_shares = rgb8.reshape(-1, 3), shares.reshape(-1, 1)
    find = _finder(palette)
    entries = 16 * palette.colors.astype(np.int32)
    right, below_left, below, below_right = weights
    indices = np.empty(height * width, np.uint8)
    # The errors of the last three diagonals. Row y is at y + 1, below a row of zeros.
    last, second, third = np.zeros((3, height + 1, 3), np.int32)
    row_offsets = (width - 2) * np.arange(height)

    for diagonal in range(width + 2 * height - 2):
        top, bottom = max(0, (diagonal - width + 2) // 2), min(height, diagonal // 2 + 1)
        here, above = slice(top + 1, bottom + 1), slice(top, bottom)
        places = diagonal + row_offsets[above]
        share = flat_shares.take(places, axis=0).astype(np.int32)
        carried = right * last[here] + below_left * last[above]
        carried += below * second[above] + below_right * third[above] + 128
        wanted = (carried >> 8) * (share > 0) + 16 * pixels.take(places, axis=0).astype(np.int32)
        wanted = np.minimum(np.maximum(wanted, 0), 16 * 255)
        indices[places] = found = find((wanted + 8) >> 4)

        last, second, third = third, last, second
        last[max(0, top - 1) : top + 1] = 0  # rows that have run off the right edge
        cap = caps.take(found)[:, None]
        error = np.minimum(np.maximum(wanted - entries.take(found, axis=0), -cap), cap)
        last[here] = (error * share + 64) >> 7
    return indices.reshape(height, width)


def pattern(
    pixels: Bytes, palette: Target, thresholds: Bytes, spacing: Bytes, strength: int
) -> Bytes:
    """Map (n, 3) pixels, each by itself, so that even thresholds of 0..255 mix their colours.

    A colour is mixed from its own entry and a partner: the entry of a point further out in the
    same direction, about as far as its own entry's `spacing`. The partner's share is how far
    the colour lies towards it, times `strength` / 256. Low thresholds take the lighter of the
    two, so the pattern runs on unbroken where they swap roles.
    """
    find, entries = _finder(palette), palette.colors.astype(np.int32)
    indices = np.empty(len(pixels), np.uint8)
    for first in range(0, len(pixels), _CHUNK):
        part = slice(first, first + _CHUNK)
        own = find(pixels[part])
        entry = entries.take(own, axis=0)
        away = pixels[part] - entry
        red, green, blue = np.abs(away).T
        distance = np.maximum(np.maximum(red, green), np.maximum(blue, 1))
        # From 2 to 8 times as far out: a partner beyond that would show as stray dots.
        sixteenths = np.clip(16 * spacing.take(own).astype(np.int32) // distance, 32, 128)
        partner = find(np.clip(entry + ((away * sixteenths[:, None] + 8) >> 4), 0, 255))

        step = entries.take(partner, axis=0) - entry
        threshold = np.where(step @ _LIGHTNESS > 0, thresholds[part], 255 - thresholds[part])
        towards, length = np.einsum("nc,nc->n", away, step), np.einsum("nc,nc->n", step, step)
        indices[part] = np.where(threshold * length < strength * towards, partner, own)
    return indices


def _cell_keys(pixels: NDArray[np.integer], keys: KeyTable) -> NDArray[np.int32]:
    return keys[0].take(pixels[:, 0]) + keys[1].take(pixels[:, 1]) + keys[2].take(pixels[:, 2])


def _finder(palette: Target) -> Callable[[NDArray[np.integer]], NDArray[np.integer]]:
    """Return a function from (n, 3) colours to their entries."""
    # |p - e|² = |p|² - 2 p·e + |e|², and |p|² is the same for every entry. The rest is a
    # matrix product of whole numbers below 2**24, which float32 holds exactly.
    entries = palette.colors.astype(np.int32)
    weighted = entries @ palette.metric
    terms = np.vstack([-2 * weighted.T, (weighted * entries).sum(axis=1)]).astype(np.float32)
    step = _MOST_DISTANCES // len(entries)

    def nearest(colors: NDArray[np.integer]) -> NDArray[np.integer]:
        points, found = np.ones((len(colors), 4), np.float32), np.empty(len(colors), np.intp)
        points[:, :3] = colors
        for first in range(0, len(colors), step):
            (points[first : first + step] @ terms).argmin(axis=1, out=found[first : first + step])
        return found

    if palette.lookup is None:
        return nearest
    keys, table = palette.lookup

    def look_up(colors: NDArray[np.integer]) -> NDArray[np.integer]:
        found = table.take(_cell_keys(colors, keys))
        if (missing := found == NO_ENTRY).any():
            found[missing] = nearest(colors[missing])
        return found

    return look_up
