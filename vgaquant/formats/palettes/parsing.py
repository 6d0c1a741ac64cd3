"""Recognising a file that holds only a palette."""

from vgaquant.formats.palettes import adobe, binary, text
from vgaquant.formats.palettes.parsed import Parsed


def read_marked(data: bytes, bits: int | None) -> Parsed | None:
    """Read the formats that a signature, their structure or their text tells apart."""
    return binary.read_signed(data, bits) or adobe.read(data) or text.read(data, bits)
