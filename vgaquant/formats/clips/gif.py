"""CompuServe's GIF89a, read and written as an animation. Pillow only does the LZW.

Pillow's own reader would turn the later frames to true colour.
"""

import io
import struct
from collections.abc import Iterable, Iterator
from contextlib import suppress
from typing import IO, BinaryIO, NamedTuple

import numpy as np
from numpy.typing import NDArray
from PIL import Image

from vgaquant.formats.artwork import Artwork, Frame, Size
from vgaquant.formats.clips.compositing import CLEAR, Layer, composed, shown_for
from vgaquant.formats.clips.reading import animation, check_frame_size, count_frames, take
from vgaquant.formats.clips.writing import Clip, Timed, checked_frames
from vgaquant.formats.disk import MalformedError
from vgaquant.formats.images import decoding
from vgaquant.formats.pixel_aspect import gif_pixel_aspect
from vgaquant.formats.readers.input_file import InputFile
from vgaquant.formats.readers.raster import grey_palette
from vgaquant.notes import Note
from vgaquant.palette import Palette
from vgaquant.picture import IndexedPicture
from vgaquant.pixels import Mask, pack

_EXTENSION, _IMAGE, _TRAILER = b"!", b",", b";"
_CONTROL_LABEL = b"\xf9"

_SCREEN = struct.Struct("<6sHHBBB")
"""Signature, width, height, flags, background index, aspect."""
_CONTROL = struct.Struct("<BBHB")
"""Its length; the disposal from bit 2 and a key in bit 0; hundredths of a second; the key."""
_PLACE = struct.Struct("<HHHHB")
"""Left, top, width, height, flags."""

_HAS_PALETTE, _INTERLACED = 0x80, 0x40
_LEAVE, _WIPE, _RESTORE = 1, 2, 3

_REPEATS = (b"\xff\x0bNETSCAPE2.0\x03\x01", b"\xff\x0bANIMEXTS1.0\x03\x01")
_MOST_PIXELS_A_BYTE = 4096  # no code is shorter than a byte once it stands for that many
_ALL_256_COLORS = _HAS_PALETTE | 7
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
        (width, height), palette, background = _read_screen(file)
        start, plays = file.tell(), _read_plays(file)
        file.seek(start)
        count, notes = count_frames(_images(file))
        if count < 2:
            return None
        file.seek(start)
        first = next(_images(file))
    size = max(width, first.left + first.size[0]), max(height, first.top + first.size[1])
    check_frame_size(*size)
    paper = Frame(np.full((1, 1), background, np.uint8), palette) if palette else CLEAR

    def ground(image: _StoredImage) -> Frame:
        """Return what is under an image: the background colour, unless the clip has a key."""
        return paper if (first.control.key, image.control.key) == (None, None) else CLEAR

    def layer(image: _StoredImage) -> Layer:
        disposal = image.control.disposal
        return Layer(
            _unpacked(image, palette),
            image.left,
            image.top,
            restored=disposal == _RESTORE,
            wiped_to=ground(image) if disposal == _WIPE else None,
        )

    def frames() -> Iterator[Frame]:
        with source.open() as file:
            file.seek(start)
            yield from composed(size, map(layer, _images(file)), ground(first))

    aspect = gif_pixel_aspect(source.head[_SCREEN.size - 1])
    return animation(frames, count, notes, plays=plays, pixel_aspect=aspect)


def _read_plays(file: BinaryIO) -> int:
    """Netscape's extension counts the repeats, and 0 is for ever. With none, it is played once."""
    with suppress(MalformedError):
        while file.read(1) == _EXTENSION:
            if (block := take(file, 1) + _read_blocks(file)).startswith(_REPEATS):
                repeats = int.from_bytes(block[len(_REPEATS[0]) :][:2], "little")
                return repeats + 1 if repeats else 0
    return 1


def _read_screen(file: BinaryIO) -> tuple[Size, Palette | None, int]:
    _, width, height, flags, background, _ = _SCREEN.unpack(take(file, _SCREEN.size))
    return (width, height), _read_palette(file, flags), background


def _read_palette(file: BinaryIO, flags: int) -> Palette | None:
    if not flags & _HAS_PALETTE:
        return None
    return Palette(np.frombuffer(take(file, 6 << (flags & 7)), np.uint8).reshape(-1, 3), 8)


def _images(file: BinaryIO) -> Iterator[_StoredImage]:
    """Like other readers, pass over stray bytes and do without the trailer."""
    control = _Control()
    while (kind := file.read(1)) not in (_TRAILER, b""):
        if kind == _EXTENSION:
            label, blocks = take(file, 1), _read_blocks(file)
            if label == _CONTROL_LABEL:
                with suppress(struct.error):
                    _, flags, hundredths, key = _CONTROL.unpack_from(blocks)
                    control = _Control(flags >> 2 & 7, hundredths, key if flags & 1 else None)
        elif kind == _IMAGE:
            left, top, width, height, flags = _PLACE.unpack(take(file, _PLACE.size))
            palette, interlaced = _read_palette(file, flags), bool(flags & _INTERLACED)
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
    check_frame_size(*image.size)
    if image.size[0] * image.size[1] > _MOST_PIXELS_A_BYTE * len(image.blocks):
        raise MalformedError("a frame has too little data for its size")
    with decoding():
        arguments = image.code_bits, image.interlaced, -1
        indices = np.asarray(Image.frombytes("L", image.size, image.blocks, "gif", *arguments))
    palette, key = image.palette or global_palette or grey_palette(256), image.control.key
    seconds = shown_for(image.control.hundredths / 100)
    return Frame(indices, palette if key is None else palette.keyed(key), seconds)


