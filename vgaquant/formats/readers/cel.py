"""Autodesk Animator's CEL and PIC. Animator Pro's CEL is an FLC, which `clips` reads."""

from vgaquant.formats.artwork import Artwork, Frame
from vgaquant.formats.disk import MalformedError
from vgaquant.formats.readers.input_file import InputFile
from vgaquant.formats.readers.raster import byte_rows, check_size, dac_palette, fields, offsets_note

_HEADER_SIZE, _PALETTE_SIZE = 32, 768


def recognises(head: bytes) -> bool:
    return head[:2] == b"\x19\x91" and head[10:11] in (b"\0", b"\x08")


def read(source: InputFile) -> Artwork:
    data = source.data()
    width, height, left, top, compression = fields("<2xHHhhxB", data)
    check_size(width, height)
    if compression:
        raise MalformedError(f"an Animator CEL with compression {compression} is not supported")
    indices = byte_rows(data[_HEADER_SIZE + _PALETTE_SIZE :], height, width)
    notes = [offsets_note("position", left, top)] if left or top else []
    return Artwork.still(Frame(indices, dac_palette(data[_HEADER_SIZE:], 256)), *notes)
