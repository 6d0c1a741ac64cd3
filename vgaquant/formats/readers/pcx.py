"""ZSoft's PCX. Pillow lacks its packed 4-bit pixels, and misreads some padded rows."""

import re

import numpy as np
from numpy.typing import NDArray

from vgaquant.bios_palette import BIOS_PALETTE
from vgaquant.depth import to_rgb8
from vgaquant.formats.artwork import Artwork, Frame
from vgaquant.formats.disk import MalformedError
from vgaquant.formats.readers.raster import CUT_OFF, byte_rows, check_size, fields, join_planes
from vgaquant.formats.readers.request import Request
from vgaquant.palette import Palette

_HEADER_SIZE = 128
_PALETTE_MARK, _PALETTE_SIZE = 0x0C, 768
_RUN = re.compile(rb"[\xc0-\xff].", re.DOTALL)
_VERSION_WITHOUT_PALETTE = 3
_EGA_PALETTE = to_rgb8(BIOS_PALETTE[:16]).tobytes()


def recognises(head: bytes) -> bool:
    if len(head) < _HEADER_SIZE:
        return False
    mark, version, encoding, bits = head[:4]
    # A TGA with a 10-byte name can start the same way, but has no planes to count.
    return mark == 10 and version <= 5 and encoding <= 1 and bits in (1, 2, 4, 8) and head[65] > 0


def read(request: Request) -> Artwork:
    data = request.data()
    version, compressed, bits, left, top, right, bottom = fields("<3B4H", data, 1)
    planes, stride = fields("<BH", data, 65)
    width, height = right - left + 1, bottom - top + 1
    check_size(width, height)
    if planes > 4 or (planes > 1 and (bits in (2, 4) or (bits, planes) == (8, 2))):
        raise MalformedError(f"a PCX of {planes} planes of {bits} bits is not supported")
    if 8 * stride < width * bits:
        raise MalformedError("the PCX's rows are shorter than its width")

    body, palette = data[_HEADER_SIZE:], b""
    if (bits, planes) == (8, 1):
        body, palette = _split_off_palette(body, version)
    if compressed:
        body = _RUN.sub(lambda run: run[0][1:] * (run[0][0] & 0x3F), body)
    rows = byte_rows(body, height, planes, stride)

    if bits == 8 and planes > 1:
        return Artwork.still(Frame(rows[:, :, :width].transpose(0, 2, 1)))
    if bits < 8:
        palette = _small_palette(data[16:64], version, 1 << bits * planes)
    indices = join_planes(rows, width) if bits == 1 else _unpack(rows[:, 0], bits)[:, :width]
    return Artwork.still(Frame(indices, Palette(byte_rows(palette, len(palette) // 3, 3), 8)))


def _split_off_palette(body: bytes, version: int) -> tuple[bytes, bytes]:
    if len(body) > _PALETTE_SIZE and body[-_PALETTE_SIZE - 1] == _PALETTE_MARK:
        return body[: -_PALETTE_SIZE - 1], body[-_PALETTE_SIZE:]
    if version == 5:
        raise MalformedError(f"{CUT_OFF}: its palette is missing")
    return body, bytes(grey for grey in range(256) for _ in "RGB")


def _small_palette(stored: bytes, version: int, count: int) -> bytes:
    if count == 2 and (version < 5 or stored[:3] == stored[3:6]):
        return bytes(3) + b"\xff" * 3
    is_missing = version == _VERSION_WITHOUT_PALETTE or not any(stored)
    return (_EGA_PALETTE if is_missing else stored)[: 3 * count]


def _unpack(rows: NDArray[np.uint8], bits: int) -> NDArray[np.uint8]:
    shifts = np.arange(8 - bits, -1, -bits, dtype=np.uint8)
    return (rows[:, :, None] >> shifts & (1 << bits) - 1).reshape(len(rows), -1).astype(np.uint8)
