"""Median cut as Anton Kruger listed it in Dr. Dobb's Journal, September 1994.

Colours are cut to 15 bits. The first cube of lowest level is sorted along its longest side and
split where half its pixels are passed, so the cubes are cut breadth first, whatever they hold.

With `dac_bits=8` and fast remap the indices and colour map are the listing's, but for two faults
left out: its blue comparison compares a colour with itself, and its 16-bit counts overflow.
Where C leaves the order of equal colours open, the sort is stable.

It loses small spots of colour, and is up to 7 levels too dark: white becomes 248.
"""

from collections import deque
from collections.abc import Iterable

import numpy as np
from numpy.typing import NDArray

from vgaquant.pixels import Rgb8
from vgaquant.quantizers.colormap import ColorMap, Request
from vgaquant.quantizers.histogram import Grid, Histogram, count_cells
from vgaquant.quantizers.methods.common.boxes import (
    BLUE,
    GREEN,
    RED,
    Box,
    Partition,
    box_of_each_cell,
)

_LEVELS = Grid.of_top_bits(5, 5, 5).levels.astype(int)
GRID = Grid.of(_LEVELS, _LEVELS << np.array([[0], [5], [10]]))  # blue is the top of the key


def design(pixels: Iterable[Rgb8], request: Request) -> ColorMap:
    cells = count_cells(pixels, GRID)
    cubes = partition(cells, request.colors).boxes
    colors = np.array([color_of(cube) for cube in cubes])
    return ColorMap(colors, GRID, box_of_each_cell(cubes), cells.keys)


def partition(cells: Histogram, count: int) -> Partition:
    parts = Partition(cells)
    cubes = parts.boxes
    level = deque[int]()  # the cubes of the lowest level that are still to be split
    while len(cubes) < count:
        if not level:
            level.extend(place for place, cube in enumerate(cubes) if cube.occupied > 1)
            if not level:
                break
        place = level.popleft()
        parts.split(place, "it is the first of those cut least often", *_split(cubes[place]))
    return parts


def color_of(cube: Box) -> NDArray[np.uint8]:
    """Eight times the mean level, summed in order in single precision as the listing does."""
    sums = np.cumsum(cube.table[:3] * cube.counts, axis=1, dtype=np.float32)
    return (8 * (sums[:, -1] / np.float32(cube.pixels))).astype(np.uint8)


def _split(cube: Box) -> tuple[int, Box, Box]:
    axis = max((BLUE, GREEN, RED), key=cube.sides.__getitem__)
    order = cube.table[axis].argsort(kind="stable")
    reaching_half = int(cube.counts.take(order).cumsum().searchsorted(cube.pixels // 2))
    median = min(reaching_half + 1, cube.occupied - 1)
    table = cube.table.take(order, axis=1)
    return axis, Box.tight(table[:, :median]), Box.tight(table[:, median:])
