"""What the writers of animations share. Each is loaded only when it is used."""

import math
from collections.abc import Iterable, Iterator
from numbers import Real

import numpy as np

from vgaquant.errors import UsageError
from vgaquant.formats.artwork import Note
from vgaquant.formats.clips import Timed, flic_layout
from vgaquant.picture import IndexedPicture

USUAL_SECONDS = 0.1
"""For a frame that has no duration of its own."""


def flc(frames: Iterable[Timed], notes: list[Note], count: int = 0) -> Iterator[bytes]:
    """Yield the file in parts, and add to `notes`. A known `count` is checked before any work."""
    from vgaquant.formats.clips import flic_writer

    return flic_writer.encode(_checked(frames), notes, count, flic_layout.FLC)


def fli(frames: Iterable[Timed], notes: list[Note], count: int = 0) -> Iterator[bytes]:
    from vgaquant.formats.clips import flic_writer

    return flic_writer.encode(_checked(frames), notes, count, flic_layout.FLI)


def gif(frames: Iterable[Timed], notes: list[Note], count: int = 0) -> Iterator[bytes]:
    from vgaquant.formats.clips import gif_writer

    return gif_writer.encode(_checked(frames), notes)


def _checked(frames: Iterable[Timed]) -> Iterator[Timed]:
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
