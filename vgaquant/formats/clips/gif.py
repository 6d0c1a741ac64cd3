"""Animated GIF. Pillow unpacks the LZW; its own reader would turn later frames to true colour."""

import struct
from collections.abc import Iterator
from contextlib import suppress
from itertools import chain
from typing import BinaryIO, NamedTuple

import numpy as np
from PIL import Image

from vgaquant.formats.artwork import Artwork, Frame, Size
from vgaquant.formats.clips import gif_layout as gif
from vgaquant.formats.clips.compositing import CLEAR, Layer, composed, shown_for
from vgaquant.formats.clips.reading import animation, count_frames, take
from vgaquant.formats.disk import MalformedError
from vgaquant.formats.images import decoding
from vgaquant.formats.readers.input_file import InputFile
from vgaquant.formats.readers.raster import check_size, grey_palette
from vgaquant.palette import Palette


class _Control(NamedTuple):
    disposal: int = 0
    hundredths: int = 0
    key: int | None = None


class _Packed(NamedTuple):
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
            while stops and file.read(1) == gif.EXTENSION:
                stops = gif.EXTENSION + take(file, 1) + _read_blocks(file) != gif.LOOP_FOREVER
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

        def ground(image: _Packed) -> Frame:
            """A clip that starts on a clear ground gets it back from under a solid patch, too."""
            return paper if (first.control.key, image.control.key) == (None, None) else CLEAR

        def layer(image: _Packed) -> Layer:
            disposal = image.control.disposal
            return Layer(
                _unpacked(image, palette),
                image.left,
                image.top,
                restored=disposal == gif.RESTORE,
                wiped_to=ground(image) if disposal == gif.WIPE else None,
            )

        yield from composed(size, map(layer, chain([first], images)), ground(first))


def _read_screen(file: BinaryIO) -> tuple[Size, Palette | None, int]:
    _, width, height, flags, background, _ = gif.SCREEN.unpack(take(file, gif.SCREEN.size))
    return (width, height), _read_palette(file, flags), background


def _read_palette(file: BinaryIO, flags: int) -> Palette | None:
    if not flags & gif.HAS_PALETTE:
        return None
    return Palette(np.frombuffer(take(file, 6 << (flags & 7)), np.uint8).reshape(-1, 3), 8)


def _images(file: BinaryIO) -> Iterator[_Packed]:
    """Like other readers, pass over stray bytes and do without the trailer."""
    control = _Control()
    while (kind := file.read(1)) not in (gif.TRAILER, b""):
        if kind == gif.EXTENSION:
            label, blocks = take(file, 1), _read_blocks(file)
            if label == gif.CONTROL_LABEL:
                with suppress(struct.error):
                    _, flags, hundredths, key = gif.CONTROL.unpack_from(blocks)
                    control = _Control(flags >> 2 & 7, hundredths, key if flags & 1 else None)
        elif kind == gif.IMAGE:
            left, top, width, height, flags = gif.PLACE.unpack(take(file, gif.PLACE.size))
            palette, interlaced = _read_palette(file, flags), bool(flags & gif.INTERLACED)
            code_bits, blocks = take(file, 1)[0], _read_blocks(file)
            if width and height:
                size = width, height
                yield _Packed(control, left, top, size, palette, interlaced, code_bits, blocks)
            control = _Control()


def _read_blocks(file: BinaryIO) -> bytes:
    """Return a chain of blocks, with the length before each and the zero after all."""
    blocks = [take(file, 1)]
    while length := blocks[-1][-1]:
        blocks.append(take(file, length + 1))
    return b"".join(blocks)


def _unpacked(image: _Packed, global_palette: Palette | None) -> Frame:
    check_size(*image.size)
    if image.size[0] * image.size[1] > gif.MOST_PIXELS_A_BYTE * len(image.blocks):
        raise MalformedError("a frame has too little data for its size")
    with decoding():
        arguments = image.code_bits, image.interlaced, -1
        indices = np.asarray(Image.frombytes("L", image.size, image.blocks, "gif", *arguments))
    palette, key = image.palette or global_palette or grey_palette(256), image.control.key
    seconds = shown_for(image.control.hundredths / 100)
    return Frame(indices, palette if key is None else palette.keyed(key), seconds)
