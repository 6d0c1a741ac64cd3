"""Dan Bloomberg's octree by population, as in Leptonica: for maps and drawings.

The 192 fullest cubes of `depth` 4 (or 3) get an entry each, coloured by their true mean. All
other pixels share the 64 cubes of depth 2. A picture that occupies few enough cubes gets just
those.

The library makes 256 colours only. Below 128 we share the 8 cubes of depth 1, and below 16 the
whole of colour space; unless it is set, `depth` then falls too. We dither whenever asked.

On photographs the less common colours land in the coarse cubes, and show as blotches.
"""

from collections.abc import Iterable

import numpy as np

from vgaquant.checks import one_of
from vgaquant.pixels import Rgb8
from vgaquant.quantizers.colormap import ColorMap, Request
from vgaquant.quantizers.histogram import count_cells
from vgaquant.quantizers.methods.common.cubes import Cube, centres, cube_grid, deepest_holders


def design(pixels: Iterable[Rgb8], request: Request, *, depth: int | None = None) -> ColorMap:
    shared_depth = 2 if request.colors >= 128 else 1 if request.colors >= 16 else 0
    if depth is None:
        depth = shared_depth + 2
    else:
        one_of("depth", depth, (3, 4))
    cells = count_cells(pixels, cube_grid(depth))
    means = np.floor(cells.means)
    if len(cells) <= request.colors:
        return ColorMap(means, cells.grid, np.arange(len(cells)), cells.keys)

    fullest = np.argsort(-cells.counts, kind="stable")[: request.colors - 8**shared_depth]
    cubes = [Cube(depth, number) for number in cells.keys[fullest].tolist()]
    cubes += [Cube(shared_depth, number) for number in range(8**shared_depth)]
    holders = deepest_holders(cubes, depth)

    entry_of_cell = holders[cells.keys]
    counts = np.bincount(entry_of_cell, cells.counts, len(cubes))[:, None]
    sums = [np.bincount(entry_of_cell, mean * cells.counts, len(cubes)) for mean in means.T]
    colors = np.where(counts > 0, np.transpose(sums) // np.maximum(counts, 1), centres(cubes))
    return ColorMap(colors, cells.grid, holders)