def encode(frames: Iterable[Timed], clip: Clip) -> Iterator[bytes]:
    """Yield the file in parts."""
    buffer = io.BytesIO()
    writer = GifWriter(buffer, clip)
    for picture, seconds in checked_frames(frames):
        writer.add(picture, seconds)
        yield buffer.getvalue()
        buffer.seek(0)
        buffer.truncate()
    writer.finish()
    yield buffer.getvalue()


class GifWriter:
    """Streams an animation to a file: whole frames by `add`, or else changes by `add_patch`.

    A frame takes one write, so `finish` gives a sound file even after an interrupt.
    """

    def __init__(self, file: IO[bytes], clip: Clip | None = None) -> None:
        self._file, self._clip = file, clip or Clip()
        self._global_palette = b""
        self._owed = 0.0  # hundredths of a second that rounding has left over
        self._first: _Looks | None = None
        self._screen: _Looks | None = None
        self._held: tuple[IndexedPicture, float, _Looks] | None = None

    def add(self, picture: IndexedPicture, seconds: float) -> None:
        """Add a whole frame. It is held back, since how it is drawn depends on the next."""
        looks = _looks(picture)
        if self._first is None:
            self._first = looks
        self._write_held(looks)
        self._held = picture, seconds, looks

    def add_patch(self, picture: IndexedPicture, left: int, top: int, seconds: float) -> None:
        """Draw over the last frame, but for the clear pixels. The first patch sets the size."""
        height, width = picture.indices.shape
        area, key = np.s_[top : top + height, left : left + width], picture.transparent
        self._write(picture, seconds, area, _LEAVE, key, _lzw(picture.indices, key))

    def finish(self) -> None:
        if self._first is not None:
            self._write_held(self._first)
        self._file.write(_TRAILER)

    def _write_held(self, next_looks: _Looks) -> None:
        if self._held is None:
            return
        (picture, seconds, looks), self._held = self._held, None
        # A pixel can only become clear if the frame before wipes it afterwards.
        to_wipe = (next_looks == _CLEAR) & (looks != _CLEAR)
        wipes = bool(to_wipe.any())
        changed = np.ones(looks.shape, bool) if self._screen is None else looks != self._screen
        area = _bounds(changed | to_wipe)
        key, pixels = _drawing(picture, area, changed[area], needs_key=wipes)
        self._write(picture, seconds, area, _WIPE if wipes else _LEAVE, key, pixels)
        self._screen = looks.copy()
        if wipes:
            self._screen[area] = _CLEAR

    def _write(
        self,
        picture: IndexedPicture,
        seconds: float,
        area: _Area,
        disposal: int,
        key: int | None,
        pixels: bytes,
    ) -> None:
        palette = picture.palette_rgb8.tobytes().ljust(768, b"\0")
        header = b"" if self._global_palette else _header(picture, palette, self._clip.plays)
        control = _CONTROL.pack(
            4, disposal << 2 | (key is not None), self._delay(seconds), key or 0
        )
        place = _place(area, b"" if header or palette == self._global_palette else palette)
        self._file.write(header + _EXTENSION + _CONTROL_LABEL + control + b"\0" + place + pixels)
        self._global_palette = self._global_palette or palette

    def _delay(self, seconds: float) -> int:
        """Return a frame's hundredths of a second, rounded so that the errors do not add up."""
        clip, due = self._clip, self._owed + 100 * seconds
        hundredths = min(max(round(due), _SHORTEST), _LONGEST)
        if seconds < 0.999 * _SHORTEST / 100 and _SLOWED not in clip.notes:
            clip.notes.append(_SLOWED)
        self._owed = min(max(due - hundredths, -0.5), 0.5)
        clip.frames, clip.seconds = clip.frames + 1, clip.seconds + hundredths / 100
        return hundredths


def _header(first: IndexedPicture, palette: bytes, plays: int) -> bytes:
    height, width = first.indices.shape
    if max(width, height) > _LONGEST:
        raise MalformedError(f"this format holds at most {_LONGEST} pixels a side")
    flags = _ALL_256_COLORS | _EIGHT_BITS_A_CHANNEL
    header = _SCREEN.pack(b"GIF89a", width, height, flags, first.transparent or 0, 0) + palette
    if plays == 1:
        return header
    repeats = min(plays - 1, _LONGEST) if plays else 0
    return header + _EXTENSION + _REPEATS[0] + repeats.to_bytes(2, "little") + b"\0"


def _looks(picture: IndexedPicture) -> _Looks:
    table = pack(picture.palette_rgb8).astype(np.int64) << 8 | np.arange(len(picture.palette))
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
        only_changes = key, np.where(changed, indices, np.uint8(key))
        ways = [only_changes] if needs_key else [*ways, only_changes]
    return min(((key, _lzw(pixels, key)) for key, pixels in ways), key=lambda way: len(way[1]))


def _lzw(indices: NDArray[np.uint8], key: int | None) -> bytes:
    bits = max(2, max(int(indices.max()), key or 0).bit_length())
    image = Image.fromarray(np.ascontiguousarray(indices))
    return bytes([bits]) + image.tobytes("gif", "L", bits, 0) + b"\0"


def _place(area: _Area, local_palette: bytes) -> bytes:
    rows, columns = area
    size = columns.stop - columns.start, rows.stop - rows.start
    flags = _ALL_256_COLORS if local_palette else 0
    return _IMAGE + _PLACE.pack(columns.start, rows.start, *size, flags) + local_palette
