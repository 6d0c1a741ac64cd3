"""Octcubes: colour space halved along all three axes, again and again.

A cube's number at depth d is the top d bits of red, green and blue, interleaved. So cube i
holds the cubes 8i to 8i + 7 of the next depth, and a run of numbers at any depth below.
"""

from collections.abc import Sequence
from functools import cache
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from vgaquant.kernels.types import NO_ENTRY
from vgaquant.quantizers.histogram import Grid


class Cube(NamedTuple):
    depth: int
    number: int


@cache
def cube_grid(depth: int) -> Grid:
    levels = np.tile(np.arange(256) >> 8 - depth, (3, 1))
    spread = sum(((levels >> bit & 1) << 3 * bit for bit in range(depth)), start=0 * levels)
    return Grid.of(levels, spread << np.array([[2], [1], [0]]))


def centres(cubes: Sequence[Cube]) -> NDArray[np.int64]:
    depths, numbers = np.array(cubes).T[:, :, None]
    levels = sum((numbers >> 3 * bit + np.array([2, 1, 0]) & 1) << bit for bit in range(8))
    return (2 * levels + 1) * 128 >> depths


def deepest_holders(cubes: Sequence[Cube], depth: int) -> NDArray[np.int16]:
    """For every cube of `depth`, the place in `cubes` of the smallest one that holds it."""
    places = np.full(8**depth, NO_ENTRY, np.int16)
    for place, cube in sorted(enumerate(cubes), key=lambda placed: placed[1].depth):
        inside = 8 ** (depth - cube.depth)
        places[cube.number * inside : (cube.number + 1) * inside] = place
    return places
