"""No dither, and two published kinds of error diffusion."""

import numpy as np

from vgaquant import kernels
from vgaquant.kernels.types import Bytes, Palette, Weights
from vgaquant.pixels import Mask, Rgb8
from vgaquant.quantizers.source import Source

_LARGEST_CAP = 127.5  # levels; more error than this is owed only by a colour out of reach


def none(source: Source, palette: Palette, strength: float) -> Bytes:
    return kernels.remap(source.rgb8.reshape(-1, 3), palette).reshape(source.rgb8.shape[:2])


def floyd_steinberg(source: Source, palette: Palette, strength: float) -> Bytes:
    """Floyd and Steinberg, 1976: 7/16 to the right, and 3/16, 5/16 and 1/16 to the row below."""
    return diffuse(source.rgb8, source.held, palette, (112, 48, 80, 16), _LARGEST_CAP, strength)


def leptonica(source: Source, palette: Palette, strength: float) -> Bytes:
    """Bloomberg's 3/8 right, 3/8 below and 1/4 below right, with MMCQ's cap on the error."""
    return diffuse(source.rgb8, source.held, palette, (96, 0, 96, 64), 12.5, strength)


def diffuse(
    rgb8: Rgb8, held: Mask | None, palette: Palette, weights: Weights, cap: float, strength: float
) -> Bytes:
    """Diffuse `strength` of the error, at most `cap` levels of it, around the `held` pixels."""
    caps = np.full(rgb8.shape[:2], round(2 * min(cap, _LARGEST_CAP)), np.uint8)
    if held is not None:
        caps *= ~held
    right, below_left, below, below_right = (round(strength * weight) for weight in weights)
    return kernels.diffuse(rgb8, palette, caps, (right, below_left, below, below_right))
