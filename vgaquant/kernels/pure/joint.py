"""One sweep of the joint search: each pixel in turn takes the entry that lowers a cost most.

The cost is a weighted sum of squares: of each pixel's error, and of four blurred copies of the
error. A copy is a grid of nodes, one deep beyond each edge, and a pixel adds to the 3x3 nodes
around it by a quadratic B-spline. The last copy is blurred along the rows alone, so it sees
streaks. Changing one pixel by `d` changes the cost by `d * (2 * slope + curve * d)`, where both
come from its 30 nodes.
"""

import numpy as np
from numpy.typing import NDArray

from vgaquant.kernels.types import SCALES, STREAK_SCALE, Bytes, Points

_APART = 3 * SCALES[-1], 3 * STREAK_SCALE  # such rows or columns share no node
_UNIT_BITS = 20  # of two products of two taps
# In 32nds, by scale and by the pixel's place between two nodes.
_TAPS = {
    1: [[4, 24, 4]],
    2: [[9, 22, 1], [1, 22, 9]],
    4: [[12, 20, 0], [6, 24, 2], [2, 24, 6], [0, 20, 12]],
    8: [[14, 18, 0], [11, 20, 1], [8, 22, 2], [5, 24, 3],
        [3, 24, 5], [2, 22, 8], [1, 20, 11], [0, 18, 14]],
}  # fmt: skip
# The taps down and across of each copy.
_COPIES = [
    *((np.array(_TAPS[scale]), np.array(_TAPS[scale])) for scale in SCALES),
    (np.array([[32]]), np.array(_TAPS[STREAK_SCALE])),
]

_Longs = NDArray[np.int64]


def sweep(
    points: Points,
    movable: NDArray[np.bool_],
    weights: NDArray[np.uint16],
    entries: Points,
    choices: Bytes,
    indices: Bytes,
) -> _Longs:
    """Change the (h, w) `indices` in place. Pixels that are not `movable` count as faultless.

    `entries` are one palette, (1, n, 4), or one for each row. `weights` has a row of three for
    each pixel, and then for each node of each copy. `choices` lists for each entry those that may
    replace it. Returns (palettes, n, 2, 3): the sums of slope and of curve over an entry's pixels.
    """
    (height, width), (palettes, colors, _) = indices.shape, entries.shape
    shown, weighting = entries[..., :3].astype(np.int64), weights.astype(np.int64)
    changes = shown.take(choices, axis=1) - shown[:, :, None]
    terms = np.concatenate([2 * changes, changes**2], axis=3).reshape(palettes * colors, -1, 6)
    shown, firsts = shown.reshape(-1, 3), colors * (np.arange(height) % palettes)
    errors = (shown.take(firsts[:, None] + indices, axis=0) - points[..., :3]) * movable[..., None]
    weighted = weighting * np.concatenate([errors.reshape(-1, 3), *_blurred(errors)])

    pulls = np.zeros((len(shown), 6), np.int64)
    for top, left in np.ndindex(min(height, _APART[0]), min(width, _APART[1])):
        rows, columns = np.nonzero(movable[top :: _APART[0], left :: _APART[1]])
        rows, columns = top + _APART[0] * rows, left + _APART[1] * columns
        places, own, first = rows * width + columns, indices[rows, columns], firsts[rows]
        nodes, taps = _nodes(rows, columns, height, width), _taps(top, left)
        node_weights = weighting.take(nodes, axis=0)
        slope = weighted[places] + (taps @ weighted.take(nodes, axis=0) >> _UNIT_BITS)
        curve = weighting[places] + (taps**2 @ node_weights >> _UNIT_BITS)

        rises = np.einsum("nkc,nc->nk", terms.take(first + own, axis=0), np.hstack([slope, curve]))
        moves = rises.min(axis=1) < 0
        indices[rows, columns] = best = np.where(moves, choices[own, rises.argmin(axis=1)], own)
        change = shown.take(first + best, axis=0) - shown.take(first + own, axis=0)
        weighted[nodes[moves]] += node_weights[moves] * taps[:, None] * change[moves, None]
        np.add.at(pulls, first + best, np.hstack([slope + curve * change, curve]))
    return pulls.reshape(palettes, colors, 2, 3)


def _count_nodes(pixels: int, taps: _Longs) -> int:
    scale, reach = taps.shape
    return -(-pixels // scale) + reach - 1


def _blurred(errors: _Longs) -> list[_Longs]:
    """Return the (n, 3) nodes of each copy."""
    copies = []
    for both_ways in _COPIES:
        lines = errors
        for taps in both_ways:
            nodes = np.zeros((_count_nodes(len(lines), taps), *lines.shape[1:]), np.int64)
            for (place, node), tap in np.ndenumerate(taps):
                alike = lines[place :: len(taps)]
                nodes[node : node + len(alike)] += tap * alike
            lines = nodes.swapaxes(0, 1)
        copies.append(lines.reshape(-1, 3))
    return copies


def _nodes(
    rows: NDArray[np.intp], columns: NDArray[np.intp], height: int, width: int
) -> NDArray[np.intp]:
    """Return (n, 30): where the nodes of each pixel are among the weights."""
    nodes, first = [], height * width
    for down, across in _COPIES:
        pitch = _count_nodes(width, across)
        corners = first + rows // len(down) * pitch + columns // len(across)
        around = [pitch * j + i for j in range(down.shape[1]) for i in range(3)]
        nodes.append(corners[:, None] + around)
        first += pitch * _count_nodes(height, down)
    return np.hstack(nodes)


def _taps(row: int, column: int) -> _Longs:
    taps = [
        np.outer(down[row % len(down)], across[column % len(across)]) for down, across in _COPIES
    ]
    return np.concatenate(taps, axis=None)
