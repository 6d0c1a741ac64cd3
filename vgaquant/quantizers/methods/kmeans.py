"""Plain k-means (Lloyd, 1957), started by the splitting of Linde, Buzo and Gray (1980).

From one centre, every centre is split in two and k-means settles them, until there are enough.
Then come up to `rounds` more. Our choices: the points are 18-bit cells; a centre splits by one
level each way along the grey axis; if not all can split, the fullest do; a centre left with no
pixels moves to the colour served worst; the rounds stop when one does not help.

It stops in the first dip it finds, and knows nothing of the DAC, whose rounding can merge the
entries of a dark or smooth picture.
"""

from collections.abc import Iterable

import numpy as np

from vgaquant.checks import whole_number
from vgaquant.depth import snap
from vgaquant.pixels import Rgb8
from vgaquant.quantizers.colormap import ColorMap, Request
from vgaquant.quantizers.histogram import Grid, count_cells
from vgaquant.quantizers.methods.common.clusters import Clusters

_GRID = Grid.of_top_bits(6, 6, 6)
_ROUNDS_AFTER_A_SPLIT = 4


def design(pixels: Iterable[Rgb8], request: Request, *, rounds: int = 30) -> ColorMap:
    whole_number("rounds", rounds, 0, 10_000)
    cells = count_cells(pixels, _GRID)
    count = min(request.colors, len(cells))
    clusters = Clusters(cells, cells.colors[:1]).stepped(8)
    while len(clusters.centres) < count:
        clusters = _settled(_split(clusters, count), _ROUNDS_AFTER_A_SPLIT)
    clusters = _settled(clusters, rounds)
    return ColorMap(clusters.centres, _GRID, clusters.entry_of_cell, cells.keys)


def _split(clusters: Clusters, count: int) -> Clusters:
    centres = clusters.centres.astype(float)
    fullest = np.argsort(-clusters.totals[:, 0], kind="stable")[: count - len(centres)]
    lighter = centres[fullest] + 1
    centres[fullest] -= 1
    return clusters.moved_to(snap(np.concatenate([centres, lighter]), 8)).filled(8)


def _settled(clusters: Clusters, rounds: int) -> Clusters:
    for _ in range(rounds):
        moved = clusters.stepped(8).filled(8)
        if moved.error() >= clusters.error():
            break
        clusters = moved
    return clusters
