"""Recognising a palette file: by signature first, and by size last."""

from pathlib import Path

import numpy as np
from PIL import Image

from vgaquant.checks import one_of
from vgaquant.formats.artwork import Frame
from vgaquant.formats.disk import MalformedError, PathLike, as_path, blaming
from vgaquant.formats.identify import identified
from vgaquant.formats.palettes import binary, text
from vgaquant.formats.readers.raster import NotAPictureError
from vgaquant.formats.readers.request import Request
from vgaquant.palette import Palette
from vgaquant.pixels import flatten, pack, unpack

# A raw palette can start like a TGA or a PCX by chance, but not like these.
_SURE_PICTURES = (b"\x89PNG", b"GIF8", b"\xff\xd8\xff\xe0", b"\xff\xd8\xff\xe1", b"FORM", b"RIFF")
_USUAL_RAW_SIZES = (48, 768, 772)


def load_palette(path: PathLike, bits: int | None = None) -> Palette:
    """Read a palette file, or the palette of a picture that is indexed or has few colours.

    `bits`, 6 or 8, gives the depth of a raw file. Unset, it is 6 if no byte is above 63.
    """
    found = palette_or_picture(path, bits)
    if isinstance(found, Palette):
        return found
    with blaming(path):
        if (palette := palette_of_picture(found)) is None:
            raise MalformedError("the picture has more than 256 colours, so it is no palette")
    return palette


def palette_or_picture(path: PathLike, bits: int | None) -> Palette | Frame:
    if bits is not None:
        one_of("bits", bits, (6, 8))
    path = as_path(path)
    with blaming(path):
        return _parse(path.read_bytes(), path.suffix.lower(), bits)


def _parse(data: bytes, suffix: str, bits: int | None) -> Palette | Frame:
    if palette := binary.read_signed(data) or text.read(data):
        return palette
    try:
        return identified(Request(Path("-"), data)).first
    except MalformedError as error:
        is_chance = len(data) in _USUAL_RAW_SIZES and not data.startswith(_SURE_PICTURES)
        if not (is_chance or isinstance(error, NotAPictureError)):
            raise
    if text.is_plain_text(data):
        raise MalformedError("line 1: not a colour, nor the start of a known palette format")
    if data.startswith(_SURE_PICTURES) or not binary.may_be_raw(data):
        raise MalformedError("not a palette or picture in a known format")
    return binary.read_raw(data, suffix, bits)


def palette_of_picture(frame: Frame) -> Palette | None:
    if frame.palette is not None:
        return frame.palette
    rgb8 = frame.pixels if frame.alpha is None else flatten(np.dstack([frame.pixels, frame.alpha]))
    if Image.fromarray(rgb8).getcolors(256) is None:
        return None
    colors, first = np.unique(pack(rgb8), return_index=True)
    return Palette(unpack(colors[first.argsort()]), 8)
