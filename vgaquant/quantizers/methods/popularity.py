"""The popularity algorithm, by Tom Boyle and Andy Lippman, as Heckbert describes it.

The most common 15-bit colours are the palette. Our choices: an entry is the true mean of its
cell, ties go to the darker red, and fast remap gives a whole cell the entry nearest its mean.

Large areas take all the entries, and a colour that is not common is simply lost.
"""

from collections.abc import Iterable

import numpy as np

from vgaquant.pixels import Rgb8
from vgaquant.quantizers.colormap import ColorMap, Request
from vgaquant.quantizers.histogram import Grid, count_cells
from vgaquant.quantizers.methods.common.clusters import Clusters

_GRID = Grid.of_top_bits(5, 5, 5)


def design(pixels: Iterable[Rgb8], request: Request) -> ColorMap:
    cells = count_cells(pixels, _GRID)
    commonest = np.argsort(-cells.counts, kind="stable")[: request.colors]
    entries = Clusters(cells, cells.colors[commonest]).entry_of_cell
    return ColorMap(cells.means[commonest], _GRID, entries, cells.keys)
