"""No dither, and two published kinds of error diffusion."""

import numpy as np

from vgaquant import kernels
from vgaquant.kernels.types import WHOLE_SHARE, Bytes, Target, Weights
from vgaquant.quantizers.dithers.source import Source


def none(source: Source, palette: Target, strength: float) -> Bytes:
    return kernels.remap(source.rgb8.reshape(-1, 3), palette).reshape(source.rgb8.shape[:2])


def floyd_steinberg(source: Source, palette: Target, strength: float) -> Bytes:
    """Floyd and Steinberg, 1976: 7/16 to the right, and 3/16, 5/16 and 1/16 to the row below."""
    return _diffuse(source, palette, strength, (112, 48, 80, 16), cap=255)


def leptonica(source: Source, palette: Target, strength: float) -> Bytes:
    """Bloomberg's 3/8 right, 3/8 below and 1/4 below right, with MMCQ's cap on the error."""
    return _diffuse(source, palette, strength, (96, 0, 96, 64), cap=12.5)


def _diffuse(
    source: Source, palette: Target, strength: float, weights: Weights, cap: float
) -> Bytes:
    shares = np.full(source.rgb8.shape[:2], round(WHOLE_SHARE * strength), np.uint8)
    if source.held is not None:
        shares *= ~source.held
    return kernels.diffuse(source.rgb8, palette, shares, weights, round(16 * cap), source.kept)
