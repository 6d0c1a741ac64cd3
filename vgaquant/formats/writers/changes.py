"""A copper picture's changes, as a DOS program takes them."""

import numpy as np
from numpy.typing import NDArray

from vgaquant.copper_picture import CopperPicture

COMMENT = "Changes: for each row, the index, red, green and blue to set before it."


def copper_list(picture: CopperPicture) -> NDArray[np.uint8]:
    """Return (height, 4): index, red, green, blue.

    A row with no change sets an entry to the colour that it has, so a program needs no test. That
    entry is one of the picture's own, never one that the program has reserved.
    """
    rows = np.arange(len(picture.indices))
    if len(picture.changes):
        latest = picture.changes[:, 0].searchsorted(rows, "right") - 1
        entries = picture.changes[np.maximum(latest, 0), 1]
    else:
        entries = np.full(len(rows), picture.indices.max())
    return np.column_stack([entries, picture.palettes()[rows, entries]]).astype(np.uint8)
