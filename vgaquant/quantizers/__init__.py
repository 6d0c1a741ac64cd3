"""Choosing a palette (`methods`) and mapping pixels to it (`dithers`): the registry of both."""

from collections.abc import Callable

from vgaquant.kernels.types import Bytes, Palette
from vgaquant.quantizers.colormap import Method
from vgaquant.quantizers.dithers import auto, classic, ordered
from vgaquant.quantizers.source import Source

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

DITHERS: dict[str, Callable[[Source, Palette, float], Bytes]] = {
    "auto": auto.dither,
    "none": classic.none,
    "floyd-steinberg": classic.floyd_steinberg,
    "leptonica": classic.leptonica,
    "ordered": ordered.dither,
}

EFFORTS = ("fast", "normal", "best")
REMAPS = ("fast", "best")
