"""The kernels in C. See `pure` for what each does; this only allocates their results."""

import numpy as np
from numpy.typing import NDArray

from vgaquant.kernels import _loops
from vgaquant.kernels.types import Bytes, KeyTable, Metric, Moments, Target, Weights

BACKEND = f"C, {_loops.INSTRUCTIONS}"


def histogram(pixels: Bytes, keys: KeyTable, step: int = 1) -> tuple[NDArray[np.int32], Moments]:
    cell_keys, moments = _loops.histogram(pixels, keys, step)
    return np.frombuffer(cell_keys, np.int32), np.frombuffer(moments, np.int64).reshape(-1, 4)


def cut(levels: Bytes, moments: Moments, boxes: int, metric: Metric) -> tuple[Bytes, Bytes]:
    box_of_cell, parents = np.empty(len(levels), np.uint8), np.empty(boxes, np.uint8)
    made = _loops.cut(levels, moments, metric, box_of_cell, parents)
    return box_of_cell, parents[:made]


def remap(pixels: Bytes, palette: Target) -> Bytes:
    indices = np.empty(len(pixels), np.uint8)
    _loops.remap(pixels, indices, palette.colors, palette.metric, *(palette.lookup or ()))
    return indices


def diffuse(
    rgb8: Bytes, palette: Target, shares: Bytes, weights: Weights, caps: NDArray[np.int16]
) -> Bytes:
    indices = np.empty(shares.shape, np.uint8)
    _loops.diffuse(
        rgb8,
        shares,
        weights,
        caps,
        indices,
        palette.colors,
        palette.metric,
        *(palette.lookup or ()),
    )
    return indices


def pattern(
    pixels: Bytes, palette: Target, thresholds: Bytes, spacing: Bytes, strength: int
) -> Bytes:
    indices = np.empty(len(pixels), np.uint8)
    _loops.pattern(
        pixels,
        thresholds,
        spacing,
        strength,
        indices,
        palette.colors,
        palette.metric,
        *(palette.lookup or ()),
    )
    return indices
