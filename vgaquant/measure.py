"""How far one 8-bit picture is from another."""

import math

import numpy as np
from numpy.typing import ArrayLike, NDArray

from vgaquant.checks import byte_array
from vgaquant.errors import UsageError


def mse(original: ArrayLike, shown: ArrayLike) -> float:
    """Return the mean squared error per channel, on the scale 0..255."""
    return float(np.square(_distance(original, shown), dtype=np.uint16).mean())


def psnr(original: ArrayLike, shown: ArrayLike) -> float:
    """Return the peak signal-to-noise ratio in decibels; infinite for equal pictures."""
    error = mse(original, shown)
    return 10 * math.log10(255**2 / error) if error else math.inf


def worst_error(original: ArrayLike, shown: ArrayLike) -> int:
    """Return the largest difference in any channel of any pixel."""
    return int(_distance(original, shown).max())


def _distance(original: ArrayLike, shown: ArrayLike) -> NDArray[np.uint8]:
    first, second = byte_array("original", original), byte_array("shown", shown)
    if first.shape != second.shape:
        raise UsageError(f"cannot compare the shapes {first.shape} and {second.shape}")
    return np.maximum(first, second) - np.minimum(first, second)
