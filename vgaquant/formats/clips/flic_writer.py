"""Writing FLI and FLC, whose frames all last equally long."""

import tempfile
from collections.abc import Iterable, Iterator

import numpy as np
from numpy.typing import NDArray

from vgaquant.formats.artwork import Note
from vgaquant.formats.clips import Timed, flic_packing
from vgaquant.formats.clips import flic_layout as flic
from vgaquant.formats.disk import MalformedError
from vgaquant.picture import IndexedPicture

ANIMATORS_MOST_FRAMES = 4000
MOST_FRAMES = {flic.FLI: ANIMATORS_MOST_FRAMES, flic.FLC: 0xFFFF}

_LONGEST_SIDE = 1 << 14  # a word delta counts rows and packets in 14 bits
_MOST_BYTES = 0xFFFFFFFF
_FINISHED = 3  # in the flags: there is a ring frame, and the header is up to date
_JITTER = 0.0105  # seconds; what a GIF's hundredths do to an even rate
_SHORTEST_STEP = 0.01
_NEARLY_WHOLE = 0.1


def encode(frames: Iterable[Timed], notes: list[Note], count: int, magic: int) -> Iterator[bytes]:
    """Yield the file in parts. Its speed depends on every frame, so they wait on disk."""
    _check_count(count, magic)
    with tempfile.TemporaryFile() as spool:
        first = last = None
        lengths: list[int] = []
        durations = []
        for picture, seconds in frames:
            if first is None:
                first = picture
                _check_size(picture, magic)
            _check_count(len(lengths) + 1, magic)
            lengths.append(spool.write(flic_packing.frame(last, picture, magic)))
            durations.append(seconds)
            last = picture
        assert first is not None

        speed, showings = _schedule(np.array(durations), magic, notes)
        count = int(showings.sum())
        _check_count(count, magic)
        if count > ANIMATORS_MOST_FRAMES:
            notes.append(Note(f"Animator Pro loads {ANIMATORS_MOST_FRAMES} frames at most"))
        ring, pause = (flic_packing.frame(before, first, magic) for before in (last, first))
        length = flic.HEADER.size + sum(lengths) + (count - len(lengths)) * len(pause) + len(ring)
        if length > _MOST_BYTES:
            raise MalformedError("this format holds at most 4 GiB")

        height, width = first.indices.shape
        aspect = (6, 5) if (width, height) == flic.FLI_SIZE else (1, 1)
        more = (*aspect, flic.HEADER.size, flic.HEADER.size + lengths[0])
        flags, more = (_FINISHED, more) if magic == flic.FLC else (0, (0, 0, 0, 0))
        yield flic.HEADER.pack(length, magic, count, width, height, 8, flags, speed, *more)
        spool.seek(0)
        for length, times in zip(lengths, showings.tolist(), strict=True):
            yield spool.read(length) + (times - 1) * pause
        yield ring


def _check_count(count: int, magic: int) -> None:
    if count > MOST_FRAMES[magic]:
        raise MalformedError(
            f"this format holds at most {MOST_FRAMES[magic]} frames; a lower --fps makes fewer"
        )


def _check_size(picture: IndexedPicture, magic: int) -> None:
    height, width = picture.indices.shape
    if magic == flic.FLI and (width, height) != flic.FLI_SIZE:
        raise MalformedError(f"an FLI is always 320x200, not {width}x{height}; an FLC can be")
    if max(width, height) > _LONGEST_SIDE:
        raise MalformedError(f"this format holds at most {_LONGEST_SIDE} pixels a side")


def _schedule(
    seconds: NDArray[np.float64], magic: int, notes: list[Note]
) -> tuple[int, NDArray[np.int64]]:
    """Return the speed in ticks, and how many times each frame is shown."""
    rate, mean = flic.TICKS_A_SECOND[magic], float(seconds.mean())
    if max(np.ptp(seconds), np.abs(np.cumsum(seconds - mean)).max()) <= _JITTER:
        speed, showings = min(max(1, round(mean * rate)), 0xFFFF), np.ones(len(seconds), np.int64)
        if abs(speed / rate / mean - 1) > 0.005:
            text = f"the format times frames in 1/{rate} s, which changes their rate (--fps)"
            notes.append(Note(text, f"{1 / mean:.4g} to {rate / speed:.4g} a second"))
        return speed, showings

    # The longest step that goes into every duration, or else a short one.
    speed = min(int(np.gcd.reduce(np.rint(seconds * rate).astype(np.int64))), 0xFFFF)
    multiples = seconds / seconds.min()
    if np.abs(multiples - multiples.round()).max() < _NEARLY_WHOLE:
        speed = min(round(rate * seconds.sum() / multiples.round().sum()), 0xFFFF)
    speed = max(speed, round(_SHORTEST_STEP * rate))
    ends = np.rint(np.cumsum(seconds) * rate / speed).astype(np.int64)
    showings = np.maximum(np.diff(ends, prepend=0), 1)
    text = "the format has one speed, so longer frames are repeated (--fps sets a speed)"
    notes.append(Note(text, f"{len(seconds)} frames to {showings.sum()}"))
    return speed, showings
