"""Paul Heckbert's median cut (1982): give every entry about the same number of pixels.

The fullest box is cut across its longest side at the median, and both halves shrink to fit.
Our choices: 5 bits a channel; ties go to red, then green; the median's slice joins the side that
leaves the halves more even; a box's colour is the true mean of its pixels.

It is poor on small spots of colour, which never have pixels enough to earn a cut.
"""

from collections.abc import Iterable

import numpy as np

from vgaquant.pixels import Rgb8
from vgaquant.quantizers.colormap import ColorMap, Request
from vgaquant.quantizers.histogram import Grid, Histogram, count_cells
from vgaquant.quantizers.methods.common.boxes import Box, Partition, box_of_each_cell

GRID = Grid.of_top_bits(5, 5, 5)


def design(pixels: Iterable[Rgb8], request: Request) -> ColorMap:
    cells = count_cells(pixels, GRID)
    boxes = partition(cells, request.colors).boxes
    entries = box_of_each_cell(boxes)
    return ColorMap(cells.group_means(entries, len(boxes)), GRID, entries, cells.keys)


def partition(cells: Histogram, count: int) -> Partition:
    parts = Partition(cells)
    boxes = parts.boxes
    fullness = [_fullness(boxes[0])]
    while len(boxes) < count and (most := max(fullness)):
        place = fullness.index(most)
        parts.split(place, "it has the most pixels", *_cut_at_median(boxes[place]))
        fullness[place] = _fullness(boxes[place])
        fullness.append(_fullness(boxes[-1]))
    return parts


def _fullness(box: Box) -> int:
    return box.pixels if box.occupied > 1 else 0


def _cut_at_median(box: Box) -> tuple[int, Box, Box]:
    sides = box.sides
    axis = sides.index(max(sides))
    below = box.running_counts(axis)[box.low[axis] : box.high[axis]]
    return axis, *box.cut(axis, box.low[axis] + int(np.abs(below - box.pixels / 2).argmin()))
