"""Leptonica's last touch to a palette of cell centres, which holds no black and no white."""

import numpy as np
from numpy.typing import NDArray

_REACH = 4  # levels: from the centre of a 5-bit cell to its corner


def snap_ends(colors: NDArray[np.int64]) -> NDArray[np.int64]:
    """Make the darkest entry black and the lightest white, if they nearly are."""
    colors = colors.copy()
    brightness = colors.sum(axis=1)
    darkest, lightest = colors[brightness.argmin()], colors[brightness.argmax()]
    if darkest.max() <= _REACH:
        darkest[:] = 0
    if lightest.min() >= 256 - _REACH:
        lightest[:] = 255
    return colors
