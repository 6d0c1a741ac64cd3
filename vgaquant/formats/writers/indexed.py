"""Common picture formats: 8 bits a pixel, 256 entries of 8 bits a channel, indices untouched."""

# Without these two, saving in their formats has Pillow load every format that it knows.
from PIL import PcxImagePlugin, TgaImagePlugin

from vgaquant.formats.disk import MalformedError
from vgaquant.formats.encoding import encoded, indexed_image
from vgaquant.picture import IndexedPicture

_LONGEST_SHORT_SIDE = 0xFFFE  # sizes are 16-bit words, and PCX rounds its rows up


def pcx(picture: IndexedPicture, name: str) -> bytes:
    return _encode(_with_short_sides(picture), PcxImagePlugin.PcxImageFile.format)


def tga(picture: IndexedPicture, name: str) -> bytes:
    # Orientation 1 is top row first.
    return _encode(_with_short_sides(picture), TgaImagePlugin.TgaImageFile.format, orientation=1)


def bmp(picture: IndexedPicture, name: str) -> bytes:
    return _encode(picture, "BMP")


def gif(picture: IndexedPicture, name: str) -> bytes:
    # Pillow's optimiser would renumber the entries.
    return _encode(_with_short_sides(picture), "GIF", optimize=False, interlace=False)


def png(picture: IndexedPicture, name: str) -> bytes:
    return _encode(picture, "PNG")


def _with_short_sides(picture: IndexedPicture) -> IndexedPicture:
    if max(picture.indices.shape) > _LONGEST_SHORT_SIDE:
        raise MalformedError(f"this format holds at most {_LONGEST_SHORT_SIDE} pixels a side")
    return picture


def _encode(picture: IndexedPicture, format: str, **options: object) -> bytes:
    image = indexed_image(picture.indices, picture.palette_rgb8.tobytes().ljust(768, b"\0"))
    if picture.transparent is not None and format in ("GIF", "PNG"):
        options["transparency"] = int(picture.transparent)
    return encoded(image, format, **options)
