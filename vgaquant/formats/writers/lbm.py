"""Deluxe Paint's LBM, with cycling ranges: PBM in 256 colours, and ILBM in 16, as it saves them."""

import re
import struct

import numpy as np

from vgaquant.formats.pixel_aspect import MODE_13H, is_screen, usual_pixel_aspect
from vgaquant.formats.readers.iff_chunks import ACTIVE, RATE_OF_ONE_STEP, REVERSE
from vgaquant.formats.writers.indexed import color_table, short_sides
from vgaquant.formats.writers.layouts import bit_planes
from vgaquant.formats.writers.options import WriteOptions
from vgaquant.palette import Cycle
from vgaquant.picture import IndexedPicture

_TRANSPARENT_COLOR, _BYTE_RUNS = 2, 1
_RUN_OR_LITERALS = re.compile(rb"(.)\1{2,127}|(?:(?!(.)\2\2).){1,128}", re.DOTALL)


def lbm(picture: IndexedPicture, options: WriteOptions) -> bytes:
    size = short_sides(picture)
    if options.bits == 8:
        # FFmpeg overlooks the padding only if it shares a run with the last pixel.
        kind, rows = b"PBM ", np.pad(picture.indices, ((0, 0), (0, size[0] % 2)), "edge")
    else:
        kind, rows = b"ILBM", bit_planes(picture, alignment=2).reshape(4 * size[1], -1)
    masking = 0 if picture.transparent is None else _TRANSPARENT_COLOR
    aspect = options.pixel_aspect or usual_pixel_aspect(size)
    height = min(
        range(1, 49), key=lambda height: round(abs(aspect - round(aspect * height) / height), 6)
    )
    header = struct.pack(
        ">HH4xBBBxH", *size, options.bits, masking, _BYTE_RUNS, picture.transparent or 0
    )
    header += bytes([min(max(round(aspect * height), 1), 255), height])  # the shape of a pixel
    header += struct.pack(">HH", *(size if is_screen(size) else MODE_13H))
    chunks = [
        _chunk(b"BMHD", header),
        _chunk(b"CMAP", color_table(picture, options)),
        *(_chunk(b"CRNG", _range(cycle)) for cycle in picture.cycles),
        _chunk(b"BODY", b"".join(_RUN_OR_LITERALS.sub(_packed, row.tobytes()) for row in rows)),
    ]
    return _chunk(b"FORM", kind + b"".join(chunks))


def _chunk(name: bytes, data: bytes) -> bytes:
    return name + len(data).to_bytes(4) + data + bytes(len(data) % 2)


def _range(cycle: Cycle) -> bytes:
    rate = min(round(abs(cycle.steps_per_second) * RATE_OF_ONE_STEP), 0x7FFF)
    flags = ACTIVE * cycle.active | REVERSE * (cycle.steps_per_second < 0)
    return struct.pack(">2xHHBB", rate, flags, cycle.first, cycle.last)


def _packed(match: re.Match[bytes]) -> bytes:
    count = len(match[0])
    return bytes([257 - count]) + match[1] if match[1] else bytes([count - 1]) + match[0]
