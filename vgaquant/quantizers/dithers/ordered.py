"""Ordered dither for any palette, with Bayer's 8x8 thresholds (1973).

A pixel's entry depends only on its colour, its place and the palette, so the still parts of an
animation stay still.

A colour is a mix of its nearest entry and a point further out in the same direction, about where
the next entry should be. The threshold picks one of the two. If it picks the point, that is
split in the same way, with the part of the threshold that is still unused.
"""

import numpy as np
from numpy.typing import NDArray

from vgaquant import kernels
from vgaquant.kernels.types import Bytes, Palette
from vgaquant.pixels import Rgb8, bands
from vgaquant.quantizers.source import Source

_SPLITS = 3
_LEAST_SHARE = 1 / 16  # a rarer entry would show as stray dots
_GREATEST_SHARE = 1 / 2


def _bayer_thresholds() -> NDArray[np.float32]:
    ranks = np.zeros((1, 1))
    for _ in range(3):
        ranks = np.block([[4 * ranks, 4 * ranks + 2], [4 * ranks + 3, 4 * ranks + 1]])
    return ((ranks + 0.5) / ranks.size).astype(np.float32)


_THRESHOLDS = _bayer_thresholds()


def dither(source: Source, palette: Palette, strength: float) -> Bytes:
    height, width, _ = source.rgb8.shape
    spacing = _spacing(palette.colors)
    tile = np.tile(_THRESHOLDS / np.float32(strength), width // 8 + 1)[:, :width]
    indices = np.empty((height, width), np.uint8)
    for rows in bands(height, width):
        thresholds = tile.take(np.arange(rows.start, rows.stop) % 8, axis=0)
        if source.held is not None:
            thresholds[source.held[rows]] = 1
        pixels = source.rgb8[rows].reshape(-1, 3)
        found = _choose(pixels, thresholds.ravel(), palette, spacing, _SPLITS)
        indices[rows] = found.reshape(-1, width)
    return indices


def _choose(
    pixels: Rgb8,
    thresholds: NDArray[np.float32],
    palette: Palette,
    spacing: NDArray[np.float32],
    splits: int,
) -> Bytes:
    entries = kernels.remap(pixels, palette)
    if not splits:
        return entries
    may_leave = np.flatnonzero(thresholds < _GREATEST_SHARE)
    own = entries.take(may_leave)
    nearest = palette.colors.astype(np.float32).take(own, axis=0)
    away = pixels.take(may_leave, axis=0) - nearest
    distance = np.sqrt(np.einsum("nc,nc->n", away, away))
    share = np.clip(distance / spacing.take(own), _LEAST_SHARE, _GREATEST_SHARE)

    leaves = np.flatnonzero(thresholds.take(may_leave) < share)
    leavers, share = may_leave.take(leaves), share.take(leaves)
    further = nearest.take(leaves, axis=0) + away.take(leaves, axis=0) / share[:, None]
    further8 = (np.clip(further, 0, 255) + 0.5).astype(np.uint8)
    unused = (thresholds.take(leavers) / share).astype(np.float32)
    entries[leavers] = _choose(further8, unused, palette, spacing, splits - 1)
    return entries


def _spacing(colors: Rgb8) -> NDArray[np.float32]:
    """The distance from each entry to the nearest different one."""
    points = colors.astype(np.float32)
    lengths = np.square(points).sum(axis=1)
    squared = lengths[:, None] + lengths - 2 * points @ points.T
    return np.sqrt(squared.min(axis=1, where=squared > 0, initial=3 * 255**2))
