"""What the kernels take and give."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

Bytes = NDArray[np.uint8]

KeyTable = NDArray[np.int32]
"""(3, 256): a colour's cell has the key `table[0, r] + table[1, g] + table[2, b]`."""

Moments = NDArray[np.int64]
"""(n, 4): a count of pixels, then their sums of red, green and blue."""

Points = NDArray[np.int16]
"""(..., 4): three axes from 0 to `FARTHEST_POINT`, in sixteenths of a level, and a zero."""

FARTHEST_POINT = 16 * 255

LIGHT_LEVELS = 1 << 13

Weights = tuple[int, int, int, int]
"""256ths of the error that go right, below left, below and below right."""

Matrix = NDArray[np.int32]
"""(3, 3), symmetric, its magnitudes summing to 32 at most: a difference d costs `d @ m @ d`."""

EUCLIDEAN: Matrix = np.eye(3, dtype=np.int32)

MOST_COUNTED_PIXELS = 1 << 24
"""Pixels times their greatest worth, up to which the sums of `histogram` stay within 32 bits."""

MOST_CUT_PIXELS = 1 << 22
"""The total count up to which `cut` stays within 64 bits."""

WHOLE_SHARE = 128
"""Of a pixel's error, for `diffuse`."""

NO_ENTRY = -1

DETAIL, SMOOTH, FLAT = range(3)
"""The kinds of pixel that `survey` tells apart."""

KEEP = 0xFFFF
"""The margin of a pixel that keeps its entry whatever that costs."""

SCALES = (1, 2, 4)
"""For `sweep`: how many pixels apart the nodes of each blurred copy lie."""

STREAK_SCALE = 8
"""For `sweep`: the same, of the copy that is blurred along the rows alone."""

MOST_MIXED, WHOLE_MIX = 16, 64
"""For `mix`: the entries of a row, and what their shares sum to."""

CHOICES = 16
"""For `sweep`: the entries that a pixel may change to."""


class Space(NamedTuple):
    """A bent colour space. A difference costs its square, in quarters of a level."""

    light: NDArray[np.uint16]
    """(3, 256, 4): what each value of each channel adds to three cones, and padding."""
    response: NDArray[np.int16]
    """A cone's answer to each of the `LIGHT_LEVELS`, which no sum of light may reach."""
    axes: NDArray[np.int16]
    """(3, 4): for each axis, 8192ths of the three answers, and an offset. Lightness is first."""


Metric = Matrix | Space


class Kept(NamedTuple):
    """An entry for each pixel, which it leaves only for one that costs its margin less.

    A pixel with no margin is free.
    """

    entries: Bytes
    margins: NDArray[np.uint16]


class Lookup(NamedTuple):
    """The palette entry of each cell. A cell with `NO_ENTRY` takes the nearest."""

    keys: KeyTable
    entries: NDArray[np.int16]


class Target(NamedTuple):
    """A palette to map to: by `lookup`, or else to the first nearest entry by `metric`.

    A lookup goes only with a matrix.
    """

    colors: Bytes
    metric: Metric = EUCLIDEAN
    lookup: Lookup | None = None
