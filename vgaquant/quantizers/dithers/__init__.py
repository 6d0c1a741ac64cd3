"""Ways to map pixels to a finished palette, always against the colours that the DAC shows."""

from collections.abc import Callable
from typing import NamedTuple

from vgaquant.kernels.types import EUCLIDEAN, Bytes, Metric, Target
from vgaquant.pixels import Rgb8
from vgaquant.quantizers.dithers.source import Source
from vgaquant.quantizers.metrics import Floats


class Dither(NamedTuple):
    apply: Callable[[Source, Target, float], Bytes]
    """Takes the strength last."""
    metric: Metric = EUCLIDEAN
    widen: Callable[[Source, float, Rgb8], Floats] | None = None
    can_be_polished: bool = False
    """Whether `effort="best"` goes on from its result. A published dither is left as it is."""
