"""The kernels in NumPy: the definitions that the C twins must match."""

from vgaquant.kernels.pure.cells import add_up, average, cut, histogram
from vgaquant.kernels.pure.dithers import diffuse, pattern
from vgaquant.kernels.pure.joint import sweep
from vgaquant.kernels.pure.mixing import appraise, mix
from vgaquant.kernels.pure.nearest import distances, locate, remap
from vgaquant.kernels.pure.survey import survey

BACKEND = "NumPy"

__all__ = [
    "BACKEND",
    "add_up",
    "appraise",
    "average",
    "cut",
    "diffuse",
    "distances",
    "histogram",
    "locate",
    "mix",
    "pattern",
    "remap",
    "survey",
    "sweep",
]
