"""Bare pixels and palettes with no header, ready to be copied to the card."""

import numpy as np

from vgaquant.formats.palettes.writing import raw_6_bit
from vgaquant.palette import Palette
from vgaquant.picture import IndexedPicture


def dac_table(picture: IndexedPicture) -> bytes:
    """The 768 bytes that go to port 3C9h."""
    return raw_6_bit(Palette(picture.palette_dac6))


def linear(picture: IndexedPicture, name: str) -> bytes:
    return picture.indices.tobytes()


def planar(picture: IndexedPicture, name: str) -> bytes:
    """All of plane 0 (columns 0, 4, 8...), then planes 1, 2 and 3. Rows fill up to fours."""
    height, width = picture.indices.shape
    filler = picture.transparent or 0
    indices = np.pad(picture.indices, ((0, 0), (0, -width % 4)), constant_values=filler)
    return indices.reshape(height, -1, 4).transpose(2, 0, 1).tobytes()
