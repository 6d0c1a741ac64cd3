"""Tone mapping of HDR video to sRGB.

The two curves and the primaries are those of ITU-R BT.2100, and paper white that of BT.2408.
Light up to half of paper white stays as it is; the rest is compressed by Reinhard's curve.
"""

from functools import cache

import numpy as np
from numpy.typing import NDArray

from vgaquant.pixels import Rgb8, bands

PQ, HLG = 16, 18  # as H.273 numbers them

_PAPER_WHITE, _PEAK = 203, 1000  # cd/m²
_KNEE = 0.5
_LUMINANCE = np.array([0.2627, 0.6780, 0.0593], np.float32)
_TO_BT_709 = np.array(
    [[1.6605, -0.5876, -0.0728], [-0.1246, 1.1329, -0.0083], [-0.0182, -0.1006, 1.1187]], np.float32
)
_LEVELS = 1 << 16


def tone_mapped(rgb16: NDArray[np.uint16], curve: int, *, is_bt_2020: bool) -> Rgb8:
    rgb8 = np.empty(rgb16.shape, np.uint8)
    for rows in bands(*rgb16.shape[:2]):
        light = _light(curve).take(rgb16[rows])
        if curve == HLG:  # it holds the scene's light, to which a display gives a gamma of 1.2
            light *= (_PEAK / _PAPER_WHITE * (light @ _LUMINANCE) ** 0.2)[..., None]
        if is_bt_2020:
            light = np.maximum(light @ _TO_BT_709.T, 0)
        # Scaling all three channels alike keeps the hue.
        brightest = np.maximum(np.maximum(light[..., 0], light[..., 1]), light[..., 2])
        brightest = np.maximum(brightest, _KNEE)
        light *= (_compressed(brightest) / brightest * (_LEVELS - 1))[..., None]
        rgb8[rows] = _srgb().take(light.astype(np.uint16))
    return rgb8


def _compressed(light: NDArray[np.float32]) -> NDArray[np.float32]:
    excess, most = ((value - _KNEE) / (1 - _KNEE) for value in (light, _PEAK / _PAPER_WHITE))
    return np.minimum(_KNEE + (1 - _KNEE) * excess * (1 + excess / most**2) / (1 + excess), 1)


@cache
def _light(curve: int) -> NDArray[np.float32]:
    """For each 16-bit value: PQ's light in paper whites, or HLG's from 0 to 1."""
    value = np.linspace(0, 1, _LEVELS)
    if curve == HLG:
        upper = (np.exp((value - 0.55991073) / 0.17883277) + 0.28466892) / 12
        return np.where(value <= 0.5, value**2 / 3, upper).astype(np.float32)
    root = value ** (32 / 2523)
    share = (np.maximum(root - 107 / 128, 0) / (2413 / 128 - 2392 / 128 * root)) ** (8192 / 1305)
    return (10000 / _PAPER_WHITE * share).astype(np.float32)


@cache
def _srgb() -> NDArray[np.uint8]:
    light = np.linspace(0, 1, _LEVELS)
    value = np.where(light > 0.0031308, 1.055 * light ** (1 / 2.4) - 0.055, 12.92 * light)
    return np.rint(255 * value).astype(np.uint8)
