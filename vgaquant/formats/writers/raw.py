"""Bare pixels and palettes with no header, ready to be copied to the card."""

import numpy as np
from numpy.typing import NDArray

from vgaquant.formats.palettes.writing import raw_6_bit
from vgaquant.formats.writers.options import WriteOptions
from vgaquant.palette import Palette
from vgaquant.picture import IndexedPicture


def dac_table(picture: IndexedPicture) -> bytes:
    """The 768 bytes that go to port 3C9h."""
    return raw_6_bit(Palette(picture.palette_dac6))


def linear(picture: IndexedPicture, options: WriteOptions) -> bytes:
    return picture.indices.tobytes()


def planar(picture: IndexedPicture, options: WriteOptions) -> bytes:
    """All of plane 0, then planes 1, 2 and 3.

    In 256 colours plane 0 has columns 0, 4, 8..., and in 16 colours every pixel's lowest bit.
    """
    if options.bits == 4:
        return bit_planes(picture).transpose(1, 0, 2).tobytes()
    return _filled_up(picture, 4).reshape(len(picture.indices), -1, 4).transpose(2, 0, 1).tobytes()


def bit_planes(picture: IndexedPicture, alignment: int = 1) -> NDArray[np.uint8]:
    """Return (rows, 4 planes, bytes), with a multiple of `alignment` bytes in a row."""
    indices = _filled_up(picture, 8 * alignment)
    return np.packbits(indices[:, None] >> np.arange(4, dtype=np.uint8)[:, None] & 1, axis=2)


def _filled_up(picture: IndexedPicture, multiple: int) -> NDArray[np.uint8]:
    missing = -picture.indices.shape[1] % multiple
    return np.pad(picture.indices, ((0, 0), (0, missing)), constant_values=picture.transparent or 0)
