"""Ordered dither for any palette, with Bayer's 8x8 thresholds (1973).

A pixel's entry depends only on its colour, its place and the palette, so the still parts of an
animation stay still. `kernels.pure.pattern` says how a threshold chooses among entries.
"""

import numpy as np

from vgaquant import kernels
from vgaquant.kernels.types import Bytes, Target
from vgaquant.quantizers.dithers.source import Source


def _bayer_ranks() -> Bytes:
    ranks = np.zeros((1, 1), np.uint8)
    for _ in range(3):
        ranks = np.block([[4 * ranks, 4 * ranks + 2], [4 * ranks + 3, 4 * ranks + 1]])
    return ranks


_THRESHOLDS = (4 * _bayer_ranks() + 2).astype(np.uint8)


def dither(source: Source, palette: Target, strength: float) -> Bytes:
    height, width, _ = source.rgb8.shape
    thresholds = np.tile(_THRESHOLDS, (height // 8 + 1, width // 8 + 1))[:height, :width].ravel()
    pixels, spacing = source.rgb8.reshape(-1, 3), _spacing(palette.colors)
    found = kernels.pattern(pixels, palette, thresholds, spacing, round(256 * strength))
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
