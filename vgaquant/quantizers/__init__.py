"""Choosing a palette (`methods`) and mapping pixels to it (`dithers`): the registry of both."""

from vgaquant.quantizers.colormap import Method
from vgaquant.quantizers.dithers import Dither, auto, classic, ordered
from vgaquant.quantizers.metrics import EYE, HUE_FIRST

METHODS = {
    method.name: method
    for method in (
        Method("median-cut"),
        Method("kruger"),
        Method("heckbert"),
        Method("jfif"),
        Method("mmcq"),
        Method("octree", fewest_colors=128),
        Method("octree-population"),
        Method("octcube", fewest_colors=256),
        Method("gervautz"),
        Method("popularity"),
        Method("uniform", fewest_colors=256),
        Method("kmeans"),
    )
}

DITHERS = {
    "auto": Dither(auto.dither, EYE, auto.widen, can_be_polished=True),
    "none": Dither(classic.none),
    "floyd-steinberg": Dither(classic.floyd_steinberg),
    "leptonica": Dither(classic.leptonica),
    "ordered": Dither(ordered.dither, HUE_FIRST),
}

EFFORTS = ("fast", "normal", "best")
REMAPS = ("fast", "best")
