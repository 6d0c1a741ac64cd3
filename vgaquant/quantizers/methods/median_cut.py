"""The default: Heckbert's median cut, with every choice made by squared error.

1. Count the pixels nearest to each DAC colour, keeping their true mean.
2. Again and again, make the one cut that removes most error (the criterion of Wu, 1991).
3. Refine by k-means, at the end with the entries held on the DAC's levels.

`effort="fast"` counts every seventh pixel, in cells twice as wide, and stops after step 2.
`effort="best"` goes on to move entries at random, from a fixed seed, and keeps moves that help;
with the default dither it leaves them to `polish` instead.

For the eye, as the default dither asks, all this happens in the eye's space, and pixels count by
how much their error would show: more in calm areas, and more if their colour is rare. The
normal effort then counts only every third pixel of a large picture, for a large palette.

Least squares favours large areas: at very few colours a small vivid spot can be lost.
"""

from collections.abc import Iterable

import numpy as np
from numpy.typing import ArrayLike, NDArray

from vgaquant import kernels
from vgaquant.checks import palette_array
from vgaquant.depth import snap, to_rgb8
from vgaquant.kernels.types import EUCLIDEAN, MOST_CUT_PIXELS, Bytes, Metric, Space, Target
from vgaquant.pixels import Rgb8, pack
from vgaquant.quantizers.colormap import ColorMap, Request
from vgaquant.quantizers.histogram import Grid, Histogram, count_cells, count_colors
from vgaquant.quantizers.methods.common.clusters import Clusters
from vgaquant.quantizers.metrics import HUE_FIRST, nearest_shown

DAC_GRID = Grid.of_dac_levels(6)
_COARSE_GRID = Grid.of_dac_levels(5)
_EVERY_VALUE = np.tile(np.arange(256, dtype=np.uint8), (3, 1))

_LEAST_CELLS_A_COLOR = 1.5  # with fewer, the grid is too coarse to cut well
_FAST_STEP, _FEWEST_TO_SAMPLE = 7, 48_000  # pixels
_NORMAL_STEP, _FEWEST_SAMPLED_CELLS = 3, 800  # more would lose small vivid spots
_FEW_COLORS = 64  # up to here, to count every pixel gives a better picture
_OVERSHOOT = 1.7
_FREE_ROUNDS, _ROUNDS_BEFORE_WIDENING = 4, 1
# A pixel's worth, by how far the sum of its channels jumps from the pixel before.
_WORTHS = np.rint(1 + 15 / (1 + np.arange(256) / 2)).astype(np.uint8)
_POWER_OF_COUNT = np.float32(0.89)
_FINE_COUNT = 4  # for a pixel, so that fractions of one survive rounding
_SLACK = 2.5  # levels: a little over what the DAC's rounding alone leaves
_LIGHTNESS = np.array([3, 6, 1], np.int16)
_MOST_TRIALS = 160
_TRIAL_CELLS = 1_500_000  # cells times trials: bounds the search on a noisy picture


def design(pixels: Iterable[Rgb8], request: Request, *, start: ArrayLike | None = None) -> ColorMap:
    """With `start`, refine that palette and keep its order: frames of a film do not flicker."""
    cells = _count(pixels, request)
    if start is not None:
        return _follow(cells, request, palette_array("start", start, request.dac_bits))
    if (exact := _exact_palette(cells, request)) is not None:
        return _darkest_first(Clusters(cells, exact, EUCLIDEAN, request.fixed))

    if isinstance(request.metric, Space):
        cells = cells.recounted(_FINE_COUNT * cells.counts.astype(np.float32) ** _POWER_OF_COUNT)
    boxes = min(256, request.colors + len(request.fixed))
    box_of_cell, parents = cut_boxes(cells, boxes, request.metric)
    totals = kernels.add_up(box_of_cell, cells.moments)[: len(parents)]
    if request.effort == "fast" and not len(request.fixed):
        return ColorMap(totals[:, 1:] / totals[:, :1], cells.grid, box_of_cell, cells.keys)
    means = kernels.average(totals)
    if len(request.fixed):
        means = means[_most_needed(means, totals[:, 0], request)]
    clusters = Clusters(cells, means, request.metric, request.fixed)
    return _darkest_first(_refine(clusters, request))._replace(may_move=True)


