"""Writing an animated GIF in which each frame draws only what changed. Pillow packs the LZW."""

from collections.abc import Iterable, Iterator
from itertools import chain, pairwise

import numpy as np
from numpy.typing import NDArray
from PIL import Image

from vgaquant.formats.artwork import Note
from vgaquant.formats.clips import Timed
from vgaquant.formats.clips import gif_layout as gif
from vgaquant.formats.disk import MalformedError
from vgaquant.picture import IndexedPicture
from vgaquant.pixels import Mask, pack

_ALL_256_COLORS = gif.HAS_PALETTE | 7
_EIGHT_BITS_A_CHANNEL = 7 << 4
_SHORTEST, _LONGEST = 2, 0xFFFF  # hundredths; players slow a shorter frame down to 10
_CLEAR = -1
_SLOWED = Note("a GIF shows at most 50 frames a second, so it is slowed down (--fps 50 drops some)")

_Looks = NDArray[np.int64]
"""Each pixel's colour and index as one number, or `_CLEAR`."""
_Area = tuple[slice, slice]


def encode(frames: Iterable[Timed], notes: list[Note]) -> Iterator[bytes]:
    """Yield the file in parts. Every picture has 256 entries."""
    looked_at = ((picture, seconds, _looks(picture)) for picture, seconds in frames)
    first = next(looked_at)
    height, width = first[2].shape
    if max(width, height) > _LONGEST:
        raise MalformedError(f"this format holds at most {_LONGEST} pixels a side")
    global_palette = first[0].palette_rgb8.tobytes()
    flags = _ALL_256_COLORS | _EIGHT_BITS_A_CHANNEL
    yield gif.SCREEN.pack(b"GIF89a", width, height, flags, first[0].transparent or 0, 0)
    yield global_palette + gif.LOOP_FOREVER

    screen, due = None, 0.0
    for (picture, seconds, looks), (_, _, next_looks) in pairwise(
        chain([first], looked_at, [first])
    ):
        due += 100 * seconds
        hundredths = min(max(round(due), _SHORTEST), _LONGEST)
        if seconds < 0.999 * _SHORTEST / 100 and _SLOWED not in notes:
            notes.append(_SLOWED)
        due = min(max(due - hundredths, -0.5), 0.5)

        # A pixel can only become clear if the frame before wipes it afterwards.
        to_wipe = (next_looks == _CLEAR) & (looks != _CLEAR)
        disposal = gif.WIPE if to_wipe.any() else gif.LEAVE
        changed = np.ones(looks.shape, bool) if screen is None else looks != screen
        area = _bounds(changed | to_wipe)
        key, pixels = _drawing(picture, area, changed[area], needs_key=disposal == gif.WIPE)

        control = gif.CONTROL.pack(4, disposal << 2 | (key is not None), hundredths, key or 0)
        yield gif.EXTENSION + gif.CONTROL_LABEL + control + b"\0"
        palette = picture.palette_rgb8.tobytes()
        yield _place(area, b"" if palette == global_palette else palette) + pixels
        screen = looks.copy()
        if disposal == gif.WIPE:
            screen[area] = _CLEAR
    yield gif.TRAILER


def _looks(picture: IndexedPicture) -> _Looks:
    table = pack(picture.palette_rgb8).astype(np.int64) << 8 | np.arange(256)
    if picture.transparent is not None:
        table[picture.transparent] = _CLEAR
    return table.take(picture.indices)


def _bounds(mask: Mask) -> _Area:
    """The smallest area that holds the mask; one pixel if it is empty, as a frame needs one."""
    rows, columns = (np.flatnonzero(mask.any(axis=axis)).tolist() or [0] for axis in (1, 0))
    return slice(rows[0], rows[-1] + 1), slice(columns[0], columns[-1] + 1)


def _drawing(
    picture: IndexedPicture, area: _Area, changed: Mask, *, needs_key: bool
) -> tuple[int | None, bytes]:
    """Return a key and the packed pixels: with the unchanged ones clear, if that is shorter."""
    indices, key = picture.indices[area], picture.transparent
    ways = [(key, indices)]
    if key is None and (needs_key or not changed.all()):
        spare = np.bincount(indices[changed], minlength=256) == 0
        key = int(spare.argmax()) if spare.any() else None
    if key is not None and (needs_key or not changed.all()):
        ways = [*ways[needs_key:], (key, np.where(changed, indices, np.uint8(key)))]
    return min(((key, _packed(pixels, key)) for key, pixels in ways), key=lambda way: len(way[1]))


def _packed(indices: NDArray[np.uint8], key: int | None) -> bytes:
    bits = max(2, max(int(indices.max()), key or 0).bit_length())
    image = Image.fromarray(np.ascontiguousarray(indices))
    return bytes([bits]) + image.tobytes("gif", "L", bits, 0) + b"\0"


def _place(area: _Area, local_palette: bytes) -> bytes:
    rows, columns = area
    size = columns.stop - columns.start, rows.stop - rows.start
    flags = _ALL_256_COLORS if local_palette else 0
    return gif.IMAGE + gif.PLACE.pack(columns.start, rows.start, *size, flags) + local_palette
