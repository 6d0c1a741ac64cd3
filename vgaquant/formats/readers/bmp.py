"""BMP with bit masks (BI_BITFIELDS), of which Pillow knows only the common layouts."""

import numpy as np
from numpy.typing import NDArray

from vgaquant.formats.artwork import Artwork, Frame
from vgaquant.formats.disk import MalformedError
from vgaquant.formats.readers.raster import byte_rows, check_size, fields
from vgaquant.formats.readers.request import Request

_BITFIELDS, _ALPHA_BITFIELDS = 3, 6
_HEADER_SIZES = (40, 52, 56, 108, 124)
_MASKS_AT = 54


def recognises(head: bytes) -> bool:
    if not head.startswith(b"BM") or len(head) < 34:
        return False
    header_size, compression = fields("<I12xI", head, 14)
    return header_size in _HEADER_SIZES and compression in (_BITFIELDS, _ALPHA_BITFIELDS)


def read(request: Request) -> Artwork:
    data = request.data()
    start, header_size, width, height, depth, compression = fields("<IIii2xHI", data, 10)
    check_size(width, abs(height))
    if depth not in (16, 32):
        raise MalformedError(f"a BMP with bit masks has 16 or 32 bits a pixel, not {depth}")
    has_alpha_mask = header_size >= 56 or compression == _ALPHA_BITFIELDS
    masks = fields("<4I" if has_alpha_mask else "<3I", data, _MASKS_AT)

    rows = byte_rows(data[start:], abs(height), (width * depth + 31) // 32 * 4)
    pixels = rows.view(f"<u{depth // 8}")[:: -1 if height > 0 else 1, :width].astype(np.uint32)
    channels = [_channel(pixels, mask) for mask in masks]
    if has_alpha_mask and not channels[3].any():  # no mask, or bits that nobody filled in
        channels.pop()
    return Artwork.still(Frame(np.dstack(channels)))


def _channel(pixels: NDArray[np.uint32], mask: int) -> NDArray[np.uint8]:
    return ((pixels & mask) * np.float32(255 / max(mask, 1)) + 0.5).astype(np.uint8)