def _count(pixels: Iterable[Rgb8], request: Request) -> Histogram:
    """Count on the coarsest grid that the request allows and that has cells enough."""
    worths = _WORTHS if isinstance(request.metric, Space) else None
    if not isinstance(pixels, list):  # many pictures, which can be read only once
        return count_cells(pixels, DAC_GRID, 1, worths)
    enough = _LEAST_CELLS_A_COLOR * request.colors + len(request.fixed)
    is_large = sum(map(len, pixels)) >= _FEWEST_TO_SAMPLE
    if request.effort == "fast":
        cells = count_cells(pixels, _COARSE_GRID, _FAST_STEP if is_large else 1, worths)
        if len(cells) > enough:
            return cells
    elif request.effort == "normal" and request.widen and is_large and request.colors > _FEW_COLORS:
        cells = count_cells(pixels, DAC_GRID, _NORMAL_STEP, worths)
        if len(cells) > _FEWEST_SAMPLED_CELLS:
            return cells
    cells = count_cells(pixels, DAC_GRID, 1, worths)
    return count_colors(pixels) if request.dac_bits == 8 and len(cells) <= 4 * enough else cells


def _exact_palette(cells: Histogram, request: Request) -> Rgb8 | None:
    """Return the picture's own colours, if they all fit."""
    if len(cells) > request.colors + len(request.fixed):
        return None
    colors = cells.shown(request.dac_bits)
    colors = colors[~np.isin(pack(colors), pack(request.fixed))]
    return colors if len(colors) <= request.colors else None


def cut_boxes(cells: Histogram, boxes: int, metric: Metric) -> tuple[Bytes, Bytes]:
    if (pixels := int(cells.counts.sum())) > MOST_CUT_PIXELS:
        # Only proportions matter. Rounding up keeps every cell, and adds at most 1 to each.
        cells = cells.recounted(cells.counts * ((MOST_CUT_PIXELS - 2 * len(cells)) / pixels))
    levels = cells.grid.levels if cells.grid else _EVERY_VALUE
    box_of_cell, parents = kernels.cut(cells.moments, levels, boxes, metric)
    if isinstance(metric, Space) and len(parents) < min(boxes, len(cells)):
        # The cells lie closer than the space's slices.
        return cut_boxes(cells, boxes, HUE_FIRST)
    return box_of_cell, parents


def _most_needed(means: Rgb8, counts: NDArray[np.number], request: Request) -> NDArray[np.intp]:
    """Choose the boxes that the fixed entries serve worst."""
    nearest = kernels.remap(means, Target(request.fixed, request.metric))
    errors = counts * np.square(means.astype(int) - request.fixed[nearest]).sum(axis=1)
    return np.argsort(-errors, kind="stable")[: request.colors]


def _refine(clusters: Clusters, request: Request) -> Clusters:
    bits = request.dac_bits
    for _ in range(_ROUNDS_BEFORE_WIDENING if request.widen else _FREE_ROUNDS):
        clusters = clusters.stepped(8, _OVERSHOOT)
    if request.effort == "best" or len(request.fixed):
        clusters = clusters.relocated(8, request.colors).stepped(8).stepped(8, _OVERSHOOT)
    if request.effort == "best" and not request.widen:  # `polish` makes better use of the time
        clusters = _search(clusters.stepped(bits).stepped(bits), bits)

    if request.widen:
        entries = np.concatenate([snap(clusters.means(), 8), request.fixed])
        widened = request.widen(entries)[: len(clusters.centres)]
        clusters = clusters.moved_to(nearest_shown(widened, bits, request.metric))
    else:
        clusters = clusters.stepped(bits).stepped(bits)
    return clusters.filled(bits)


def _search(best: Clusters, bits: int) -> Clusters:
    luck = np.random.default_rng(0)
    trials = min(_MOST_TRIALS, _TRIAL_CELLS // len(best.cells))
    for trial in range(trials):
        movers = 1 + len(best.centres) * (trials - trial) // (16 * trials)
        tried = best.relocated(bits, movers, luck)
        tried = tried.stepped(8, _OVERSHOOT).stepped(bits, _OVERSHOOT).stepped(bits).stepped(bits)
        if tried.error() < best.error():
            best = tried
    return best


def _follow(cells: Histogram, request: Request, start: Bytes) -> ColorMap:
    """One gentle round from `start`: idle entries jump, and others move only if they must."""
    bits = request.dac_bits
    centres = np.resize(to_rgb8(start) if bits == 6 else start, (request.colors, 3))
    clusters = Clusters(cells, centres, request.metric, request.fixed).filled(bits)
    means = clusters.means()
    is_far = np.abs(means - clusters.centres).max(axis=1, keepdims=True) > _SLACK
    return ColorMap(
        np.where(is_far, means, clusters.centres), cells.grid, clusters.entry_of_cell, cells.keys
    )


def _darkest_first(clusters: Clusters) -> ColorMap:
    """Index 0 is also the border's colour. And a tie goes to the darker, as `to_dac6` has it."""
    order = np.argsort(clusters.centres @ _LIGHTNESS, kind="stable")
    new_place = np.arange(len(clusters.entries))
    new_place[order] = np.arange(len(order))
    cells = clusters.cells
    entries = new_place.take(clusters.entry_of_cell)
    return ColorMap(clusters.centres[order], cells.grid, entries, cells.keys)
