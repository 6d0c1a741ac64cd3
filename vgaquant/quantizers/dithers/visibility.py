"""How much an error would show: by its axis, its size on the screen, and the texture around it.

The constants were searched for by the same judges as the default dither's, on given palettes too.
"""

import numpy as np
from numpy.typing import NDArray

from vgaquant.kernels.types import SCALES, Points

_Plane = NDArray[np.floating]

_UNIT = 512
# A row for the plain error, then for each blurred copy. Lightness, red to green, yellow to blue.
_WEIGHTS = np.array([[0.7, 0.34, 0.3], [1.4, 0.5, 0.5], [4, 0.65, 0.75], [2, 0.8, 1.8]])
# Texture of variance v multiplies them by (1 + v / _CALM) ** -_MASKING.
_CALM = 40.0
_MASKING = np.array([[0.5, 0.1, 0.1], [0.43, 0.3, 0.3], [0.5, 0.05, 0.05], [0.42, 0.44, 0.44]])
# Mixing entries that lie far apart shows as speckle, so there the plain error of hue weighs more.
_FINE_ERROR = 3.0  # levels
_POWER_OF_COARSENESS = np.array([0, 0.1, 0.1])


def weigh(points: Points, typical_error: float, strength: float) -> NDArray[np.uint16]:
    """Return the weights that `kernels.sweep` takes, for a picture's (h, w, 4) points."""
    lightness: _Plane = points[..., 0].astype(np.float32) / 16
    coarseness = max(typical_error / _FINE_ERROR, 1) ** _POWER_OF_COARSENESS
    rows = [_masked(_WEIGHTS[0] * coarseness, _MASKING[0], lightness)]
    for scale, weights, masking in zip(SCALES, _WEIGHTS[1:], _MASKING[1:], strict=True):
        if scale > 1:
            lightness = _halved(lightness)
        nodes = np.pad(lightness, 1, "edge")
        rows.append(_masked(strength * weights / scale**2, masking, nodes))
    return np.concatenate(rows)


def _masked(
    weights: NDArray[np.float64], masking: NDArray[np.float64], lightness: _Plane
) -> NDArray[np.uint16]:
    variance = np.maximum(_blurred(lightness**2) - _blurred(lightness) ** 2, 0)
    spreads = np.arange(256)[:, None] / 2  # half levels, up to the most that there can be
    table = np.ceil(_UNIT * weights * (1 + spreads**2 / _CALM) ** -masking).astype(np.uint16)
    return table.take((2 * np.sqrt(variance)).astype(np.intp).ravel(), axis=0, mode="clip")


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
