"""APNG. Pillow decodes each frame as a PNG of its own; its own reader blends alpha wrongly."""

import io
import zlib
from collections.abc import Iterator
from contextlib import suppress
from itertools import dropwhile
from typing import BinaryIO, NamedTuple

from PIL import ExifTags, Image

from vgaquant.formats.artwork import Artwork, Frame
from vgaquant.formats.clips.compositing import CLEAR, Layer, composed, shown_for
from vgaquant.formats.clips.reading import animation, check_frame_size, count_frames, take, upright
from vgaquant.formats.disk import MalformedError
from vgaquant.formats.images import frame_of
from vgaquant.formats.pixel_aspect import declared, turned
from vgaquant.formats.readers.input_file import InputFile
from vgaquant.formats.readers.pillow import PNG_SIGNATURE, open_image
from vgaquant.formats.readers.raster import fields
from vgaquant.formats.readers.truncation import load_whole

_FOR_EVERY_FRAME = (b"PLTE", b"tRNS", b"iCCP", b"gAMA", b"sRGB")
_WIPE, _RESTORE = 1, 2


class _StoredFrame(NamedTuple):
    control: bytes
    data: list[bytes]


def recognises(head: bytes) -> bool:
    return head.startswith(PNG_SIGNATURE)


def read(source: InputFile) -> Artwork | None:
    with source.open() as file:
        try:
            header = _read_header(file)
        except MalformedError:
            return None
        if b"acTL" not in header or b"IHDR" not in header:
            return None
        count, notes = count_frames(_packed_frames(file))
    if not count:
        return None
    size = fields(">II", header[b"IHDR"])
    check_frame_size(*size)
    orientation = None
    with suppress(Exception):  # damaged EXIF data is no reason to refuse sound pixels
        exif = Image.Exif()
        exif.load(header[b"eXIf"])
        orientation = exif.get(ExifTags.Base.Orientation)

    def frames() -> Iterator[Frame]:
        with source.open() as file:
            layers = (_layer(packed, header) for packed in _packed_frames(file))
            yield from (upright(frame, orientation) for frame in composed(size, layers))

    across, down = fields(">II", header.get(b"pHYs", b"").ljust(8, b"\0"))
    aspect = turned(declared(down, across), orientation)
    plays = int.from_bytes(header[b"acTL"][4:8])
    return animation(frames, count, notes, plays=plays, pixel_aspect=aspect)


def _read_header(file: BinaryIO) -> dict[bytes, bytes]:
    """Return the chunks that matter, of those before the first pixels."""
    header = {}
    for name, length in _chunks(file):
        if name == b"IDAT":
            break
        if name in (b"IHDR", b"acTL", b"eXIf", b"pHYs", *_FOR_EVERY_FRAME):
            header[name] = take(file, length)
    return header


def _chunks(file: BinaryIO) -> Iterator[tuple[bytes, int]]:
    """Yield each chunk's name and length, with the file at its data."""
    position, name = len(PNG_SIGNATURE), b""
    while name != b"IEND":
        file.seek(position)
        length, name = fields(">I4s", file.read(8))
        yield name, length
        position += length + 12


def _packed_frames(file: BinaryIO) -> Iterator[_StoredFrame]:
    """Yield each frame's chunks. Pixels before the first fcTL are a default image, no frame."""
    frame = None
    for name, length in dropwhile(lambda chunk: chunk[0] != b"fcTL", _chunks(file)):
        if name in (b"fcTL", b"IEND"):
            if frame:
                yield frame
            frame = _StoredFrame(take(file, length), [])
        elif frame and name in (b"IDAT", b"fdAT"):
            data = take(file, length)
            frame.data.append(data[4:] if name == b"fdAT" else data)  # past its sequence number


def _layer(packed: _StoredFrame, header: dict[bytes, bytes]) -> Layer:
    left, top, numerator, denominator, disposal, blends = fields(">12xIIHHBB", packed.control)
    check_frame_size(*fields(">II", packed.control, 4))
    chunks = [
        (b"IHDR", packed.control[4:12] + header[b"IHDR"][8:]),
        *((name, data) for name, data in header.items() if name in _FOR_EVERY_FRAME),
        (b"IDAT", b"".join(packed.data)),
        (b"IEND", b""),
    ]
    png = PNG_SIGNATURE + b"".join(
        len(data).to_bytes(4) + name + data + zlib.crc32(name + data).to_bytes(4)
        for name, data in chunks
    )
    if (image := open_image(io.BytesIO(png))) is None:
        raise MalformedError("the picture is damaged")
    load_whole(image)
    frame = frame_of(image, numerator / (denominator or 100) or shown_for(0))
    wiped_to = CLEAR if disposal == _WIPE else None
    return Layer(frame, left, top, bool(blends), disposal == _RESTORE, wiped_to)
