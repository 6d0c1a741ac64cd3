"""A picture as source code. Nothing of a file's name gets in but a plain identifier."""

import re
import unicodedata
from collections.abc import Iterator

from vgaquant.formats.writers.options import WriteOptions
from vgaquant.formats.writers.raw import dac_table
from vgaquant.notes import Note
from vgaquant.picture import IndexedPicture

_VALUES_A_LINE = 24
_FAR = "VGAQUANT_FAR"
_SIGNIFICANT_CHARACTERS = 31
_LARGEST_ARRAY = 0xFFFF
_NOTE = "Made by vgaquant. Palette: 256 x red, green, blue, 0..63. Pixels: row by row."


def c_header(picture: IndexedPicture, options: WriteOptions) -> bytes:
    """C89, so that the compilers of the time accept it."""
    name = _identifier(options.name)
    guard = f"{name.upper()}_PICTURE_H"
    lines = [f"/* {_NOTE} */", f"#ifndef {guard}", f"#define {guard}", ""]
    lines += [f"/* Define {_FAR} as far, __far or huge to move the arrays out of near data. */"]
    lines += [f"#ifndef {_FAR}", f"#define {_FAR}", "#endif", ""]
    lines += ["#ifdef __BCC__ /* it has no const */", "#undef const", "#define const", "#endif", ""]
    lines += [f"#define {name.upper()}_{key.upper()} {value}" for key, value in _constants(picture)]
    for key, data in _arrays(picture):
        lines += ["", f"static const unsigned char {_FAR} {name}_{key}[{len(data)}] = {{"]
        lines += [*(f"    {row}," for row in _rows(data)), "};"]
    return _text([*lines, "", "#endif"])


def nasm_include(picture: IndexedPicture, options: WriteOptions) -> bytes:
    name = _identifier(options.name)
    lines = [f"; {_NOTE}"]
    lines += [f"{name}_{key} equ {value}" for key, value in _constants(picture)]
    for key, data in _arrays(picture):
        lines += ["", f"{name}_{key}:", *(f"    db {row}" for row in _rows(data))]
    return _text(lines)


def cautions(picture: IndexedPicture, options: WriteOptions) -> Iterator[Note]:
    if picture.indices.size > _LARGEST_ARRAY:
        text = "the pixels pass 64 KiB, a 16-bit segment"
        yield Note("over-64-kib", text, "{bytes} bytes", bytes=picture.indices.size)


def c_cautions(picture: IndexedPicture, options: WriteOptions) -> Iterator[Note]:
    yield from cautions(picture, options)
    # The guard, NAME_PICTURE_H, is upper case, so the closest pair is name_palette and name_pixels.
    if len(f"{_identifier(options.name)}_p") >= _SIGNIFICANT_CHARACTERS:
        yield Note("long-c-names", "the C names do not differ within 31 characters")


def significant_name(name: str) -> str:
    """As much of a picture's C names as the compilers of the time compare."""
    return f"{_identifier(name)}_p"[:_SIGNIFICANT_CHARACTERS]


def _identifier(name: str) -> str:
    """Accents are dropped, other foreign letters are spelt by number, and the rest separates."""
    spelt = "".join(
        f"u{ord(letter):04x}" if letter.isalnum() and not letter.isascii() else letter
        for letter in unicodedata.normalize("NFKD", name)
        if not unicodedata.combining(letter)
    )
    words = "_".join(re.findall("[a-z0-9]+", spelt.lower()))
    return words if words[:1].isalpha() else f"picture_{words}".rstrip("_")


def _constants(picture: IndexedPicture) -> list[tuple[str, int]]:
    height, width = picture.indices.shape
    key = [] if picture.transparent is None else [("transparent", picture.transparent)]
    return [("width", width), ("height", height), *key]


def _arrays(picture: IndexedPicture) -> list[tuple[str, bytes]]:
    return [("palette", dac_table(picture)), ("pixels", picture.indices.tobytes())]


def _rows(data: bytes) -> list[str]:
    starts = range(0, len(data), _VALUES_A_LINE)
    return [",".join(map(str, data[start : start + _VALUES_A_LINE])) for start in starts]


def _text(lines: list[str]) -> bytes:
    return "".join(f"{line}\r\n" for line in lines).encode("ascii")  # DOS tools want CR LF
