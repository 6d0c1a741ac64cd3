"""Writing FLI and FLC: one speed for all frames, and the shortest chunks for each."""

import math
import struct
import tempfile
from collections.abc import Iterable, Iterator

import numpy as np
from numpy.typing import NDArray

from vgaquant.formats.clips.flic import (
    CHUNK_HEADER,
    FLC,
    FLI,
    FLI_SIZE,
    FRAME_HEADER,
    HEADER,
    TICKS_A_SECOND,
    Chunk,
)
from vgaquant.formats.clips.writing import Clip, Timed, checked_frames
from vgaquant.formats.disk import MalformedError
from vgaquant.formats.pixel_aspect import is_screen
from vgaquant.notes import Note
from vgaquant.picture import IndexedPicture
from vgaquant.pixels import Mask

ANIMATORS_MOST_FRAMES = 4000
MOST_FRAMES = {FLI: ANIMATORS_MOST_FRAMES, FLC: 0xFFFF}

_LONGEST_SIDE = 1 << 14  # a word delta counts rows and packets in 14 bits
_MOST_BYTES = 0xFFFFFFFF
_FINISHED = 3  # in the flags: there is a ring frame, and the header is up to date
_JITTER = 0.0105  # seconds; what a GIF's hundredths do to an even rate
_SHORTEST_STEP = 0.01
_NEARLY_WHOLE = 0.1
_LONGEST_PACKET = 127  # bytes or words
_LONGEST_SKIP = 255  # bytes
_PACKET_HEADER = 2  # bytes; a gap this short is cheaper to write than to skip

_Bytes = NDArray[np.uint8]


def encode_fli(frames: Iterable[Timed], clip: Clip) -> Iterator[bytes]:
    return _encode(frames, clip, FLI)


def encode_flc(frames: Iterable[Timed], clip: Clip) -> Iterator[bytes]:
    return _encode(frames, clip, FLC)


