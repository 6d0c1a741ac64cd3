"""Noticing pixel data that stops early but ends properly, which Pillow's decoders let pass.

A full check would cost a second decoding. So it is made only when the picture ends in what the
decoder puts for missing data: zeros in a PNG, and middle grey in a JPEG.
"""

import io
import zlib
from typing import IO

import numpy as np
from PIL import Image, ImageFile

from vgaquant.formats.disk import MalformedError
from vgaquant.formats.images import decoding
from vgaquant.formats.readers.raster import CUT_OFF, fields

_PNG_SAMPLES = {0: 1, 2: 3, 3: 1, 4: 2, 6: 4}
# Each pass's first column and row, and its steps across and down.
_ADAM7 = (
    *((0, 0, 8, 8), (4, 0, 8, 8), (0, 4, 4, 8), (2, 0, 4, 4)),
    *((0, 2, 2, 4), (1, 0, 2, 2), (0, 1, 1, 2)),
)
_LARGE = 1 << 25  # pixels; a PNG above this is checked before any memory is taken for it
_END_OF_JPEG = b"\xff\xd9"


@decoding()
def load_whole(image: ImageFile.ImageFile) -> None:
    """Decode the current frame, and raise if the file does not hold all of it."""
    file, is_large = image.fp, image.width * image.height > _LARGE
    assert file is not None
    if image.format == "TIFF":  # it applies Pillow's limit if it has to find the memory itself
        image.im = Image.new(image.mode, getattr(image, "_tile_size", image.size), None).im
    if image.format == "PNG" and is_large:
        _check_png(file)
    image.load()
    if image.format == "PNG" and not is_large:
        # The last pass of an interlaced picture may end on the row before the last.
        if image.height < 2 or not all(_row(image, image.height - n).any() for n in (1, 2)):
            _check_png(file)
    elif image.format == "JPEG" and np.all(np.equal(image.getpixel((-1, -1)) or 0, 128)):
        _check_jpeg(file)


def _row(image: Image.Image, y: int) -> np.ndarray:
    row = image.transform((image.width, 1), Image.Transform.AFFINE, (1, 0, 0, 0, 1, y))
    return np.asarray(row)[0]


def _check_png(file: IO[bytes]) -> None:
    file.seek(16)
    width, height, depth, kind, is_interlaced = fields(">IIBB2xB4x", file.read(17))
    missing = 0
    for left, top, across, down in _ADAM7 if is_interlaced else [(0, 0, 1, 1)]:
        if columns := len(range(left, width, across)):
            row_bytes = 1 + (columns * depth * _PNG_SAMPLES[kind] + 7) // 8
            missing += len(range(top, height, down)) * row_bytes
    stream = zlib.decompressobj()
    while missing > 0 and not stream.eof:
        length, name = fields(">I4s", file.read(8))
        end = file.tell() + length + 4
        while name == b"IDAT" and missing > 0 and (piece := file.read(min(length, 1 << 12))):
            missing, length = missing - len(stream.decompress(piece, missing)), length - len(piece)
        file.seek(end)
    if missing > 0:
        raise MalformedError(CUT_OFF)


def _check_jpeg(file: IO[bytes]) -> None:
    """Decode with and without extra data at the end. Only a cut-off picture changes."""
    file.seek(0)
    data = file.read()
    if (end := data.rfind(_END_OF_JPEG)) < 0:
        return

    def thumbnail(more: bytes) -> bytes:
        image = Image.OPEN["JPEG"][0](io.BytesIO(data[:end] + more + _END_OF_JPEG), "")
        image.draft(None, (1, 1))
        return image.tobytes()

    if thumbnail(b"") != thumbnail(bytes(range(64, 255))):
        raise MalformedError(CUT_OFF)
