"""The kernels in C. See `pure` for what each does; this only allocates their results."""

import numpy as np
from numpy.typing import NDArray

from vgaquant.kernels import _loops
from vgaquant.kernels.types import (
    WHOLE_SHARE,
    Bytes,
    Kept,
    KeyTable,
    Metric,
    Moments,
    Points,
    Space,
    Target,
    Weights,
)

__all__ = [
    "BACKEND",
    "add_up",
    "appraise",
    "average",
    "cut",
    "diffuse",
    "distances",
    "histogram",
    "locate",
    "mix",
    "pattern",
    "remap",
    "survey",
    "sweep",
]

BACKEND = f"C, {_loops.INSTRUCTIONS}"


def survey(rgb8: Bytes) -> Bytes:
    kinds = np.empty(rgb8.shape[:2], np.uint8)
    _loops.survey(rgb8, kinds)
    return kinds


def histogram(
    pixels: Bytes, keys: KeyTable, step: int = 1, worths: Bytes | None = None
) -> tuple[NDArray[np.int32], Moments]:
    cell_keys, moments = _loops.histogram(pixels, keys, step, worths)
    return np.frombuffer(cell_keys, np.int32), np.frombuffer(moments, np.int64).reshape(-1, 4)


def add_up(groups: Bytes, moments: Moments) -> Moments:
    totals = np.empty((256, 4), np.int64)
    _loops.add_up(groups, moments, totals)
    return totals


def average(moments: Moments) -> Bytes:
    colors = np.empty((len(moments), 3), np.uint8)
    _loops.average(moments, colors)
    return colors


def cut(moments: Moments, levels: Bytes, boxes: int, metric: Metric) -> tuple[Bytes, Bytes]:
    box_of_cell, parents = np.empty(len(moments), np.uint8), np.empty(boxes, np.uint8)
    made = _loops.cut(moments, levels, metric, box_of_cell, parents)
    return box_of_cell, parents[:made]


def locate(pixels: Bytes, metric: Metric) -> Points:
    points = np.empty((len(pixels), 4), np.int16)
    _loops.locate(pixels, metric, points)
    return points


def distances(first: Bytes, second: Bytes, space: Space) -> NDArray[np.int32]:
    found = np.empty(len(first), np.int32)
    _loops.distances(first, second, space, found)
    return found


def remap(pixels: Bytes, palette: Target) -> Bytes:
    indices = np.empty(len(pixels), np.uint8)
    _loops.remap(pixels, indices, palette.colors, palette.metric, *(palette.lookup or ()))
    return indices


def diffuse(
    rgb8: Bytes,
    palette: Target,
    shares: Bytes,
    weights: Weights,
    cap: int,
    kept: Kept | None = None,
    totals: Moments | None = None,
    hue_share: int = WHOLE_SHARE,
) -> Bytes:
    indices = np.empty(shares.shape, np.uint8)
    _loops.diffuse(
        rgb8,
        shares,
        weights,
        hue_share,
        cap,
        kept,
        indices,
        totals,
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


def sweep(
    points: Points,
    movable: NDArray[np.bool_],
    weights: NDArray[np.uint16],
    entries: Points,
    choices: Bytes,
    indices: Bytes,
) -> NDArray[np.int64]:
    pulls = np.zeros((*entries.shape[:2], 2, 3), np.int64)
    _loops.sweep(points, movable, weights, entries, choices, indices, pulls)
    return pulls


def mix(samples: Points, palettes: Points) -> Bytes:
    shares = np.empty((*samples.shape[:2], palettes.shape[1]), np.uint8)
    _loops.mix(samples, palettes, shares)
    return shares


def appraise(samples: Points, palettes: Points, candidates: Points) -> NDArray[np.int64]:
    gains = np.zeros((len(samples), len(candidates)), np.int64)
    _loops.appraise(samples, palettes, candidates, gains)
    return gains
