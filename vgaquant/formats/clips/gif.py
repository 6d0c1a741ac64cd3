"""CompuServe's GIF89a, read and written as an animation. Pillow only does the LZW.

Pillow's own reader would turn the later frames to true colour.
"""

import struct
from collections.abc import Iterable, Iterator
from contextlib import suppress
from itertools import chain, pairwise
from typing import BinaryIO, NamedTuple

import numpy as np
from numpy.typing import NDArray
from PIL import Image

from vgaquant.formats.artwork import Artwork, Frame, Size
from vgaquant.formats.clips.compositing import CLEAR, Layer, composed, shown_for
from vgaquant.formats.clips.reading import animation, count_frames, take
from vgaquant.formats.clips.writing import Timed, checked_frames
from vgaquant.formats.disk import MalformedError
from vgaquant.formats.images import decoding
from vgaquant.formats.readers.input_file import InputFile
from vgaquant.formats.readers.raster import check_size, grey_palette
from vgaquant.notes import Note
from vgaquant.palette import Palette
from vgaquant.picture import IndexedPicture
from vgaquant.pixels import Mask, pack

EXTENSION, IMAGE, TRAILER = b"!", b",", b";"
CONTROL_LABEL = b"\xf9"

SCREEN = struct.Struct("<6sHHBBB")
"""Signature, width, height, flags, background index, aspect."""
CONTROL = struct.Struct("<BBHB")
"""Its length; the disposal from bit 2 and a key in bit 0; hundredths of a second; the key."""
PLACE = struct.Struct("<HHHHB")
"""Left, top, width, height, flags."""

HAS_PALETTE, INTERLACED = 0x80, 0x40
LEAVE, WIPE, RESTORE = 1, 2, 3

LOOP_FOREVER = b"!\xff\x0bNETSCAPE2.0\x03\x01\0\0\0"
MOST_PIXELS_A_BYTE = 4096  # no code is shorter than a byte once it stands for that many
_ALL_256_COLORS = HAS_PALETTE | 7
_EIGHT_BITS_A_CHANNEL = 7 << 4
_SHORTEST, _LONGEST = 2, 0xFFFF  # hundredths; players slow a shorter frame down to 10
_CLEAR = -1
_SLOWED = Note("gif-slowed", "a GIF shows at most 50 frames a second, so it is slowed down")

_Looks = NDArray[np.int64]
"""Each pixel's colour and index as one number, or `_CLEAR`."""
_Area = tuple[slice, slice]


class _Control(NamedTuple):
    disposal: int = 0
    hundredths: int = 0
    key: int | None = None


class _StoredImage(NamedTuple):
    control: _Control
    left: int
    top: int
    size: Size
    palette: Palette | None
    interlaced: bool
    code_bits: int
    blocks: bytes


def recognises(head: bytes) -> bool:
    return head.startswith((b"GIF87a", b"GIF89a"))


def read(source: InputFile) -> Artwork | None:
    with source.open() as file:
        _read_screen(file)
        start, stops = file.tell(), True
        with suppress(MalformedError):
            while stops and file.read(1) == EXTENSION:
                stops = EXTENSION + take(file, 1) + _read_blocks(file) != LOOP_FOREVER
        file.seek(start)
        count, notes = count_frames(_images(file))
    return animation(lambda: _frames(source), count, notes, stops=stops) if count > 1 else None


def _frames(source: InputFile) -> Iterator[Frame]:
    with source.open() as file:
        (width, height), palette, background = _read_screen(file)
        images = _images(file)
        first = next(images)
        size = max(width, first.left + first.size[0]), max(height, first.top + first.size[1])
        check_size(*size)
        paper = Frame(np.full((1, 1), background, np.uint8), palette) if palette else CLEAR

        def ground(image: _StoredImage) -> Frame:
            """A clip that starts on a clear ground gets it back from under a solid patch, too."""
            return paper if (first.control.key, image.control.key) == (None, None) else CLEAR

        def layer(image: _StoredImage) -> Layer:
            disposal = image.control.disposal
            return Layer(
                _unpacked(image, palette),
                image.left,
                image.top,
                restored=disposal == RESTORE,
                wiped_to=ground(image) if disposal == WIPE else None,
            )

        yield from composed(size, map(layer, chain([first], images)), ground(first))


def _read_screen(file: BinaryIO) -> tuple[Size, Palette | None, int]:
    _, width, height, flags, background, _ = SCREEN.unpack(take(file, SCREEN.size))
    return (width, height), _read_palette(file, flags), background


