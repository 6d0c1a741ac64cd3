import numpy as np
from numpy.typing import NDArray

from vgaquant.kernels.types import Bytes, Kept, KeyTable, Metric, Moments, Points, Weights

INSTRUCTIONS: str

def survey(rgb8: Bytes, kinds: Bytes, /) -> None: ...
def histogram(
    pixels: Bytes, keys: KeyTable, step: int, worths: Bytes | None, /
) -> tuple[bytearray, bytearray]: ...
def add_up(groups: Bytes, moments: Moments, totals: Moments, /) -> None: ...
def average(moments: Moments, colors: Bytes, /) -> None: ...
def cut(
    moments: Moments, levels: Bytes, metric: Metric, box_of_cell: Bytes, parents: Bytes, /
) -> int: ...
def locate(pixels: Bytes, metric: Metric, points: Points, /) -> None: ...
def distances(first: Bytes, second: Bytes, space: Metric, found: NDArray[np.int32], /) -> None: ...
def remap(
    pixels: Bytes,
    indices: Bytes,
    colors: Bytes,
    metric: Metric,
    keys: KeyTable = ...,
    entries: NDArray[np.int16] = ...,
    /,
) -> None: ...
def diffuse(
    rgb8: Bytes,
    shares: Bytes,
    weights: Weights,
    hue_share: int,
    cap: int,
    kept: Kept | None,
    indices: Bytes,
    totals: Moments | None,
    colors: Bytes,
    metric: Metric,
    keys: KeyTable = ...,
    entries: NDArray[np.int16] = ...,
    /,
) -> None: ...
def sweep(
    points: Points,
    movable: NDArray[np.bool_],
    weights: NDArray[np.uint16],
    entries: Points,
    choices: Bytes,
    indices: Bytes,
    pulls: NDArray[np.int64],
    /,
) -> None: ...
def mix(samples: Points, palettes: Points, shares: Bytes, /) -> None: ...
def appraise(
    samples: Points, palettes: Points, candidates: Points, gains: NDArray[np.int64], /
) -> None: ...
def pattern(
    pixels: Bytes,
    thresholds: Bytes,
    spacing: Bytes,
    strength: int,
    indices: Bytes,
    colors: Bytes,
    metric: Metric,
    keys: KeyTable = ...,
    entries: NDArray[np.int16] = ...,
    /,
) -> None: ...
