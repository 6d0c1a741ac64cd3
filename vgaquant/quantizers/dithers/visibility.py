"""How much an error would show: by its axis, its size on the screen, and the texture around it.

The constants were searched for by the same judges as the default dither's, on given palettes too.
"""

import numpy as np
from numpy.typing import NDArray

from vgaquant.kernels.types import SCALES, STREAK_SCALE, Points
from vgaquant.quantizers.metrics import Floats

_Plane = NDArray[np.floating]

_UNIT = 512
# A row for the plain error, then for each blurred copy. Lightness, red to green, yellow to blue.
UNDER_ONE_PALETTE = np.array(
    [[0.7, 0.34, 0.3], [1.4, 0.5, 0.5], [4, 0.65, 0.75], [2, 0.8, 1.8], [0, 0, 0]]
)
# Rows with different palettes err in different ways, which shows as streaks.
UNDER_CHANGING_PALETTES = np.array(
    [[0.7, 0.2, 0.18], [1.7, 0.25, 0.25], [4, 1, 1.1], [3, 0.8, 1.8], [4, 1.5, 1.5]]
)
# Texture of variance v multiplies them by (1 + v / _CALM) ** -_MASKING.
_CALM = 40.0
_MASKING = np.array(
    [[0.5, 0.1, 0.1], [0.43, 0.3, 0.3], [0.5, 0.05, 0.05], [0.42, 0.44, 0.44], [0.5, 0.5, 0.5]]
)
# Mixing entries that lie far apart shows as speckle, so there the plain error of hue weighs more.
_FINE_ERROR = 3.0  # levels
_POWER_OF_COARSENESS = np.array([0, 0.1, 0.1])

VARIANCES = (np.arange(256) / 2) ** 2
"""Of each grade that `texture` gives."""


def weigh(
    points: Points, weights: Floats, typical_error: float, strength: float
) -> NDArray[np.uint16]:
    """Return the weights that `kernels.sweep` takes, for a picture's (h, w, 4) points."""
    lightness = lightness_of(points)
    grades = texture(lightness)
    coarseness = max(typical_error / _FINE_ERROR, 1) ** _POWER_OF_COARSENESS
    rows = [_masked(weights[0] * coarseness, _MASKING[0], grades)]
    for copy, scale in enumerate(SCALES, 1):
        if scale > 1:
            lightness = _halved(lightness)
        nodes = texture(np.pad(lightness, 1, "edge"))
        rows.append(_masked(strength * weights[copy] / scale**2, _MASKING[copy], nodes))
    middles = np.arange(-STREAK_SCALE, grades.shape[1] + STREAK_SCALE, STREAK_SCALE)
    nodes = grades.take(middles + STREAK_SCALE // 2, axis=1, mode="clip")
    rows.append(_masked(strength * weights[-1] / STREAK_SCALE, _MASKING[-1], nodes))
    return np.concatenate(rows)


def lightness_of(points: Points) -> _Plane:
    return points[..., 0].astype(np.float32) / 16


def texture(lightness: _Plane) -> NDArray[np.intp]:
    """Grade each pixel by the standard deviation around it, in half levels."""
    variance = np.maximum(_blurred(lightness**2) - _blurred(lightness) ** 2, 0)
    return np.minimum((2 * np.sqrt(variance)).astype(np.intp), len(VARIANCES) - 1)


def _masked(weights: Floats, masking: Floats, grades: NDArray[np.intp]) -> NDArray[np.uint16]:
    table = np.ceil(_UNIT * weights * (1 + VARIANCES[:, None] / _CALM) ** -masking)
    return table.astype(np.uint16).take(grades.ravel(), axis=0)


def _blurred(plane: _Plane) -> _Plane:
    """By a binomial kernel 7 wide, which is near a Gaussian of sigma 1.2."""
    plane = np.pad(plane, 3, "edge")
    for _ in range(6):
        plane = plane[1:] + plane[:-1]
        plane = plane[:, 1:] + plane[:, :-1]
    return plane / 4**6


def _halved(plane: _Plane) -> _Plane:
    plane = np.pad(plane, [(0, length % 2) for length in plane.shape], "edge")
    return (plane[::2, ::2] + plane[1::2, ::2] + plane[::2, 1::2] + plane[1::2, 1::2]) / 4
