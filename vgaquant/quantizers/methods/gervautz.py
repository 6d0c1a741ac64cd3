"""The merging octree of Michael Gervautz and Werner Purgathofer (1988).

Pixels go one by one into a tree eight levels deep. Whenever there are more leaves than colours,
the children of a deepest node are folded into it, so memory never depends on the picture. Each
leaf's colour is the mean of its pixels.

The paper leaves open which deepest node to `fold`: that with the "fewest" pixels errs least, and
that with the "most" keeps fine shading in small areas. New leaves start no deeper than the last
fold's children.

One fold can remove seven leaves, so it is poor at few colours: under 8 it may end with one.
"""

from collections.abc import Iterable
from operator import add

import numpy as np

from vgaquant.checks import one_of
from vgaquant.pixels import Rgb8, at_most
from vgaquant.quantizers.colormap import ColorMap, Request
from vgaquant.quantizers.methods.common.cubes import Cube, cube_grid, deepest_holders

_FULL_DEPTH = 8
_ROOT = 1
_LISTED_AT_ONCE = 1 << 15


def design(pixels: Iterable[Rgb8], request: Request, *, fold: str = "fewest") -> ColorMap:
    one_of("fold", fold, ("fewest", "most"))
    tree = _Tree(request.colors, fold)
    for run in at_most(_LISTED_AT_ONCE, pixels):
        tree.insert(run)

    moments = np.array(list(tree.leaves.values()))
    colors = moments[:, 1:] / moments[:, :1]
    cubes = [Cube(_depth(node), node - 8 ** _depth(node)) for node in tree.leaves]
    depth = max(cube.depth for cube in cubes)
    if depth == _FULL_DEPTH:  # too fine for a table; the nearest entry is as good
        return ColorMap(colors)
    return ColorMap(colors, cube_grid(depth), deepest_holders(cubes, depth))


def _depth(node: int) -> int:
    return node.bit_length() // 3


class _Tree:
    """A node is its cube's number behind a leading 1 bit, so its parent is `node >> 3`."""

    def __init__(self, most_leaves: int, fold: str) -> None:
        self.leaves: dict[int, list[int]] = {}  # count and sums of red, green and blue
        self._most_leaves = most_leaves
        self._choose = min if fold == "fewest" else max
        self._leaf_depth = _FULL_DEPTH
        # For each depth, the inner nodes there and the children of each.
        self._inner: list[dict[int, list[int]]] = [{} for _ in range(_FULL_DEPTH)]

    def insert(self, pixels: Rgb8) -> None:
        keys = cube_grid(_FULL_DEPTH).keys
        paths = 8**_FULL_DEPTH + sum(keys[channel][pixels[:, channel]] for channel in range(3))
        leaves = self.leaves
        for path, red, green, blue in zip(
            np.asarray(paths).tolist(), *pixels.T.tolist(), strict=True
        ):
            node = deepest = path >> 3 * (_FULL_DEPTH - self._leaf_depth)
            while node and node not in leaves:
                node >>= 3
            if node:
                leaf = leaves[node]
                leaf[0] += 1
                leaf[1] += red
                leaf[2] += green
                leaf[3] += blue
            else:
                self._add_leaf(deepest, [1, red, green, blue])

    def _add_leaf(self, node: int, moments: list[int]) -> None:
        self.leaves[node] = moments
        while node != _ROOT:
            children = self._inner[_depth(node) - 1].setdefault(node >> 3, [])
            children.append(node)
            if len(children) > 1:
                break
            node >>= 3
        while len(self.leaves) > self._most_leaves:
            self._fold()

    def _fold(self) -> None:
        while not (deepest := self._inner[self._leaf_depth - 1]):
            self._leaf_depth -= 1
        leaves = self.leaves
        node = self._choose(deepest, key=lambda at: sum([leaves[leaf][0] for leaf in deepest[at]]))
        moments = [0, 0, 0, 0]
        for child in deepest.pop(node):
            moments = list(map(add, moments, leaves.pop(child)))
        leaves[node] = moments
