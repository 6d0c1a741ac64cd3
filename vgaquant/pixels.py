"""Helpers for arrays of true-colour pixels."""

from collections.abc import Iterable, Iterator

import numpy as np
from numpy.typing import NDArray

Rgb8 = NDArray[np.uint8]
Mask = NDArray[np.bool_]
Color = tuple[int, int, int]

BLACK = (0, 0, 0)
LEAST_OPAQUE_ALPHA = 128

_BAND_PIXELS = 1 << 18


def bands(height: int, width: int) -> Iterator[slice]:
    """Yield runs of rows few enough that temporary arrays for one of them stay small."""
    rows = max(1, _BAND_PIXELS // width)
    for top in range(0, height, rows):
        yield slice(top, min(top + rows, height))


def at_most(count: int, runs: Iterable[Rgb8]) -> Iterator[Rgb8]:
    """Yield runs of (n, 3) pixels, cut so that none is longer than `count`."""
    for run in runs:
        for first in range(0, len(run), count):
            yield run[first : first + count]


def pack(rgb8: Rgb8) -> NDArray[np.int32]:
    """Return each colour as the one number 0xRRGGBB."""
    packed = rgb8[..., 0].astype(np.int32)
    for channel in (1, 2):
        packed <<= 8
        packed |= rgb8[..., channel]
    return packed


def unpack(packed: NDArray[np.integer]) -> Rgb8:
    return np.stack([packed >> 16, packed >> 8, packed], axis=-1).astype(np.uint8)


def flatten(rgba8: NDArray[np.uint8], background: Color = BLACK) -> Rgb8:
    """Return an (h, w, 4) picture as it looks over the background."""
    rgb8 = np.empty((*rgba8.shape[:2], 3), np.uint8)
    for rows in bands(*rgba8.shape[:2]):
        alpha = rgba8[rows, :, 3:].astype(np.uint16)
        under = (255 - alpha) * np.array(background, np.uint16) if any(background) else 0
        rgb8[rows] = (rgba8[rows, :, :3] * alpha + 127 + under) // 255
    return rgb8


def indices_used(indices: NDArray[np.uint8]) -> set[int]:
    used = np.zeros(256, bool)
    used[indices] = True
    return set(np.flatnonzero(used).tolist())
