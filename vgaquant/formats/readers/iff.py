"""Deluxe Paint's IFF pictures: ILBM in bit planes, and the PC version's PBM in bytes.

Source: Jerry Morrison, "ILBM: IFF Interleaved Bitmap", Electronic Arts, 1986.
Not read: colour cycling, and palettes that change from line to line.
"""

import numpy as np
from numpy.typing import NDArray
from PIL import Image

from vgaquant.formats.disk import MalformedError
from vgaquant.formats.encoding import indexed_image
from vgaquant.formats.readers.raster import CUT_OFF, byte_rows, check_size, fields, join_planes

_MASK_PLANE, _TRANSPARENT_COLOR = 1, 2
_HALF_BRITE, _HOLD_AND_MODIFY = 0x80, 0x800  # the Amiga's display modes, in CAMG


def recognises(head: bytes) -> bool:
    return head[:4] == b"FORM" and head[8:12] in (b"ILBM", b"PBM ")


def read(data: bytes) -> Image.Image:
    chunks = _chunks(data)
    width, height, depth, masking, compression, key = fields(">HH4xBBBxH", _need(chunks, b"BMHD"))
    check_size(width, height)
    is_planar = data[8:12] == b"ILBM"
    if depth not in ((*range(1, 9), 24, 32) if is_planar else (8,)) or compression > 1:
        raise MalformedError(
            f"an IFF of {depth} bits with compression {compression} is not supported"
        )

    has_mask = is_planar and masking == _MASK_PLANE
    planes, stride = (
        (depth + has_mask, (width + 15) // 16 * 2) if is_planar else (1, width + width % 2)
    )
    body = _need(chunks, b"BODY")
    if compression:
        body = _unpack_byte_runs(body, height * planes * stride)
    rows = byte_rows(body, height, planes, stride)

    if depth > 8:
        channels = [join_planes(rows[:, first : first + 8], width) for first in range(0, depth, 8)]
        image = Image.fromarray(np.dstack(channels))
    else:
        values = join_planes(rows[:, :depth], width) if is_planar else rows[:, 0, :width].copy()
        image = _colored(values, depth, chunks)
    if has_mask:
        image = image.convert("RGBA")
        image.putalpha(Image.fromarray(255 * join_planes(rows[:, depth:], width)))
    elif masking == _TRANSPARENT_COLOR and image.mode == "P" and key < 256:
        image.info["transparency"] = key
    return image


def _chunks(data: bytes) -> dict[bytes, bytes]:
    chunks: dict[bytes, bytes] = {}
    offset = 12
    while b"BODY" not in chunks and offset < len(data):
        name, size = fields(">4sI", data, offset)
        chunks[name] = data[offset + 8 : offset + 8 + size]
        offset += 8 + size + size % 2
    return chunks


def _need(chunks: dict[bytes, bytes], name: bytes) -> bytes:
    if name not in chunks:
        raise MalformedError(f"{CUT_OFF}: it has no {name.decode()} chunk")
    return chunks[name]


def _unpack_byte_runs(packed: bytes, size: int) -> bytes:
    unpacked, offset = bytearray(), 0
    while len(unpacked) < size and offset < len(packed):
        code, offset = packed[offset], offset + 1
        if code < 128:
            unpacked += packed[offset : offset + code + 1]
            offset += code + 1
        elif code > 128:
            unpacked += packed[offset : offset + 1] * (257 - code)
            offset += 1
    return bytes(unpacked)


def _colored(values: NDArray[np.uint8], depth: int, chunks: dict[bytes, bytes]) -> Image.Image:
    stored = chunks.get(b"CMAP", b"")[:768]
    if len(stored) < 3:
        stored = np.linspace(0, 255, 1 << depth).round().astype(np.uint8).repeat(3).tobytes()
    stored = stored[: len(stored) // 3 * 3]
    mode = int.from_bytes(chunks.get(b"CAMG", b"")[:4])
    if mode & _HOLD_AND_MODIFY and depth in (6, 8):
        return Image.fromarray(_hold_and_modify(values, depth - 2, stored))
    if mode & _HALF_BRITE and depth == 6:
        stored = stored[:96].ljust(96, b"\0")
        stored += bytes(value >> 1 for value in stored)
    return indexed_image(values, stored)


def _hold_and_modify(values: NDArray[np.uint8], bits: int, stored: bytes) -> NDArray[np.uint8]:
    """A pixel is a palette colour, or its left neighbour with one channel replaced."""
    palette = byte_rows(stored.ljust(768, b"\0"), 256, 3)
    values = np.pad(values, ((0, 0), (1, 0)))  # each row starts from colour 0
    command, operand = values >> bits, values & (1 << bits) - 1
    level = (operand * np.float32(255 / ((1 << bits) - 1)) + 0.5).astype(np.uint8)
    columns = np.arange(values.shape[1], dtype=np.uint16)
    channels = []
    for channel, replaces in enumerate((2, 3, 1)):
        own = np.where(command == 0, palette[operand, channel], level)
        last_set = np.maximum.accumulate(columns * ((command == 0) | (command == replaces)), axis=1)
        channels.append(np.take_along_axis(own, last_set, axis=1)[:, 1:])
    return np.dstack(channels)
