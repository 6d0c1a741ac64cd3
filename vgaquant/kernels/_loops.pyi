import numpy as np
from numpy.typing import NDArray

from vgaquant.kernels.types import Bytes, KeyTable, Metric, Moments, Weights

INSTRUCTIONS: str

def histogram(pixels: Bytes, keys: KeyTable, step: int, /) -> tuple[bytearray, bytearray]: ...
def cut(
    levels: Bytes, moments: Moments, metric: Metric, box_of_cell: Bytes, parents: Bytes, /
) -> int: ...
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
    caps: NDArray[np.int16],
    indices: Bytes,
    colors: Bytes,
    metric: Metric,
    keys: KeyTable = ...,
    entries: NDArray[np.int16] = ...,
    /,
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