def _encode(frames: Iterable[Timed], clip: Clip, magic: int) -> Iterator[bytes]:
    """Yield the file in parts. Its speed depends on every frame, so they wait on disk."""
    _check_count(clip.count, magic)
    with tempfile.TemporaryFile() as spool:
        first = last = None
        lengths: list[int] = []
        durations = []
        for picture, seconds in checked_frames(frames):
            if first is None:
                first = picture
                _check_size(picture, magic)
            _check_count(len(lengths) + 1, magic)
            lengths.append(spool.write(_frame(last, picture, magic)))
            durations.append(seconds)
            last = picture
        assert first is not None

        speed, showings = _schedule(np.array(durations), magic, clip.notes)
        count = int(showings.sum())
        _check_count(count, magic)
        clip.frames, clip.seconds = count, count * speed / TICKS_A_SECOND[magic]
        if clip.plays:
            text = "the format holds no count of plays"
            clip.notes.append(Note("plays-dropped", text, "{plays} asked for", plays=clip.plays))
        if count > ANIMATORS_MOST_FRAMES:
            text = "Animator Pro loads {limit} frames at most"
            clip.notes.append(Note("too-long-for-animator", text, limit=ANIMATORS_MOST_FRAMES))
        ring, pause = (_frame(before, first, magic) for before in (last, first))
        length = HEADER.size + sum(lengths) + (count - len(lengths)) * len(pause) + len(ring)
        if length > _MOST_BYTES:
            raise MalformedError("this format holds at most 4 GiB")

        height, width = first.indices.shape
        across, down = (3 * width, 4 * height) if is_screen((width, height)) else (1, 1)
        common = math.gcd(across, down)
        more = (across // common, down // common, HEADER.size, HEADER.size + lengths[0])
        flags, more = (_FINISHED, more) if magic == FLC else (0, (0, 0, 0, 0))
        yield HEADER.pack(length, magic, count, width, height, 8, flags, speed, *more)
        spool.seek(0)
        for length, times in zip(lengths, showings.tolist(), strict=True):
            yield spool.read(length) + (times - 1) * pause
        yield ring


def _check_count(count: int, magic: int) -> None:
    if count > MOST_FRAMES[magic]:
        raise MalformedError(
            f"this format holds at most {MOST_FRAMES[magic]} frames", kind="too-many-frames"
        )


def _check_size(picture: IndexedPicture, magic: int) -> None:
    height, width = picture.indices.shape
    if magic == FLI and (width, height) != FLI_SIZE:
        raise MalformedError(f"an FLI is always 320x200, not {width}x{height}; an FLC can be")
    if max(width, height) > _LONGEST_SIDE:
        raise MalformedError(f"this format holds at most {_LONGEST_SIDE} pixels a side")


def _schedule(
    seconds: NDArray[np.float64], magic: int, notes: list[Note]
) -> tuple[int, NDArray[np.int64]]:
    """Return the speed in ticks, and how many times each frame is shown."""
    rate, mean = TICKS_A_SECOND[magic], float(seconds.mean())
    if max(np.ptp(seconds), np.abs(np.cumsum(seconds - mean)).max()) <= _JITTER:
        speed, showings = min(max(1, round(mean * rate)), 0xFFFF), np.ones(len(seconds), np.int64)
        if abs(speed / rate / mean - 1) > 0.005:
            text = f"the format times frames in 1/{rate} s, which changes their rate"
            detail = "{old:.4g} to {new:.4g} a second"
            notes.append(Note("frame-rate-changed", text, detail, old=1 / mean, new=rate / speed))
        return speed, showings

    # The longest step that goes into every duration, or else a short one.
    speed = min(int(np.gcd.reduce(np.rint(seconds * rate).astype(np.int64))), 0xFFFF)
    multiples = seconds / seconds.min()
    if np.abs(multiples - multiples.round()).max() < _NEARLY_WHOLE:
        speed = min(round(rate * seconds.sum() / multiples.round().sum()), 0xFFFF)
    speed = max(speed, round(_SHORTEST_STEP * rate))
    ends = np.rint(np.cumsum(seconds) * rate / speed).astype(np.int64)
    showings = np.maximum(np.diff(ends, prepend=0), 1)
    text = "the format has one speed, so longer frames are repeated"
    old, new = len(seconds), int(showings.sum())
    notes.append(Note("frames-repeated", text, "{old} frames to {new}", old=old, new=new))
    return speed, showings


def _frame(before: IndexedPicture | None, after: IndexedPicture, magic: int) -> bytes:
    """Return a whole frame. Both pictures have 256 entries."""
    chunks = list(filter(None, (_colors(before, after, magic), _pixels(before, after, magic))))
    return _chunk(Chunk.FRAME, FRAME_HEADER.pack(len(chunks), 0) + b"".join(chunks))


def _chunk(kind: Chunk, body: bytes) -> bytes:
    body += bytes(len(body) % 2)
    return CHUNK_HEADER.pack(CHUNK_HEADER.size + len(body), kind) + body


def _colors(before: IndexedPicture | None, after: IndexedPicture, magic: int) -> bytes:
    colors = after.palette_rgb8 if magic == FLC else after.palette_dac6
    changed = (before.palette != after.palette).any(axis=1) if before else np.ones(256, bool)
    spans = np.flatnonzero(np.diff(changed, prepend=False, append=False)).reshape(-1, 2).tolist()
    if not spans:
        return b""
    body, position = struct.pack("<H", len(spans)), 0
    for first, end in spans:
        body += bytes([first - position, (end - first) % 256]) + colors[first:end].tobytes()
        position = end
    return _chunk(Chunk.COLOR_256 if magic == FLC else Chunk.COLOR_64, body)


def _pixels(before: IndexedPicture | None, after: IndexedPicture, magic: int) -> bytes:
    """Return the shortest chunk that draws `after`, or nothing if it is there already."""
    indices = np.ascontiguousarray(after.indices)
    width = indices.shape[1]
    ways = []
    if before:
        changed = before.indices != indices
        if not changed.any():
            return b""
        # Players disagree on where a word delta puts the last pixel of an odd row.
        by_words = magic == FLC and width % 2 == 0
        ways.append((_word_delta if by_words else _byte_delta)(indices, changed))
    ways.append(_byte_run(indices))
    if width % 4 == 0:  # and on whether copied rows are padded
        ways.append(_chunk(Chunk.COPY, indices.tobytes()))
    return min(filter(None, ways), key=len)


def _byte_run(indices: _Bytes) -> bytes:
    rows = _packed_rows(indices, None, sign_of_repeats=1)
    # Animator needs the count; Animator Pro, whose rows can overflow it, goes by the width.
    return _chunk(Chunk.BYTE_RUN, b"".join(bytes([count % 256]) + data for count, data in rows))


def _byte_delta(indices: _Bytes, changed: Mask) -> bytes:
    top, bottom = np.flatnonzero(changed.any(axis=1))[[0, -1]].tolist()
    rows = list(_packed_rows(indices[top : bottom + 1], changed[top : bottom + 1]))
    if max(count for count, _ in rows) > 255:
        return b""
    body = b"".join(bytes([count]) + data for count, data in rows)
    return _chunk(Chunk.BYTE_DELTA, struct.pack("<HH", top, len(rows)) + body)


def _word_delta(indices: _Bytes, changed: Mask) -> bytes:
    lines, skipped = [], 0
    for count, data in _packed_rows(indices.view(np.uint16), changed[:, ::2] | changed[:, 1::2]):
        if count:
            skip = struct.pack("<h", -skipped) if skipped else b""
            lines.append(skip + struct.pack("<H", count) + data)
        skipped = 0 if count else skipped + 1
    return _chunk(Chunk.WORD_DELTA, struct.pack("<H", len(lines)) + b"".join(lines))


def _packed_rows(
    units: NDArray[np.unsignedinteger], changed: Mask | None, sign_of_repeats: int = -1
) -> Iterator[tuple[int, bytes]]:
    """Yield how many packets each row of bytes or words takes, and those packets.

    A packet is the bytes to skip (unless all is `changed`, given as None), a signed count, and
    either that many units or one to repeat.
    """
    height, width = units.shape
    size = units.itemsize
    written = np.ones(units.shape, bool) if changed is None else _worth_writing(changed, size)
    starts, lengths, repeats = _packets(units, written)
    rows, columns = np.divmod(starts, width)

    headers = [np.where(repeats, sign_of_repeats, -sign_of_repeats) * lengths]
    if changed is not None:
        ends_before = np.concatenate([[0], (starts + lengths)[:-1]])
        headers.insert(0, size * np.minimum(starts - ends_before, columns))
    stored = np.where(repeats, 1, lengths)
    stored_before = np.cumsum(stored) - stored
    payload = units.take(np.arange(stored.sum()) + np.repeat(starts - stored_before, stored))

    offsets = np.concatenate([[0], np.cumsum(len(headers) + size * stored)])
    data, is_payload = np.empty(offsets[-1], np.uint8), np.ones(offsets[-1], bool)
    for place, header in enumerate(headers):
        data[offsets[:-1] + place] = header.astype(np.uint8)
        is_payload[offsets[:-1] + place] = False
    data[is_payload] = payload.view(np.uint8)

    firsts = rows.searchsorted(np.arange(height + 1))
    bounds, packed = offsets[firsts].tolist(), data.tobytes()
    for row, count in enumerate(np.diff(firsts).tolist()):
        yield count, packed[bounds[row] : bounds[row + 1]]


def _worth_writing(changed: Mask, size: int) -> Mask:
    """Add the gaps too short to skip, and stepping stones in those too long."""
    written = changed.copy()
    for span in range(2, 2 + _PACKET_HEADER // size):
        bridged = changed[:, :-span] & changed[:, span:]
        for step in range(1, span):
            written[:, step : step - span] |= bridged
    longest = _LONGEST_SKIP // size
    for stone in range(longest, changed.shape[1], longest):
        written[:, stone] |= changed[:, stone:].any(axis=1)
    return written


def _packets(
    units: NDArray[np.unsignedinteger], written: Mask
) -> tuple[NDArray[np.intp], NDArray[np.intp], Mask]:
    """Divide the `written` units. Returns flat starts, lengths, and which packets repeat."""
    echoes = np.zeros(units.shape, bool)  # the same as the unit before, and both written
    echoes[:, 1:] = (units[:, 1:] == units[:, :-1]) & written[:, 1:] & written[:, :-1]
    edges = np.flatnonzero(np.diff(echoes.ravel(), append=False)).reshape(-1, 2)
    # A repeat in the middle of a literal costs two more headers.
    is_long = units.itemsize * (edges[:, 1] - edges[:, 0]) >= 2 * _PACKET_HEADER - 1
    repeat_starts, repeat_ends = edges[is_long, 0], edges[is_long, 1] + 1

    is_cut = np.append(np.diff(written.ravel(), prepend=False), True)
    is_cut[:: units.shape[1]] = is_cut[repeat_starts] = is_cut[repeat_ends] = True
    cuts = np.flatnonzero(is_cut)
    is_packet = written.ravel()[cuts[:-1]]
    starts, ends = cuts[:-1][is_packet], cuts[1:][is_packet]
    repeats = np.zeros(len(starts), bool)
    repeats[starts.searchsorted(repeat_starts)] = True

    pieces = -((starts - ends) // _LONGEST_PACKET)
    nth_piece = np.arange(pieces.sum()) - np.repeat(np.cumsum(pieces) - pieces, pieces)
    starts = starts.repeat(pieces) + _LONGEST_PACKET * nth_piece
    lengths = np.minimum(ends.repeat(pieces) - starts, _LONGEST_PACKET)
    return starts, lengths, repeats.repeat(pieces)