def _read_palette(file: BinaryIO, flags: int) -> Palette | None:
    if not flags & HAS_PALETTE:
        return None
    return Palette(np.frombuffer(take(file, 6 << (flags & 7)), np.uint8).reshape(-1, 3), 8)


def _images(file: BinaryIO) -> Iterator[_StoredImage]:
    """Like other readers, pass over stray bytes and do without the trailer."""
    control = _Control()
    while (kind := file.read(1)) not in (TRAILER, b""):
        if kind == EXTENSION:
            label, blocks = take(file, 1), _read_blocks(file)
            if label == CONTROL_LABEL:
                with suppress(struct.error):
                    _, flags, hundredths, key = CONTROL.unpack_from(blocks)
                    control = _Control(flags >> 2 & 7, hundredths, key if flags & 1 else None)
        elif kind == IMAGE:
            left, top, width, height, flags = PLACE.unpack(take(file, PLACE.size))
            palette, interlaced = _read_palette(file, flags), bool(flags & INTERLACED)
            code_bits, blocks = take(file, 1)[0], _read_blocks(file)
            if width and height:
                size = width, height
                yield _StoredImage(control, left, top, size, palette, interlaced, code_bits, blocks)
            control = _Control()


def _read_blocks(file: BinaryIO) -> bytes:
    """Return a chain of blocks, with the length before each and the zero after all."""
    blocks = [take(file, 1)]
    while length := blocks[-1][-1]:
        blocks.append(take(file, length + 1))
    return b"".join(blocks)


def _unpacked(image: _StoredImage, global_palette: Palette | None) -> Frame:
    check_size(*image.size)
    if image.size[0] * image.size[1] > MOST_PIXELS_A_BYTE * len(image.blocks):
        raise MalformedError("a frame has too little data for its size")
    with decoding():
        arguments = image.code_bits, image.interlaced, -1
        indices = np.asarray(Image.frombytes("L", image.size, image.blocks, "gif", *arguments))
    palette, key = image.palette or global_palette or grey_palette(256), image.control.key
    seconds = shown_for(image.control.hundredths / 100)
    return Frame(indices, palette if key is None else palette.keyed(key), seconds)


def encode(frames: Iterable[Timed], notes: list[Note], count: int = 0) -> Iterator[bytes]:
    """Yield the file in parts."""
    looked_at = ((picture, seconds, _looks(picture)) for picture, seconds in checked_frames(frames))
    first = next(looked_at)
    height, width = first[2].shape
    if max(width, height) > _LONGEST:
        raise MalformedError(f"this format holds at most {_LONGEST} pixels a side")
    global_palette = first[0].palette_rgb8.tobytes()
    flags = _ALL_256_COLORS | _EIGHT_BITS_A_CHANNEL
    yield SCREEN.pack(b"GIF89a", width, height, flags, first[0].transparent or 0, 0)
    yield global_palette + LOOP_FOREVER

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
        disposal = WIPE if to_wipe.any() else LEAVE
        changed = np.ones(looks.shape, bool) if screen is None else looks != screen
        area = _bounds(changed | to_wipe)
        key, pixels = _drawing(picture, area, changed[area], needs_key=disposal == WIPE)

        control = CONTROL.pack(4, disposal << 2 | (key is not None), hundredths, key or 0)
        yield EXTENSION + CONTROL_LABEL + control + b"\0"
        palette = picture.palette_rgb8.tobytes()
        yield _place(area, b"" if palette == global_palette else palette) + pixels
        screen = looks.copy()
        if disposal == WIPE:
            screen[area] = _CLEAR
    yield TRAILER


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
    return min(((key, _lzw(pixels, key)) for key, pixels in ways), key=lambda way: len(way[1]))


def _lzw(indices: NDArray[np.uint8], key: int | None) -> bytes:
    bits = max(2, max(int(indices.max()), key or 0).bit_length())
    image = Image.fromarray(np.ascontiguousarray(indices))
    return bytes([bits]) + image.tobytes("gif", "L", bits, 0) + b"\0"


def _place(area: _Area, local_palette: bytes) -> bytes:
    rows, columns = area
    size = columns.stop - columns.start, rows.stop - rows.start
    flags = _ALL_256_COLORS if local_palette else 0
    return IMAGE + PLACE.pack(columns.start, rows.start, *size, flags) + local_palette
