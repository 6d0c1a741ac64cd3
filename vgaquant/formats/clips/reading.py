"""What the readers of animations share."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace
from typing import Any, BinaryIO

import numpy as np

from vgaquant.formats.artwork import Artwork, Frame, Plane
from vgaquant.formats.disk import MalformedError
from vgaquant.formats.readers.raster import CUT_OFF, check_size
from vgaquant.notes import Note

DAMAGED = Note("damaged", "the animation is damaged or cut off further on")

_MOST_PIXELS = 40_000_000  # 8K video has up to 35.4 million
_READ_AT_ONCE = 1 << 24
# By EXIF orientation: whether to mirror, and then the quarter turns anticlockwise.
_TURNS = {2: (1, 0), 3: (0, 2), 4: (1, 2), 5: (1, 1), 6: (0, 3), 7: (1, 3), 8: (0, 1)}


def check_frame_size(width: int, height: int) -> None:
    if width * height > _MOST_PIXELS:
        raise MalformedError(f"its frames are larger than {_MOST_PIXELS // 10**6} megapixels")
    check_size(width, height)


def take(file: BinaryIO, count: int) -> bytes:
    """Read exactly `count` bytes. A false count allocates no more than the file holds."""
    data = file.read(min(count, _READ_AT_ONCE))
    while len(data) < count:
        if not (more := file.read(min(count - len(data), len(data)))):
            raise MalformedError(CUT_OFF)
        data += more
    return data


def count_frames(frames: Iterable[object]) -> tuple[int, tuple[Note, ...]]:
    """Count the frames, up to and including a damaged one. Those before it can still be read."""
    count = 0
    try:
        for _ in frames:
            count += 1
    except MalformedError:
        return count + 1, (DAMAGED,)
    return count, ()


def animation(
    frames: Callable[[], Iterator[Frame]],
    count: int,
    notes: tuple[Note, ...] = (),
    **attributes: Any,
) -> Artwork:
    """Return the record of an animation whose errors say at which frame they happen."""

    def numbered() -> Iterator[Frame]:
        whole = 0
        try:
            for frame in frames():
                yield frame
                whole += 1
        except MalformedError as error:
            raise MalformedError(f"{error} (at frame {whole + 1})", kind=error.kind) from None

    return Artwork(numbered, count, notes=notes, **attributes)


def upright(frame: Frame, orientation: object) -> Frame:
    """Turn a frame as an EXIF orientation says."""
    if not isinstance(orientation, int) or orientation not in _TURNS:
        return frame
    mirrored, turns = _TURNS[orientation]

    def turned(plane: Plane) -> Plane:
        return np.ascontiguousarray(np.rot90(plane[:, ::-1] if mirrored else plane, turns))

    alpha = None if frame.alpha is None else turned(frame.alpha)
    return replace(frame, content=turned(frame.pixels), alpha=alpha)
