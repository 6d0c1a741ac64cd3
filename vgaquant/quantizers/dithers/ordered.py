"""Ordered dither for any palette, with Bayer's 8x8 thresholds (1973).

A pixel's entry depends only on its colour, its place and the palette, so the still parts of an
animation stay still. `kernels.pure.pattern` says how a threshold chooses among entries.
"""

import numpy as np

from vgaquant import kernels
from vgaquant.kernels.types import Bytes, Palette
from vgaquant.quantizers.source import Source

_NEVER = 255


def _bayer_ranks() -> Bytes:
    ranks = np.zeros((1, 1), np.uint8)
    for _ in range(3):
        ranks = np.block([[4 * ranks, 4 * ranks + 2], [4 * ranks + 3, 4 * ranks + 1]])
    return ranks


_THRESHOLDS = 4.0 * _bayer_ranks() + 2


def dither(source: Source, palette: Palette, strength: float) -> Bytes:
    height, width, _ = source.rgb8.shape
    tile = (np.minimum(_THRESHOLDS, _NEVER * strength) / strength).round().astype(np.uint8)
    thresholds = np.tile(tile, (height // 8 + 1, width // 8 + 1))[:height, :width].copy()
    if source.held is not None:
        thresholds[source.held] = _NEVER
    found = kernels.pattern(
        source.rgb8.reshape(-1, 3), palette, thresholds.ravel(), _spacing(palette.colors)
    )
    return found.reshape(height, width)


def _spacing(colors: Bytes) -> Bytes:
    """How far each entry is from the nearest different one, in the channel that differs most."""
    distances = np.zeros((len(colors), len(colors)), np.uint8)
    for channel in np.ascontiguousarray(colors.T):
        across = channel[:, None]
        np.maximum(
            distances, np.maximum(across, channel) - np.minimum(across, channel), out=distances
        )
    distances[distances == 0] = 255
    return distances.min(axis=1)
