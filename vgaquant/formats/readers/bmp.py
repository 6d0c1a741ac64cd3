"""BMP with a palette or with bit masks; Pillow reads the plain true-colour ones.

Pillow knows only the common masks, drops a grey palette, and before version 13 misreads some
run-length pictures.
"""

from functools import partial

import numpy as np
from numpy.typing import NDArray

from vgaquant.formats.artwork import Artwork, Frame, Plane
from vgaquant.formats.disk import MalformedError
from vgaquant.formats.pixel_aspect import declared
from vgaquant.formats.readers.input_file import InputFile
from vgaquant.formats.readers.raster import CUT_OFF, byte_rows, check_size, fields, unpack_pixels
from vgaquant.palette import Palette

_FILE_HEADER_SIZE = 14
_OS2_HEADER_SIZE, _WINDOWS_HEADER_SIZES = 12, (40, 52, 56, 108, 124)
_OS2_LATER_HEADER_SIZES = (16, 64)
_PLAIN, _RUNS_OF_8, _RUNS_OF_4, _BITFIELDS, _ALPHA_BITFIELDS = 0, 1, 2, 3, 6
_END_OF_ROW, _END_OF_PICTURE, _SKIP = 0, 1, 2
_MASKS_AT = 54
_DIGITS = bytes.maketrans(b"0123456789abcdef", bytes(range(16)))


def recognises(head: bytes) -> bool:
    sizes = (_OS2_HEADER_SIZE, *_OS2_LATER_HEADER_SIZES, *_WINDOWS_HEADER_SIZES)
    return head.startswith(b"BM") and int.from_bytes(head[14:18], "little") in sizes


def read(source: InputFile) -> Artwork | None:
    start, header_size = fields("<II", source.head, 10)
    header = source.head[18 : _FILE_HEADER_SIZE + header_size].ljust(32, b"\0")
    layout = "<HH2xHI4xiiI" if header_size == _OS2_HEADER_SIZE else "<ii2xHI4xiiI"
    width, height, depth, compression, across_a_metre, down_a_metre, count = fields(layout, header)
    has_masks = (
        compression in (_BITFIELDS, _ALPHA_BITFIELDS) and header_size in _WINDOWS_HEADER_SIZES
    )
    is_packed = (compression, depth) in ((_RUNS_OF_8, 8), (_RUNS_OF_4, 4))
    if not (has_masks or is_packed or (compression == _PLAIN and depth in (1, 2, 4, 8))):
        return None
    check_size(width, abs(height))
    data, order = source.data(), slice(None, None, -1 if height > 0 else 1)

    still = partial(Artwork.still, pixel_aspect=declared(down_a_metre, across_a_metre))

    def rows() -> Plane:
        padding = -((width * depth + 7) // 8) % 4  # some programs leave out the last row's
        stride = (width * depth + 7) // 8 + padding
        return byte_rows(data[start:] + bytes(padding), abs(height), stride)[order]

    if has_masks:
        if depth not in (16, 32):
            raise MalformedError(f"a BMP with bit masks has 16 or 32 bits a pixel, not {depth}")
        has_alpha_mask = header_size >= 56 or compression == _ALPHA_BITFIELDS
        masks = fields("<4I" if has_alpha_mask else "<3I", data, _MASKS_AT)
        return still(Frame(_masked(rows().view(f"<u{depth // 8}")[:, :width], masks)))

    table, entry_size = _FILE_HEADER_SIZE + header_size, 3 if header_size == _OS2_HEADER_SIZE else 4
    count = min(count or 1 << depth, 256)
    if start <= table:  # some programs leave the palette out of the offset
        start = table + count * entry_size
    count = max(1, min(count, (start - table) // entry_size))
    palette = Palette(byte_rows(data[table:], count, entry_size)[:, 2::-1], 8)
    if not is_packed:
        return still(Frame(unpack_pixels(rows(), depth, width), palette))
    indices, drawn = _unpack_runs(data[start:], depth, width, abs(height))
    return still(Frame(indices[order], palette, mask=drawn[order]))


def _masked(words: NDArray[np.unsignedinteger], masks: tuple[int, ...]) -> NDArray[np.uint8]:
    pixels = words.astype(np.uint32)
    channels = [
        ((pixels & mask) * np.float32(255 / max(mask, 1)) + 0.5).astype(np.uint8) for mask in masks
    ]
    return np.dstack(channels if channels[-1].any() else channels[:3])  # all zero is no alpha


def _unpack_runs(packed: bytes, depth: int, width: int, height: int) -> tuple[Plane, Plane]:
    """Return the indices, and 255 where a pixel was drawn. Those that are skipped have index 0."""
    pieces, x, y, offset = [], 0, 0, 0
    while y < height and (y < height - 1 or x < width):
        count, code = fields("BB", packed, offset)
        offset += 2
        if count:
            pieces.append((x, y, count, bytes([code]) * count))
            x += count
        elif code == _END_OF_ROW:
            x, y = 0, y + 1
        elif code == _END_OF_PICTURE:
            break
        elif code == _SKIP:
            right, up = fields("BB", packed, offset)
            x, y, offset = x + right, y + up, offset + 2
        else:
            length = (code * depth + 7) // 8
            if offset + length > len(packed):
                raise MalformedError(CUT_OFF)
            pieces.append((x, y, code, packed[offset : offset + length]))
            x, offset = x + code, offset + length + length % 2

    indices, drawn = bytearray(width * height), bytearray(width * height)
    for x, y, count, values in pieces:
        if (count := min(count, width - x)) > 0:
            place = slice(y * width + x, y * width + x + count)
            pixels = values if depth == 8 else values.hex().encode().translate(_DIGITS)
            indices[place], drawn[place] = pixels[:count], b"\xff" * count
    return byte_rows(indices, height, width), byte_rows(drawn, height, width)
