"""What the writers of animations share."""

import math
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from numbers import Real
from typing import TypeAlias

import numpy as np

from vgaquant.errors import UsageError
from vgaquant.notes import Note
from vgaquant.picture import IndexedPicture

Timed: TypeAlias = tuple[IndexedPicture, float]
"""A frame to write, and the seconds that it is shown for."""
USUAL_SECONDS = 0.1
"""For a frame that has no duration of its own."""


@dataclass
class Clip:
    """What a writer is told of an animation, and what it reports.

    Attributes:
        count: how many frames are sure to come, so that too many are refused before any work.
        plays: how often it is to be played; 0 is for ever.
        notes: the writer adds to them.
        frames: how many the file holds, once it is written.
        seconds: how long the file lasts, once it is written.
    """

    count: int = 0
    plays: int = 0
    notes: list[Note] = field(default_factory=list)
    frames: int = 0
    seconds: float = 0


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
