"""Ways to measure how far apart two colours are."""

import numpy as np
from numpy.typing import NDArray

from vgaquant import kernels
from vgaquant.depth import DAC_MAX, snap, to_rgb8
from vgaquant.kernels.types import EUCLIDEAN, LIGHT_LEVELS, Matrix, Metric, Space
from vgaquant.pixels import Rgb8

Floats = NDArray[np.float64]
Colors = NDArray[np.uint8] | Floats
"""(n, 3) on 0..255."""

# 2r² + 3g² + 2b² + (r - g)² + 2(g - b)². Grain hides an error of brightness better than one of hue.
HUE_FIRST: Matrix = np.array([[3, -1, 0], [-1, 6, -2], [0, -2, 4]], np.int32)

# The eye's space has the form of JPEG XL's XYB. Values become light, which three cones mix and
# answer to on the same curve; lightness and two hues are sums of the answers. So beside a bright
# channel, a dark one counts for little. The curve is gentler than a real eye's, or saturated
# colours would drift far in RGB.
_GAMMA, _BIAS = 1.75, 42.0
_CONES = np.array([[0.41, 0.51, 0.08], [0.20, 0.69, 0.11], [0.21, 0.12, 0.67]])
_AXES = np.array([[0.475, 0.475, 0.05], [2.0, -2.0, 0], [-0.37, -0.48, 0.85]])
_ORIGIN = np.array([0, 2040, 2040])

_IN_QUARTERS = np.eye(4, 3) / 4
_SHOWN = to_rgb8(range(DAC_MAX + 1))
_ABOVE = _SHOWN[:-1].searchsorted(np.arange(256), "right")
_EITHER_SIDE = np.column_stack([_SHOWN[_ABOVE - 1], _SHOWN[_ABOVE]])  # the DAC's, for each value
# For each channel and value: its part of the eight DAC colours around, as 24 bytes.
_LEVELS_AROUND = _EITHER_SIDE[:, np.indices((2, 2, 2)).reshape(3, -1).T]
_CORNERS = [(_LEVELS_AROUND * channel).reshape(256, -1) for channel in np.eye(3, dtype=np.uint8)]
_CORNERS_OF_GREY = _LEVELS_AROUND[..., 1].repeat(3, axis=1)


def _light(values: NDArray[np.number]) -> Floats:
    darkest, lightest = _BIAS**_GAMMA, (255 + _BIAS) ** _GAMMA
    return (np.maximum(values + _BIAS, 0) ** _GAMMA - darkest) / (lightest - darkest)


def _value(light: Floats) -> Floats:
    darkest, lightest = _BIAS**_GAMMA, (255 + _BIAS) ** _GAMMA
    return (darkest + (lightest - darkest) * np.minimum(np.maximum(light, 0), 1)) ** (
        1 / _GAMMA
    ) - _BIAS


def _tables() -> Space:
    full = LIGHT_LEVELS - 3  # three rounded parts must not overflow
    light = np.zeros((3, 256, 4), np.uint16)
    light[..., :3] = np.rint(full * _light(np.arange(256))[:, None] * _CONES.T[:, None])
    response = np.rint(128 * _value(np.arange(LIGHT_LEVELS) / full)).astype(np.int16)
    axes = np.rint(np.column_stack([8192 * 16 / 128 * _AXES, _ORIGIN])).astype(np.int16)
    return Space(light, response, axes)


EYE = _tables()
_FROM_AXES, _FROM_CONES = np.linalg.inv(16 * _AXES).T, np.linalg.inv(_CONES).T


def eye_points(colors: Colors) -> Floats:
    """Return the (n, 3) points of colours as the kernels find them, but with no rounding."""
    return 16 * _value(_light(colors) @ _CONES.T) @ _AXES.T + _ORIGIN


def eye_colors(points: Floats) -> Floats:
    """Undo `eye_points`. A point that no colour has gives one nearby."""
    return _value(_light((points - _ORIGIN) @ _FROM_AXES) @ _FROM_CONES)


def coordinates(colors: Colors, metric: Metric) -> tuple[Floats, Matrix]:
    """Return where colours lie, and the matrix that prices a difference there."""
    if isinstance(metric, Space):
        return kernels.locate(snap(colors, 8), metric) @ _IN_QUARTERS, EUCLIDEAN
    return colors.astype(float, copy=False), metric


def costs(first: Colors, second: Colors, metric: Metric) -> Floats:
    """Return the cost of each pair's difference, in the units of the kernels."""
    if isinstance(metric, Space):
        return kernels.distances(snap(first, 8), snap(second, 8), metric) / 16
    # In sixteenths every product is exact, whatever order a library sums them in.
    sixteenths = np.rint(16 * np.subtract(first, second, dtype=float))
    return (sixteenths @ (metric / 256) * sixteenths) @ np.ones(3)


def nearest_shown(colors: Colors, bits: int, metric: Metric) -> Rgb8:
    """Return the nearest colours that a DAC of `bits` shows."""
    if bits == 8 or not isinstance(metric, Space):
        return snap(colors, bits)
    rgb8 = snap(colors, 8)
    around = dac_colors_around(rgb8).reshape(-1, 3)
    misses = kernels.distances(around, rgb8.repeat(8, axis=0), metric).reshape(-1, 8)
    return around.take(misses.argmin(axis=1) + np.arange(0, len(around), 8), axis=0)


def dac_colors_around(rgb8: Rgb8) -> Rgb8:
    """Return (n, 8, 3): the DAC colours around each colour.

    Around a grey there are only greys, since a tint shows more than a step of lightness.
    """
    red, green, blue = rgb8.astype(np.int16).T
    is_grey = np.abs(red - green) + np.abs(blue - green) <= 1
    greys = _CORNERS_OF_GREY.take(green, axis=0)
    in_color = _CORNERS[0].take(red, axis=0) + _CORNERS[1].take(green, axis=0)
    in_color += _CORNERS[2].take(blue, axis=0)
    return np.where(is_grey[:, None], greys, in_color).reshape(-1, 8, 3)
