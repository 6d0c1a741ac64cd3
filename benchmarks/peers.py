"""Other quantizers. Each takes a picture and gives a call that returns (indices, 8-bit palette).

Putting the picture into the peer's own layout is done beforehand, outside the timed call.
"""

from contextlib import contextmanager
from unittest import mock

import numpy as np
from imagequant._libimagequant import ffi, lib
from PIL import Image

import vgaquant as vq
from vgaquant import kernels
from vgaquant.kernels import pure


def libimagequant(rgb, colors=256, *, dither, speed, posterize):
    height, width, _ = rgb.shape
    rgba = np.dstack([rgb, np.full((height, width), 255, np.uint8)]).tobytes()

    def run():
        settings = lib.liq_attr_create()
        lib.liq_set_max_colors(settings, colors)
        lib.liq_set_speed(settings, speed)
        lib.liq_set_min_posterization(settings, posterize)
        image = lib.liq_image_create_rgba(settings, rgba, width, height, 0)
        result = ffi.new("liq_result**")
        if status := lib.liq_image_quantize(image, settings, result):
            raise RuntimeError(f"libimagequant failed with status {status}")
        lib.liq_set_dithering_level(result[0], float(dither))
        indices = np.empty((height, width), np.uint8)
        lib.liq_write_remapped_image(result[0], image, ffi.from_buffer(indices), indices.size)
        found = lib.liq_get_palette(result[0])
        palette = np.frombuffer(ffi.buffer(found.entries), np.uint8).reshape(-1, 4)
        palette = palette[: found.count, :3].copy()
        lib.liq_result_destroy(result[0])
        lib.liq_image_destroy(image)
        lib.liq_attr_destroy(settings)
        return indices, palette

    return run


def pillow(rgb, colors=256, *, dither, method):
    image = Image.fromarray(rgb)

    def run():
        indexed = image.quantize(colors, Image.Quantize[method])
        if dither:  # Pillow dithers only to a palette that it is given
            indexed = image.quantize(palette=indexed, dither=Image.Dither.FLOYDSTEINBERG)
        return np.asarray(indexed), np.array(indexed.getpalette(), np.uint8).reshape(-1, 3)

    return run


def ours(rgb, colors=256, **options):
    def run():
        picture = vq.quantize(rgb, colors, **options)
        return picture.indices, picture.palette_rgb8

    return run


def on_the_dac(run):
    """Return the picture that a call gives, with its palette on the nearest DAC levels."""
    indices, palette = run()
    return vq.to_rgb8(vq.to_dac6(palette))[indices]


@contextmanager
def numpy_kernels():
    """Run as VGAQUANT_PURE=1 does, but in this process, beside the peers."""
    twins = {name: getattr(pure, name) for name in pure.__all__}
    with mock.patch.multiple(kernels, **twins):
        yield
