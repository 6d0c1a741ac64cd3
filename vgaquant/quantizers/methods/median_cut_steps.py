"""The default method's cuts, replayed one at a time for those who want to watch."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from vgaquant import kernels
from vgaquant.depth import to_dac6
from vgaquant.kernels.types import EUCLIDEAN, Target
from vgaquant.picture import IndexedPicture
from vgaquant.pixels import Rgb8
from vgaquant.quantizers.colormap import ColorMap
from vgaquant.quantizers.histogram import count_cells
from vgaquant.quantizers.methods.median_cut import DAC_GRID, cut_boxes


class Step(NamedTuple):
    """Median cut with n boxes. The last box has just been cut from box `parent`."""

    picture: IndexedPicture
    low: Rgb8
    """(n, 3): the darkest corner of each box."""
    high: Rgb8
    parent: int


def steps(rgb8: Rgb8, colors: int) -> Iterator[Step]:
    cells = count_cells([rgb8.reshape(-1, 3)], DAC_GRID)
    last_box_of_cell, parents = cut_boxes(cells, colors, EUCLIDEAN)
    count = len(parents)
    last = ColorMap(
        cells.group_means(last_box_of_cell, count), DAC_GRID, last_box_of_cell, cells.keys
    )
    last_box = kernels.remap(rgb8.reshape(-1, 3), Target(last.shown(6), lookup=last.lookup()))

    holder = np.arange(count)  # for each of the last boxes, the box of this step that holds it
    holders = [holder]
    for box in range(count - 1, 0, -1):
        holders.append(holder := np.where(holder == box, parents[box], holder))
    for newest, holder in enumerate(reversed(holders)):
        box_of_cell = holder.take(last_box_of_cell)
        low, high = np.full((3, newest + 1), 255, np.uint8), np.zeros((3, newest + 1), np.uint8)
        for channel, values in enumerate(cells.colors.T):
            np.minimum.at(low[channel], box_of_cell, values)
            np.maximum.at(high[channel], box_of_cell, values)
        indices = holder.astype(np.uint8).take(last_box).reshape(rgb8.shape[:2])
        picture = IndexedPicture(indices, to_dac6(cells.group_means(box_of_cell, newest + 1)))
        yield Step(picture, low.T, high.T, int(parents[newest]))
