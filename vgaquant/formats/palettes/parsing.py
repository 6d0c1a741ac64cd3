"""Recognising a file that holds only a palette."""

from vgaquant.formats.disk import MalformedError
from vgaquant.formats.palettes import adobe, binary, text
from vgaquant.formats.palettes.parsed import Parsed
from vgaquant.formats.readers.request import Request

LARGEST_FILE = 1 << 22
USUAL_RAW_SIZES = (48, 768, 772)


def read_marked(data: bytes, bits: int | None) -> Parsed | None:
    """Read the formats that a signature, their structure or their text tells apart."""
    return binary.read_signed(data, bits) or adobe.read(data) or text.read(data, bits)


def seems_a_palette(request: Request) -> bool:
    if request.length > LARGEST_FILE:
        return False
    try:
        return request.length in USUAL_RAW_SIZES or read_marked(request.data(), None) is not None
    except MalformedError:
        return False
