"""Truevision's TGA. Pillow lacks 15 bits and runs across rows, and takes any spare bits for alpha.

Source: "Truevision TGA File Format Specification", version 2.0.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from PIL import Image

from vgaquant.formats.artwork import Artwork, Frame, Plane
from vgaquant.formats.disk import MalformedError
from vgaquant.formats.images import decoding
from vgaquant.formats.pixel_aspect import declared
from vgaquant.formats.readers.input_file import InputFile
from vgaquant.formats.readers.raster import CUT_OFF, byte_rows, check_size, fields
from vgaquant.palette import Palette

_HEADER_SIZE = 18
_MAPPED, _TRUE_COLOR, _GREY, _RUN_LENGTH = 1, 2, 3, 8
_COLOR_DEPTHS = (15, 16, 24, 32)
_DEPTHS = {_MAPPED: (8, 16), _TRUE_COLOR: _COLOR_DEPTHS, _GREY: (8, 16)}
_ALPHA_BITS, _RIGHT_TO_LEFT, _TOP_DOWN = 0x0F, 0x10, 0x20
_FOOTER = b"TRUEVISION-XFILE.\0"
_ASPECT_AT, _ATTRIBUTES_AT = 474, 494  # in the extension area
_ALPHA, _PREMULTIPLIED = 3, 4


class _Header(NamedTuple):
    name_length: int
    has_map: int
    kind: int
    first_entry: int
    entries: int
    entry_depth: int
    width: int
    height: int
    depth: int
    descriptor: int

    @classmethod
    def of(cls, data: bytes) -> "_Header":
        return cls(*fields("<3BHHB4xHHBB", data))


def recognises(head: bytes) -> bool:
    if len(head) < _HEADER_SIZE:
        return False
    header = _Header.of(head)
    kind = header.kind & ~_RUN_LENGTH
    has_sound_map = header.has_map == 1 and header.entry_depth in _COLOR_DEPTHS
    return (
        header.depth in _DEPTHS.get(kind, ())
        and (has_sound_map or (not header.has_map and kind != _MAPPED))
        and header.width * header.height > 0
    )


def read(source: InputFile) -> Artwork:
    data = source.data()
    header = _Header.of(data)
    check_size(header.width, header.height)
    map_start, entry_size = _HEADER_SIZE + header.name_length, (header.entry_depth + 7) // 8
    body = data[map_start + header.has_map * header.entries * entry_size :]
    values, palette = _in_reading_order(_values(body, header), header.descriptor), None

    kind = header.kind & ~_RUN_LENGTH
    if kind == _MAPPED:
        stored = byte_rows(data[map_start:], header.entries, entry_size)
        indices = values[..., 0] if header.depth == 8 else values.copy().view("<u2")[..., 0]
        count = max(header.first_entry + header.entries, int(indices.max()) + 1)
        stored = np.pad(
            stored, ((header.first_entry, count - header.first_entry - len(stored)), (0, 0))
        )
        colors, spare = _colors(stored, header.entry_depth)
        spare = None if spare is None else spare[indices]
        if indices.max() < 256:
            pixels, palette = indices.astype(np.uint8), Palette(colors[:256], 8)
        else:
            pixels = colors[indices]
    elif kind == _GREY:
        pixels, spare = values[..., [0, 0, 0]], values[..., 1] if header.depth == 16 else None
    else:
        pixels, spare = _colors(values, header.depth)

    meaning, aspect = _ALPHA if header.descriptor & _ALPHA_BITS else 0, None
    if extension := _extension_area(data):
        meaning, aspect = extension[_ATTRIBUTES_AT], declared(*fields("<HH", extension, _ASPECT_AT))
    return Artwork.still(_frame(pixels, palette, spare, meaning), pixel_aspect=aspect)


def _frame(
    pixels: NDArray[np.uint8], palette: Palette | None, spare: Plane | None, meaning: int
) -> Frame:
    # Many programs leave the spare bits zero and mean nothing by it, whatever they declare.
    if spare is None or not spare.any() or spare.min() == 255:
        return Frame(pixels, palette)
    if meaning == _PREMULTIPLIED and palette is None:
        pixels = (pixels * (255 / spare.clip(1)[..., None]) + 0.5).clip(max=255).astype(np.uint8)
    is_alpha = meaning in (_ALPHA, _PREMULTIPLIED)
    return Frame(pixels, palette, alpha=spare) if is_alpha else Frame(pixels, palette, mask=spare)


def _values(body: bytes, header: _Header) -> NDArray[np.uint8]:
    """Return (rows, columns, bytes of a pixel)."""
    size, count = (header.depth + 7) // 8, header.width * header.height
    if header.kind & _RUN_LENGTH:
        if count > 128 * len(body) // (1 + size):
            raise MalformedError(CUT_OFF)
        mode = ("L", "I;16", "RGB", "RGBA")[size - 1]
        with decoding():  # as one long row, so that no run crosses the end of one
            body = Image.frombytes(mode, (count, 1), body, "tga_rle", mode, 1, 8 * size).tobytes()
    return byte_rows(body, header.height, header.width, size)


def _in_reading_order(values: NDArray[np.uint8], descriptor: int) -> NDArray[np.uint8]:
    if descriptor >> 6 in (1, 2):  # the first boards stored every second or fourth row together
        stored_rows = np.argsort(np.arange(len(values)) % (descriptor >> 6 << 1), kind="stable")
        values = values[np.argsort(stored_rows)]
    values = values if descriptor & _TOP_DOWN else values[::-1]
    return values[:, ::-1] if descriptor & _RIGHT_TO_LEFT else values


def _colors(values: NDArray[np.uint8], depth: int) -> tuple[NDArray[np.uint8], Plane | None]:
    """Return RGB, and the spare bits on the scale of alpha."""
    if depth > 16:
        rgb8 = np.stack([values[..., channel] for channel in (2, 1, 0)], axis=-1)
        return rgb8, values[..., 3] if depth == 32 else None
    words = values[..., 0] | values[..., 1].astype(np.uint16) << 8
    levels = np.stack([words >> shift & 31 for shift in (10, 5, 0)], axis=-1)
    spare = (values[..., 1] >> 7) * np.uint8(255) if depth == 16 else None
    return (levels << 3 | levels >> 2).astype(np.uint8), spare


def _extension_area(data: bytes) -> bytes:
    if data.endswith(_FOOTER):
        (extension,) = fields("<I", data, len(data) - len(_FOOTER) - 8)
        if extension and extension + _ATTRIBUTES_AT < len(data):
            return data[extension : extension + _ATTRIBUTES_AT + 1]
    return b""
