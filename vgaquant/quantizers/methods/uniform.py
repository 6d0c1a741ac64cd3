"""The folklore 3-3-2 palette: 8 reds, 8 greens and 4 blues, evenly from black to full white.

Fast remap takes a colour's top bits as its index. The palette is the same for every picture, so
most of its entries are wasted on any one, and greys come out tinted.
"""

from collections.abc import Iterable

import numpy as np

from vgaquant.pixels import Rgb8
from vgaquant.quantizers.colormap import ColorMap, Request
from vgaquant.quantizers.histogram import Grid


def design(pixels: Iterable[Rgb8], request: Request) -> ColorMap:
    index = np.arange(256)
    shares = np.column_stack([(index >> 5) / 7, (index >> 2 & 7) / 7, (index & 3) / 3])
    return ColorMap(255 * shares, Grid.of_top_bits(3, 3, 2), index)
