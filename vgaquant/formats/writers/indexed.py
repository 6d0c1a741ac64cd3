"""Common picture formats: a whole palette of 8 bits a channel, and the indices untouched."""

import math
import re
import struct

import numpy as np

# Without these two, saving in their formats has Pillow load every format that it knows.
from PIL import PcxImagePlugin, TgaImagePlugin

from vgaquant.formats.artwork import Size
from vgaquant.formats.disk import MalformedError
from vgaquant.formats.images import encoded, indexed_image
from vgaquant.formats.pixel_aspect import ODD_SCREENS, screen_pixel_aspect
from vgaquant.formats.writers.layouts import bit_planes
from vgaquant.formats.writers.options import WriteOptions
from vgaquant.picture import IndexedPicture

_PCX_RUN = re.compile(rb"(.)\1{1,62}|[\xc0-\xff]", re.DOTALL)


def pcx(picture: IndexedPicture, options: WriteOptions) -> bytes:
    width, height = short_sides(picture, 0xFFFE)  # it rounds its rows up
    resolution = _pcx_resolution((width, height), options.pixel_aspect)
    if options.bits == 8:
        data = _encode(picture, options, PcxImagePlugin.PcxImageFile.format)
        return data[:12] + resolution + data[16:]
    rows = bit_planes(picture, alignment=2)
    header = struct.pack("<4B4H", 10, 5, 1, 1, 0, 0, width - 1, height - 1) + resolution
    header += struct.pack("<48sxBHH58x", color_table(picture, options), 4, rows.shape[2], 1)
    # No run crosses from one plane into the next, which the simplest loaders could not follow.
    return header + b"".join(
        _PCX_RUN.sub(lambda run: bytes([0xC0 + len(run[0]), run[0][0]]), plane.tobytes())
        for plane in rows.reshape(4 * height, -1)
    )


def _pcx_resolution(size: Size, pixel_aspect: float | None) -> bytes:
    """A whole screen gives its size for dots an inch. That of mode 13h is known without."""
    shape = screen_pixel_aspect(size)
    is_whole_screen = size in ODD_SCREENS and math.isclose(pixel_aspect or 0, shape, rel_tol=0.02)
    return struct.pack("<2H", *(size if is_whole_screen else (100, 100)))


def tga(picture: IndexedPicture, options: WriteOptions) -> bytes:
    short_sides(picture)
    # Orientation 1 is top row first.
    return _encode(picture, options, TgaImagePlugin.TgaImageFile.format, orientation=1)


def bmp(picture: IndexedPicture, options: WriteOptions) -> bytes:
    if options.bits == 8:
        return _encode(picture, options, "BMP")
    height, width = picture.indices.shape
    indices = np.pad(picture.indices[::-1], ((0, 0), (0, -width % 8)))
    rows = (indices[:, ::2] << 4 | indices[:, 1::2]).tobytes()
    colors = np.frombuffer(color_table(picture, options), np.uint8).reshape(16, 3)
    header = struct.pack("<IiiHHIIiiII", 40, width, height, 1, 4, 0, len(rows), 3780, 3780, 16, 16)
    header += np.pad(colors[:, ::-1], ((0, 0), (0, 1))).tobytes()
    start = 14 + len(header)
    return b"BM" + struct.pack("<I4xI", start + len(rows), start) + header + rows


def gif(picture: IndexedPicture, options: WriteOptions) -> bytes:
    short_sides(picture)
    # Pillow's optimiser would renumber the entries.
    return _encode(picture, options, "GIF", optimize=False, interlace=False)


def png(picture: IndexedPicture, options: WriteOptions) -> bytes:
    return _encode(picture, options, "PNG")


def color_table(picture: IndexedPicture, options: WriteOptions) -> bytes:
    return picture.palette_rgb8.tobytes().ljust(3 << options.bits, b"\0")


def short_sides(picture: IndexedPicture, longest: int = 0xFFFF) -> tuple[int, int]:
    """Return (width, height), for a format that holds them in 16 bits."""
    height, width = picture.indices.shape
    if max(width, height) > longest:
        raise MalformedError(f"this format holds at most {longest} pixels a side")
    return width, height


def _encode(picture: IndexedPicture, options: WriteOptions, format: str, **extras: object) -> bytes:
    image = indexed_image(picture.indices, color_table(picture, options))
    if picture.transparent is not None and format in ("GIF", "PNG"):
        extras["transparency"] = int(picture.transparent)
    return encoded(image, format, **extras)
