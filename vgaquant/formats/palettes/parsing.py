"""Recognising a file that holds only a palette."""

from vgaquant.formats.disk import MalformedError
from vgaquant.formats.palettes import adobe, binary, text
from vgaquant.formats.palettes.parsed import Parsed
from vgaquant.formats.readers.input_file import InputFile

LARGEST_FILE = 1 << 22
USUAL_RAW_SIZES = (48, 768, 772)


def read_marked(data: bytes, bits: int | None) -> Parsed | None:
    """Read the formats that a signature, their structure or their text tells apart."""
    return binary.read_signed(data, bits) or adobe.read(data) or text.read(data, bits)


def seems_a_palette(source: InputFile) -> bool:
    if source.length > LARGEST_FILE:
        return False
    try:
        return source.length in USUAL_RAW_SIZES or read_marked(source.data(), None) is not None
    except MalformedError:
        return False
