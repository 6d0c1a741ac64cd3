"""Every raster format that Pillow decodes. None of Pillow's global settings is changed."""

import io
import struct
import zlib
from collections.abc import Iterator
from contextlib import suppress
from importlib import import_module
from typing import BinaryIO

from PIL import ExifTags, Image, ImageFile, ImageOps

from vgaquant.formats.artwork import Artwork
from vgaquant.formats.disk import MalformedError
from vgaquant.formats.images import decoding, frame_of
from vgaquant.formats.pixel_aspect import declared, gif_pixel_aspect, turned
from vgaquant.formats.readers.input_file import InputFile
from vgaquant.formats.readers.raster import check_size, offsets_note
from vgaquant.formats.readers.truncation import load_whole
from vgaquant.notes import Note

PNG_SIGNATURE = b"\x89PNG\r\n\x1a\n"

# Tried first and one by one: loading every plugin takes longer than converting a small picture.
_COMMON_FORMATS = ("PNG", "JPEG", "BMP", "GIF", "PPM")
# Drawn by an outside program or not at all, or (IPTC) able to hold such a file.
_NOT_RASTER = {"BUFR", "EPS", "GRIB", "HDF5", "IPTC", "MPEG", "WMF"}
_PAGED = ("TIFF", "DCX", "AVIF")
# What Pillow multiplies the samples of a shallow grey PNG by.
_GREY_SCALES = {"L;2": 85, "L;4": 17}
_PHOTOSHOP_PIXEL_ASPECT = 1064  # an image resource


def recognises(source: InputFile) -> bool:
    with source.open() as file:
        try:
            return open_image(file) is not None
        except MalformedError:
            return True


def read(source: InputFile) -> Artwork | None:
    with source.open() as file, decoding():
        if (image := open_image(file)) is None:
            return None
        if source.least_side:
            image.draft(None, (source.least_side, source.least_side))
        pages = _count_pages(image)
        aspect = _pixel_aspect(image, source.head)
        orientation = orientation_of(image) if image.format == "TIFF" else None  # loading drops it
        load_whole(image)
        aspect = turned(aspect, orientation or orientation_of(image))
        with suppress(Exception):  # damaged EXIF data is no reason to refuse sound pixels
            ImageOps.exif_transpose(image, in_place=True)
        return Artwork.still(frame_of(image), *_notes(image, pages), pixel_aspect=aspect)


@decoding()
def open_image(file: BinaryIO) -> ImageFile.ImageFile | None:
    """Like `Image.open`, but under our size limit in place of Pillow's. None if it is unknown."""
    if file.read(8) == PNG_SIGNATURE:
        file = _without_long_texts(file)
    if (image := _opened(file)) is None:
        return None
    check_size(*image.size)
    if image.format == "PNG" and "transparency" in image.info and image.tile:
        _scale_color_key(image)
    return image


def orientation_of(image: Image.Image) -> object:
    """Return the EXIF orientation, or None. Damaged EXIF data is no reason to refuse pixels."""
    with suppress(Exception):
        return image.getexif().get(ExifTags.Base.Orientation)
    return None


def _pixel_aspect(image: Image.Image, head: bytes) -> float | None:
    if image.format == "GIF":
        return gif_pixel_aspect(head[12])
    for number, _, data in getattr(image, "resources", ()):
        if number == _PHOTOSHOP_PIXEL_ASPECT and len(data) == 12:
            return declared(struct.unpack(">4xd", data)[0], 1)
    for name in ("jfif_density", "dpi", "aspect", "resolution"):
        with suppress(KeyError, TypeError, ValueError):
            across, down = map(float, image.info[name])
            return declared(down, across)
    return None


def _formats() -> Iterator[str]:
    for name in _COMMON_FORMATS:
        import_module(f"PIL.{name.title()}ImagePlugin")
        yield name
    Image.init()
    yield from [name for name in Image.ID if name not in _NOT_RASTER]


def _opened(file: BinaryIO) -> ImageFile.ImageFile | None:
    file.seek(0)
    prefix = file.read(16)
    for name in _formats():
        opener, accepts = Image.OPEN[name]
        with suppress(SyntaxError, IndexError, TypeError, struct.error):  # how a plugin declines
            verdict = accepts is None or accepts(prefix)
            if isinstance(verdict, str):
                raise MalformedError(verdict)
            if verdict:
                file.seek(0)
                return opener(file, "")
    return None


def _without_long_texts(file: BinaryIO) -> BinaryIO:
    """Leave out any XMP or other text above a megabyte, for which Pillow would refuse a PNG."""
    from PIL.PngImagePlugin import MAX_TEXT_CHUNK

    def is_long(name: bytes, text: bytes) -> bool:
        value = text.partition(b"\0")[2]
        if name == b"iTXt" and value.startswith(b"\1"):
            name, value = b"zTXt", b"\0" + value[2:].split(b"\0", 2)[-1]
        if name == b"zTXt":
            with suppress(zlib.error):
                value = zlib.decompressobj().decompress(value[1:], MAX_TEXT_CHUNK)
        return len(value) >= MAX_TEXT_CHUNK

    kept, start = [], 0
    while len(header := file.read(8)) == 8 and header[4:].isalpha():
        length, name, at = int.from_bytes(header[:4]), header[4:], file.tell() - 8
        if name in (b"tEXt", b"zTXt", b"iTXt") and is_long(name, file.read(min(length, 1 << 22))):
            kept.append(slice(start, at))
            start = at + length + 12
        file.seek(at + length + 12)
    file.seek(0)
    if not kept:
        return file
    data = file.read()
    return io.BytesIO(b"".join(data[part] for part in (*kept, slice(start, None))))


def _scale_color_key(image: ImageFile.ImageFile) -> None:
    """Bring a PNG's colour key to 8 bits, as Pillow does only with its samples."""
    key, stored = image.info["transparency"], image.tile[0].args
    if isinstance(stored, str) and stored in _GREY_SCALES and key * _GREY_SCALES[stored] <= 255:
        image.info["transparency"] = key * _GREY_SCALES[stored]
    elif stored == "RGB;16B":
        image.info["transparency"] = tuple(sample >> 8 for sample in key)


def _count_pages(image: Image.Image) -> int:
    return getattr(image, "n_frames", 1) if image.format in _PAGED else 1


def _notes(image: Image.Image, pages: int) -> Iterator[Note]:
    if pages > 1:
        yield Note("first-page-only", "only the first page is read", "{pages} pages", pages=pages)
    for name, data, *_ in getattr(image, "private_chunks", ()):
        if name == b"grAb" and len(data) == 8 and any(data):
            yield offsets_note("grAb", *struct.unpack(">ii", data))
