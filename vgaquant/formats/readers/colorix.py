"""ColoRIX VGA Paint's .SCI and its kin, in 16 or 256 colours.

Its compression was never published. Jason Summers worked it out for Deark.
"""

import re
from collections.abc import Iterator

import numpy as np

from vgaquant.formats.artwork import Artwork, Frame
from vgaquant.formats.disk import MalformedError
from vgaquant.formats.readers.input_file import InputFile
from vgaquant.formats.readers.raster import (
    CUT_OFF,
    byte_rows,
    check_size,
    dac_palette,
    fields,
    join_planes,
)

_COLOR_COUNTS = {0xAB: 16, 0xAF: 256}
_COMPRESSED, _HAS_EXTENSION = 0x80, 0x40
_LINEAR, _PLANAR_ROWS = 0, 4
_LEAF = 0x1000
_RUN = re.compile(rb"([\0\xff])(.?)", re.DOTALL)


def recognises(head: bytes) -> bool:
    return head.startswith(b"RIX3")


def read(source: InputFile) -> Artwork:
    data = source.data()
    width, height, palette_kind, storage = fields("<4xHHBB", data)
    check_size(width, height)
    layout = storage & ~(_COMPRESSED | _HAS_EXTENSION)
    if palette_kind not in _COLOR_COUNTS or layout not in (_LINEAR, _PLANAR_ROWS):
        raise MalformedError(
            f"a ColoRIX of the type {palette_kind:02X}h, {storage:02X}h is not supported"
        )
    start = 12 + fields("<H", data, 10)[0] if storage & _HAS_EXTENSION else 10
    palette = dac_palette(data[start:], _COLOR_COUNTS[palette_kind])
    body = data[start + palette.colors.size :]

    row_size = width if layout == _LINEAR else (width + 7) // 8 * 4
    if storage & _COMPRESSED:
        body = _unpacked(body, height, row_size, holds_changes=layout == _LINEAR)
    rows = byte_rows(body, height, row_size)
    indices = rows if layout == _LINEAR else join_planes(rows.reshape(height, 4, -1), width)
    return Artwork.still(Frame(indices, palette))


def _unpacked(body: bytes, height: int, row_size: int, *, holds_changes: bool) -> bytes:
    """Unpack a Huffman tree and then strips of rows, in which a count follows 00h and FFh."""
    (count,) = fields("<H", body)
    tree, offset = fields(f"<{count}H", body, 2), 2 + 2 * count
    unpacked = bytearray()
    while len(unpacked) < height * row_size:
        (length,) = fields("<H", body, offset)
        codes = byte_rows(body[offset + 2 : offset + 2 + length], length)
        offset += 2 + length
        symbols = bytes(_symbols(tree, np.unpackbits(codes).tolist()))
        strip = _RUN.sub(lambda run: run[1] * (run[2][0] + 1 if run[2] else 0), symbols)
        if len(strip) < row_size:
            raise MalformedError(CUT_OFF)
        values = byte_rows(strip, len(strip) // row_size * row_size)  # the last bits are padding
        unpacked += (np.bitwise_xor.accumulate(values) if holds_changes else values).tobytes()
    return bytes(unpacked)


def _symbols(tree: tuple[int, ...], bits: list[int]) -> Iterator[int]:
    """Decode bits. A branch is followed by its 1 side, and holds that side's length in bytes."""
    node = 0
    try:
        for bit in bits:
            node += 1 if bit else 1 + tree[node] // 2
            if tree[node] >= _LEAF:
                yield tree[node] & 0xFF
                node = 0
    except IndexError:
        raise MalformedError("the ColoRIX's code tree is damaged") from None
