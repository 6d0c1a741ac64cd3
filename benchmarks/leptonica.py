"""Leptonica's quantizers through ctypes, for the benchmarks and the tests alike."""

import ctypes
from ctypes import byref, c_float, c_int, c_void_p
from ctypes.util import find_library

import numpy as np

_NAME = find_library("lept") or find_library("leptonica")
INSTALLED = _NAME is not None

if INSTALLED:
    _library = ctypes.CDLL(_NAME)
    _library.setMsgSeverity(6)

# The function and its arguments after the picture: no subsampling, and no turning grey.
_CALLS = {
    "mmcq": lambda colors, dither, bits=5: (
        "pixMedianCutQuantGeneral",
        dither,
        8,
        colors,
        bits,
        1,
        0,
    ),
    "octree": lambda colors, dither: (
        "pixOctreeColorQuantGeneral",
        min(colors, 240),
        dither,
        c_float(0),
        c_float(0),
    ),
    "octree-population": lambda colors, dither, depth=4: (
        "pixOctreeQuantByPopulation",
        depth,
        dither,
    ),
    "octcube": lambda colors, dither: ("pixFixedOctcubeQuant256", dither),
}


class _Picture(c_void_p):
    """A PIX that is freed with the object."""

    def __del__(self):
        _library.pixDestroy(byref(self))

    def words(self, height):
        data = _call(ctypes.POINTER(ctypes.c_uint32), "pixGetData", self)
        return np.ctypeslib.as_array(data, (height, _library.pixGetWpl(self)))


def _call(returns, name, *arguments):
    function = getattr(_library, name)
    function.restype = returns
    return function(*arguments)


def leptonica(rgb, colors=256, *, dither, method, **settings):
    """Return a call that gives (indices, 8-bit palette), like those in `peers`."""
    height, width, _ = rgb.shape
    source = _call(_Picture, "pixCreate", width, height, 32)
    source.words(height)[:] = rgb @ np.array([1 << 24, 1 << 16, 1 << 8], np.uint32)
    name, *arguments = _CALLS[method](colors, int(dither), **settings)

    def run():
        result = _call(_Picture, name, source, *arguments)
        if _library.pixGetDepth(result) != 8:
            result = _call(_Picture, "pixConvertTo8", result, 1)
        indices = result.words(height).astype(">u4").view(np.uint8)[:, :width]
        colormap = c_void_p(_call(c_void_p, "pixGetColormap", result))
        channels, palette = [c_int(), c_int(), c_int()], []
        for index in range(_library.pixcmapGetCount(colormap)):
            _library.pixcmapGetColor(colormap, index, *map(byref, channels))
            palette.append([channel.value for channel in channels])
        return indices, np.array(palette, np.uint8)

    return run
