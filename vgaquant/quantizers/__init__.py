"""Choosing a palette (`methods`) and mapping pixels to it (`dithers`): the registry of both."""

from collections.abc import Callable

from vgaquant.kernels.types import Bytes, Palette
from vgaquant.quantizers.colormap import Method
from vgaquant.quantizers.dithers import auto, classic, ordered
from vgaquant.quantizers.methods import (
    gervautz,
    heckbert,
    jfif,
    kmeans,
    kruger,
    median_cut,
    mmcq,
    octcube,
    octree,
    octree_population,
    popularity,
    uniform,
)
from vgaquant.quantizers.source import Source

METHODS = {
    method.name: method
    for method in (
        Method("median-cut", median_cut.design),
        Method("kruger", kruger.design),
        Method("heckbert", heckbert.design),
        Method("jfif", jfif.design),
        Method("mmcq", mmcq.design),
        Method("octree", octree.design, fewest_colors=128),
        Method("octree-population", octree_population.design),
        Method("octcube", octcube.design, fewest_colors=256),
        Method("gervautz", gervautz.design),
        Method("popularity", popularity.design),
        Method("uniform", uniform.design, fewest_colors=256),
        Method("kmeans", kmeans.design),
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
