"""What the writers of animations share."""

import math
from collections.abc import Iterable, Iterator
from numbers import Real
from typing import TypeAlias

import numpy as np

from vgaquant.errors import UsageError
from vgaquant.picture import IndexedPicture

Timed: TypeAlias = tuple[IndexedPicture, float]
"""A frame to write, and the seconds that it is shown for."""
USUAL_SECONDS = 0.1
"""For a frame that has no duration of its own."""


def checked_frames(frames: Iterable[Timed]) -> Iterator[Timed]:
    """Yield at least one frame, all of one size, each a copy with 256 entries of DAC levels."""
    shape = None
    for picture, seconds in frames:
        if not isinstance(picture, IndexedPicture):
            raise UsageError(f"a frame must be an IndexedPicture, not {type(picture).__name__}")
        if not (isinstance(seconds, Real) and 0 <= float(seconds) < math.inf):
            raise UsageError(f"a frame's seconds must be a number from 0 up, not {seconds!r}")
        shape = shape or picture.indices.shape
        if picture.indices.shape != shape:
            raise UsageError(f"frames must have one shape: {shape}, not {picture.indices.shape}")
        levels = np.zeros((256, 3), np.uint8)
        levels[: len(picture.palette)] = picture.palette_dac6
        padded = IndexedPicture(picture.indices.copy(), levels, 6, picture.transparent)
        yield padded, float(seconds) or USUAL_SECONDS
    if shape is None:
        raise UsageError("an animation needs at least one frame")
