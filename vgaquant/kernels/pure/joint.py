"""One sweep of the joint search: each pixel in turn takes the entry that lowers a cost most.

The cost is a weighted sum of squares: of each pixel's error, and of three blurred copies of the
error. A copy is a grid of nodes, 1, 2 or 4 pixels apart and one deep beyond each edge. A pixel
adds to the 3x3 nodes around it, by a quadratic B-spline. So changing one pixel by `d` changes the
cost by `d * (2 * slope + curve * d)`, where both come from those 27 nodes alone.
"""

import numpy as np
from numpy.typing import NDArray

from vgaquant.kernels.types import SCALES, Bytes, Points

_APART = 3 * SCALES[-1]  # pixels this far apart share no node, and can move together
_UNIT_BITS = 20  # of two products of two taps
# In 32nds, by scale and by the pixel's place between two nodes.
_TAPS = (
    np.array([[4, 24, 4]]),
    np.array([[9, 22, 1], [1, 22, 9]]),
    np.array([[12, 20, 0], [6, 24, 2], [2, 24, 6], [0, 20, 12]]),
)


def sweep(
    points: Points,
    movable: NDArray[np.bool_],
    weights: NDArray[np.uint16],
    entries: Points,
    choices: Bytes,
    indices: Bytes,
) -> NDArray[np.int64]:
    """Change the (h, w) `indices` in place. Pixels that are not `movable` count as faultless.

    `weights` has a row of three for each pixel, and then for each node of each scale. `choices`
    lists for each entry those that may replace it. Returns (entries, 2, 3): the sums of slope
    and of curve over each entry's pixels.
    """
    width = indices.shape[1]
    shown, weighting = entries[:, :3].astype(np.int64), weights.astype(np.int64)
    changes = shown.take(choices, axis=0) - shown[:, None]
    terms = np.concatenate([2 * changes, changes**2], axis=2)
    errors = (shown.take(indices, axis=0) - points[..., :3]) * movable[..., None]
    weighted = weighting * np.concatenate([errors.reshape(-1, 3), *_blurred(errors)])

    pulls = np.zeros((len(entries), 6), np.int64)
    for top, left in np.ndindex(movable[:_APART, :_APART].shape):
        rows, columns = np.nonzero(movable[top::_APART, left::_APART])
        rows, columns = top + _APART * rows, left + _APART * columns
        places, own = rows * width + columns, indices[rows, columns]
        nodes, taps = _nodes(rows, columns, *indices.shape), _taps(top, left)
        node_weights = weighting.take(nodes, axis=0)
        slope = weighted[places] + (taps @ weighted.take(nodes, axis=0) >> _UNIT_BITS)
        curve = weighting[places] + (taps**2 @ node_weights >> _UNIT_BITS)

        rises = np.einsum("nkc,nc->nk", terms.take(own, axis=0), np.hstack([slope, curve]))
        moves = rises.min(axis=1) < 0
        indices[rows, columns] = best = np.where(moves, choices[own, rises.argmin(axis=1)], own)
        change = shown.take(best, axis=0) - shown.take(own, axis=0)
        weighted[nodes[moves]] += node_weights[moves] * taps[:, None] * change[moves, None]
        np.add.at(pulls, best, np.hstack([slope + curve * change, curve]))
    return pulls.reshape(-1, 2, 3)


def _blurred(errors: NDArray[np.int64]) -> list[NDArray[np.int64]]:
    """Return the (n, 3) nodes of each scale."""
    copies = []
    for scale, taps in zip(SCALES, _TAPS, strict=True):
        lines = errors
        for _ in ("down", "across"):
            nodes = np.zeros((-(-len(lines) // scale) + 2, *lines.shape[1:]), np.int64)
            for (place, node), tap in np.ndenumerate(taps):
                nodes[node : node + len(lines[place::scale])] += tap * lines[place::scale]
            lines = nodes.swapaxes(0, 1)
        copies.append(lines.reshape(-1, 3))
    return copies


def _nodes(
    rows: NDArray[np.intp], columns: NDArray[np.intp], height: int, width: int
) -> NDArray[np.intp]:
    """Return (n, 27): where the nodes of each pixel are among the weights."""
    nodes, first = [], height * width
    for scale in SCALES:
        pitch = -(-width // scale) + 2
        corners = first + rows // scale * pitch + columns // scale
        nodes.append(corners[:, None] + [pitch * j + i for j in range(3) for i in range(3)])
        first += pitch * (-(-height // scale) + 2)
    return np.hstack(nodes)


def _taps(row: int, column: int) -> NDArray[np.int64]:
    squares = [np.outer(taps[row % len(taps)], taps[column % len(taps)]) for taps in _TAPS]
    return np.ravel(squares)
