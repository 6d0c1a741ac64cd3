"""From the bytes of a file that holds only a palette to that palette, with notes on how."""

from typing import NamedTuple

from vgaquant.formats.artwork import Note
from vgaquant.formats.palettes import binary, text
from vgaquant.palette import Palette


class Parsed(NamedTuple):
    palette: Palette
    notes: list[Note]


def read_marked(data: bytes, bits: int | None) -> Parsed | None:
    palette = binary.read_signed(data) or text.read(data)
    return Parsed(palette, []) if palette else None


def read_raw(data: bytes, suffix: str, bits: int | None) -> Parsed:
    return Parsed(binary.read_raw(data, suffix, bits), [])
