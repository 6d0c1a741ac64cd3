"""Dan Bloomberg's modified median cut (2008), as in Leptonica.

Two changes save the small spots of colour that plain median cut loses. A box is cut not at its
median but halfway from there to its farther end, which walls sparse regions off. And only the
first `fraction` of the boxes are chosen by pixel count; the rest go by count times volume.

We follow the library where it is more exact than the paper: boxes never shrink and may be empty,
colours are means of cell centres, and a picture that occupies few cells gets their low corners.
Unlike it, we count every pixel, never turn grey, and give two colours when asked for two.

Empty and sparse boxes cost entries, so its mean error is high and smooth areas band.
"""

import heapq
import math
from collections.abc import Callable, Iterable

import numpy as np

from vgaquant.checks import one_of
from vgaquant.errors import UsageError
from vgaquant.pixels import Rgb8
from vgaquant.quantizers.colormap import ColorMap, Request
from vgaquant.quantizers.histogram import Grid, Histogram, count_cells
from vgaquant.quantizers.methods.common.boxes import Box, Partition, centre_means
from vgaquant.quantizers.methods.common.ends import snap_ends

_FRACTION = 0.85


def design(
    pixels: Iterable[Rgb8], request: Request, *, fraction: float = _FRACTION, bits: int = 5
) -> ColorMap:
    one_of("bits", bits, (5, 6))
    if not isinstance(fraction, int | float) or not 0 <= fraction <= 1:
        raise UsageError(f"fraction must be from 0 to 1, not {fraction!r}")
    cells = count_cells(pixels, Grid.of_top_bits(bits, bits, bits))
    if len(cells) <= request.colors:
        return ColorMap(cells.levels << 8 - bits, cells.grid, np.arange(len(cells)), cells.keys)

    boxes = sorted(partition(cells, request.colors, fraction).boxes, key=lambda box: -box.pixels)
    colormap = centre_means(cells, boxes, (bits, bits, bits))
    return colormap._replace(colors=snap_ends(colormap.colors.astype(np.int64)))


def partition(cells: Histogram, count: int, fraction: float = _FRACTION) -> Partition:
    parts = Partition(cells)
    _cut_until(parts, int(fraction * count), lambda box: box.pixels, "it has the most pixels")
    _cut_until(
        parts, count, lambda box: box.pixels * _volume(box), "it has the most pixels times volume"
    )
    return parts


def _cut_until(parts: Partition, count: int, priority: Callable[[Box], int], reason: str) -> None:
    boxes = parts.boxes

    def ranked(place: int) -> tuple[int, int]:
        return -priority(boxes[place]) if any(boxes[place].sides) else 0, place

    queue = sorted(map(ranked, range(len(boxes))))
    while len(boxes) < count and queue[0][0]:
        place = queue[0][1]
        parts.split(place, reason, *_cut_beside_median(boxes[place]))
        heapq.heapreplace(queue, ranked(place))
        heapq.heappush(queue, ranked(len(boxes) - 1))


def _volume(box: Box) -> int:
    return math.prod(side + 1 for side in box.sides)


def _cut_beside_median(box: Box) -> tuple[int, Box, Box]:
    sides = box.sides
    axis = sides.index(max(sides))
    low, high = box.low[axis], box.high[axis]
    median = int(box.running_counts(axis).searchsorted(box.pixels // 2, side="right"))
    if median - low <= high - median:
        last_level = min(high - 1, median + (high - median) // 2)
    else:
        last_level = max(low, median - 1 - (median - low) // 2)
    return axis, *box.cut(axis, last_level, shrink=False)
