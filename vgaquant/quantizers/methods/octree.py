"""Dan Bloomberg's two-pass octree, as in Leptonica.

Pixels are counted in the cubes of one `depth`, and the tree is pruned from there upwards. A cube
becomes an entry if it holds its fair share: the pixels still unplaced over the entries still
free. What is left of its parent becomes an entry too. The 64 cubes of depth 2 are kept in
reserve, so every colour has an entry near it. An entry's colour is its cube's centre.

As in the library, the count is a budget of at most 240, and fewer entries usually result. Where
it would overrun, we drop unused entries and then prune harder. We count every pixel, take no
notice of the picture's size, and never turn grey.

Centres are not means, so it needs dithering; it is poor on flat drawings.
"""

from collections import Counter
from collections.abc import Iterable

from vgaquant.checks import one_of
from vgaquant.pixels import Rgb8
from vgaquant.quantizers.colormap import ColorMap, Request
from vgaquant.quantizers.histogram import count_cells
from vgaquant.quantizers.methods.common.cubes import Cube, centres, cube_grid, deepest_holders
from vgaquant.quantizers.methods.common.ends import snap_ends

_LARGEST_BUDGET = 240
_RESERVE_DEPTH = 2
_RESERVE = 8**_RESERVE_DEPTH
_SPARE = 25  # for the remainders of parents, which are made whatever the budget says


def design(pixels: Iterable[Rgb8], request: Request, *, depth: int = 5) -> ColorMap:
    one_of("depth", depth, (4, 5, 6))
    cells = count_cells(pixels, cube_grid(depth))
    counts = dict(zip(cells.keys.tolist(), cells.counts.tolist(), strict=True))
    budget = min(request.colors, _LARGEST_BUDGET)
    while True:
        entries = _prune(counts, depth, budget)
        if len(entries) > request.colors:
            entries = {cube: count for cube, count in entries.items() if count}
        if len(entries) <= request.colors:
            cubes = list(entries)
            return ColorMap(snap_ends(centres(cubes)), cells.grid, deepest_holders(cubes, depth))
        budget -= len(entries) - request.colors


def _prune(counts: dict[int, int], depth: int, budget: int) -> dict[Cube, int]:
    """Return the cubes that become entries, in the order made, with the pixels of each."""
    entries: dict[Cube, int] = {}
    unplaced = sum(counts.values())

    def fair_share() -> float:
        free = budget - _RESERVE - _SPARE - len(entries)
        free = free if free > 0 else free + _RESERVE
        return max(1, unplaced // free) if free > 0 else float("inf")

    closed = Counter[int]()  # for each parent, how many of its children are entries
    for parent_depth in range(depth - 1, _RESERVE_DEPTH - 1, -1):
        is_reserve = parent_depth == _RESERVE_DEPTH
        families: dict[int, list[int]] = {}
        for child in counts:
            families.setdefault(child >> 3, []).append(child)
        open_parents, closed_above = {}, Counter[int]()
        share = fair_share()
        for parent in range(_RESERVE) if is_reserve else sorted({*families, *closed}):
            left = 0
            for child in families.get(parent, ()):
                if counts[child] >= share:
                    entries[Cube(parent_depth + 1, child)] = counts[child]
                    unplaced -= counts[child]
                    closed[parent] += 1
                    share = fair_share()
                else:
                    left += counts[child]
            if parent not in closed and not is_reserve:
                open_parents[parent] = left
                continue
            closed_above[parent >> 3] += 1
            if closed[parent] < 8:
                entries[Cube(parent_depth, parent)] = left
                unplaced -= left
                share = fair_share()
        counts, closed = open_parents, closed_above
    return entries
