"""Leptonica's fixed 256 octcubes, by Dan Bloomberg: one pass and no histogram.

The index is the top 3 bits of red and green and the top 2 of blue, and each entry is the centre
of its cell. No pixel is then further off than (16, 16, 32).

It has no black, white or grey, and every picture bands unless it is dithered.
"""

from collections.abc import Iterable

import numpy as np

from vgaquant.pixels import Rgb8
from vgaquant.quantizers.colormap import ColorMap, Request
from vgaquant.quantizers.histogram import Grid


def design(pixels: Iterable[Rgb8], request: Request) -> ColorMap:
    levels = np.indices((8, 8, 4)).reshape(3, -1).T
    return ColorMap((levels + 0.5) * (32, 32, 64), Grid.of_top_bits(3, 3, 2), np.arange(256))
