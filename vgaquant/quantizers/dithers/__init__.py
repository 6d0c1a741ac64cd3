"""Ways to map pixels to a finished palette, always against the colours that the DAC shows."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from vgaquant.kernels.types import EUCLIDEAN, Bytes, Metric, Target
from vgaquant.quantizers.dithers.source import Source

# 2r² + 3g² + 2b² + (r - g)² + 2(g - b)². Grain hides an error of brightness better than one of hue.
HUE_FIRST: Metric = np.array([[3, -1, 0], [-1, 6, -2], [0, -2, 4]], np.int32)


class Dither(NamedTuple):
    apply: Callable[[Source, Target, float], Bytes]
    """Takes the strength last."""
    metric: Metric = EUCLIDEAN
    widen: Callable[[Source, float, Bytes], NDArray[np.float64]] | None = None
