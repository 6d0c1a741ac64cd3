"""Other quantizers. Each takes a picture and gives a call that returns (indices, 8-bit palette).

Putting the picture into the peer's own layout is done beforehand, outside the timed call.
"""

import io
import shutil
import subprocess
import sysconfig
from functools import partial

import numpy as np
from imagequant._libimagequant import ffi, lib
from PIL import Image

import vgaquant as vq
from benchmarks import leptonica

PNGQUANT, LIBIMAGEQUANT = "pngquant 3, speed 1", "libimagequant, speed 1"
SPEED_REFERENCE = "libimagequant, speed 4"


def contenders(dither):
    """By name, each quantizer as a function of a picture and a number of colours."""
    options = {"dither": "auto" if dither else "none"}
    makers = {
        "vgaquant": partial(ours, **options),
        "vgaquant, effort best": partial(ours, effort="best", **options),
        "vgaquant, effort fast": partial(ours, effort="fast", **options),
        PNGQUANT: partial(pngquant, dither=dither),
        LIBIMAGEQUANT: partial(libimagequant, dither=dither, speed=1),
        SPEED_REFERENCE: partial(libimagequant, dither=dither, speed=4),
    }
    for method in ("MEDIANCUT", "FASTOCTREE"):
        makers[f"Pillow {method}"] = partial(pillow, dither=dither, method=method)
    if leptonica.INSTALLED:
        makers["Leptonica MMCQ"] = partial(leptonica.leptonica, dither=dither, method="mmcq")
    return makers


def find_pngquant():
    """The one that the extra `bench` installs, as a system's own may be older."""
    return shutil.which("pngquant", path=sysconfig.get_path("scripts"))


def pngquant(rgb, colors=256, *, dither):
    """The program, at its slowest and best, with its own setting for a VGA."""
    program = find_pngquant()
    if not program:
        raise SystemExit("pngquant 3 is missing: install the extra `bench`")
    command = [program, "--speed=1", "--posterize=2", *["--nofs"] * (not dither), str(colors), "-"]
    Image.fromarray(rgb).save(file := io.BytesIO(), "PNG", compress_level=0)

    def run():
        png = subprocess.run(command, input=file.getvalue(), check=True, capture_output=True).stdout
        return _indices_and_palette(Image.open(io.BytesIO(png)))

    return run


def libimagequant(rgb, colors=256, *, dither, speed, posterize=2):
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
        return _indices_and_palette(indexed)

    return run


def _indices_and_palette(image):
    return np.asarray(image), np.array(image.getpalette(), np.uint8).reshape(-1, 3)


def ours(rgb, colors=256, **options):
    def run():
        picture = vq.quantize(rgb, colors, **options)
        return picture.indices, picture.palette_rgb8

    return run


def on_the_dac(run):
    """Return the picture that a call gives, with its palette on the nearest DAC levels."""
    indices, palette = run()
    return vq.to_rgb8(vq.to_dac6(palette))[indices]
