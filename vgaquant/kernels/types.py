"""What the kernels take and give."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

Bytes = NDArray[np.uint8]

KeyTable = NDArray[np.int32]
"""(3, 256): a colour's cell has the key `table[0, r] + table[1, g] + table[2, b]`."""

Moments = NDArray[np.int64]
"""(n, 4): a count of pixels, then their sums of red, green and blue."""

Weights = tuple[int, int, int, int]
"""256ths of the error that go right, below left, below and below right."""

Metric = NDArray[np.int32]
"""(3, 3), symmetric, its magnitudes summing to 32 at most: a difference d costs `d @ m @ d`."""

EUCLIDEAN: Metric = np.eye(3, dtype=np.int32)

MOST_COUNTED_PIXELS = 1 << 24
"""The pixels in one call up to which the sums of `histogram` stay within 32 bits."""

MOST_CUT_PIXELS = 1 << 22
"""The total count up to which `cut` stays within 64 bits."""

WHOLE_SHARE = 128
"""Of a pixel's error, for `diffuse`."""

NO_ENTRY = -1


class Lookup(NamedTuple):
    """The palette entry of each cell. A cell with `NO_ENTRY` takes the nearest."""

    keys: KeyTable
    entries: NDArray[np.int16]


class Target(NamedTuple):
    """A palette to map to: by `lookup`, or else to the first nearest entry by `metric`."""

    colors: Bytes
    metric: Metric = EUCLIDEAN
    lookup: Lookup | None = None
