"""What the readers share: limits, bounds-checked fields, and bit planes."""

import math
import struct
from typing import Any

import numpy as np
from numpy.typing import NDArray

from vgaquant.depth import DAC_MAX
from vgaquant.formats.disk import MalformedError
from vgaquant.notes import Note
from vgaquant.palette import Palette

MOST_PIXELS = 250_000_000
TOO_LARGE = f"the picture is larger than {MOST_PIXELS // 10**6} megapixels"
CUT_OFF = "the file is cut off"


class NotAPictureError(MalformedError):
    pass


def check_size(width: int, height: int) -> None:
    if width < 1 or height < 1:
        raise MalformedError(f"the picture's size is {width}x{height}")
    if width * height > MOST_PIXELS:
        raise MalformedError(TOO_LARGE)


def fields(layout: str, data: bytes, offset: int = 0) -> tuple[Any, ...]:
    if offset + struct.calcsize(layout) > len(data):
        raise MalformedError(CUT_OFF)
    return struct.unpack_from(layout, data, offset)


def byte_rows(data: bytes | bytearray, *shape: int) -> NDArray[np.uint8]:
    """Return the first bytes of `data` in the given shape."""
    count = math.prod(shape)
    if len(data) < count:
        raise MalformedError(CUT_OFF)
    return np.frombuffer(data, np.uint8, count).reshape(shape)


def join_planes(planes: NDArray[np.uint8], width: int) -> NDArray[np.uint8]:
    """Join (rows, up to 8 planes, bytes) into pixels. The first plane is the lowest bit."""
    pixels = np.zeros((len(planes), width), np.uint8)
    for bit in range(planes.shape[1]):
        pixels |= np.unpackbits(planes[:, bit], axis=1, count=width) << bit
    return pixels


def unpack_pixels(rows: NDArray[np.uint8], bits: int, width: int) -> NDArray[np.uint8]:
    """Split each byte of (rows, bytes) into pixels, its highest bits first."""
    shifts = np.arange(8 - bits, -1, -bits, dtype=np.uint8)
    pixels = (rows[:, :, None] >> shifts & (1 << bits) - 1).astype(np.uint8, copy=False)
    return pixels.reshape(len(rows), -1)[:, :width]


def dac_palette(data: bytes, count: int) -> Palette:
    """Read DAC levels, or the 8-bit colours that some programs put in their place."""
    colors = byte_rows(data, count, 3)
    return Palette(colors, 6 if colors.max() <= DAC_MAX else 8)


def grey_palette(count: int) -> Palette:
    return Palette(np.linspace((0, 0, 0), (255, 255, 255), count).round().astype(np.uint8), 8)


def offsets_note(name: str, x: int, y: int) -> Note:
    text = "its offsets are dropped, as no format that we write holds them"
    return Note("offsets-dropped", text, "{name} {x}, {y}", name=name, x=x, y=y)
