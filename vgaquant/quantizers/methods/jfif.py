"""The two-pass quantizer of the Independent JPEG Group's libjpeg, by Tom Lane.

Cells have 5, 6 and 5 bits, and distances are weighted 2, 3, 1 as the eye weighs red, green and
blue. The first half of the cuts go to the box with most occupied cells and the rest to the
largest, always across the middle of the longest side: no median is taken.

Fast remap is libjpeg's: the entry nearest to the cell's centre, by the weighted distance.
We allow fewer than its 8 colours, and counts do not stop at 65,535.

It takes no notice of how many pixels a box holds, so wide smooth areas band.
"""

from collections.abc import Iterable

import numpy as np

from vgaquant import kernels
from vgaquant.kernels.types import Target
from vgaquant.pixels import Rgb8
from vgaquant.quantizers.colormap import ColorMap, Request
from vgaquant.quantizers.histogram import Grid, count_cells
from vgaquant.quantizers.methods.common.boxes import BLUE, GREEN, RED, Box, centre_means

_BITS = (5, 6, 5)
_GRID = Grid.of_top_bits(*_BITS)
_CELL_WIDTHS = (8, 4, 8)
_WEIGHTS = (2, 3, 1)


def design(pixels: Iterable[Rgb8], request: Request) -> ColorMap:
    cells = count_cells(pixels, _GRID)
    boxes = [Box.around(cells)]
    sizes, occupancy = [_size(boxes[0])], [boxes[0].occupied]
    while len(boxes) < request.colors and max(sizes):
        ranks = occupancy if 2 * len(boxes) <= request.colors else sizes
        place = ranks.index(max(ranks))
        lower, upper = _halve(boxes[place])
        boxes[place], sizes[place], occupancy[place] = lower, _size(lower), lower.occupied
        boxes.append(upper)
        sizes.append(_size(upper))
        occupancy.append(upper.occupied)

    colors = centre_means(cells, boxes, _BITS).shown(8)
    centres = ((cells.levels + 0.5) * _CELL_WIDTHS).astype(np.uint8)
    metric = np.diag(np.square(_WEIGHTS)).astype(np.int32)
    return ColorMap(colors, _GRID, kernels.remap(centres, Target(colors, metric)), cells.keys)


def _extents(box: Box) -> list[int]:
    return [side * _CELL_WIDTHS[axis] * _WEIGHTS[axis] for axis, side in enumerate(box.sides)]


def _size(box: Box) -> int:
    return sum(extent**2 for extent in _extents(box))


def _halve(box: Box) -> tuple[Box, Box]:
    axis = max((GREEN, RED, BLUE), key=_extents(box).__getitem__)
    return box.cut(axis, (box.low[axis] + box.high[axis]) // 2)
