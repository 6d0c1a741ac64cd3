"""Constants and arrays as C or NASM source. Of a file's name only a plain identifier gets in."""

import re
import unicodedata
from collections.abc import Callable, Iterator, Mapping
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from vgaquant.notes import Note

_VALUES_A_LINE = 24
_FAR = "VGAQUANT_FAR"
_SIGNIFICANT_CHARACTERS = 31
_LARGEST_ARRAY = 0xFFFF


class Listing(NamedTuple):
    """What a source file holds.

    Attributes:
        name: any text. It is made into the first part of every identifier.
        subject: such as "picture". It ends the name of a header's guard.
        arrays: of bytes or of 16-bit words.
    """

    name: str
    subject: str
    comment: str
    constants: Mapping[str, int]
    arrays: Mapping[str, NDArray[np.unsignedinteger]]


def c_header(listing: Listing) -> bytes:
    """Write C89, so that the compilers of the time accept it."""
    name = _identifier(listing.name)
    guard = f"{name}_{listing.subject}_h".upper()
    lines = [f"/* Made by vgaquant. {listing.comment} */", f"#ifndef {guard}", f"#define {guard}"]
    lines += ["", f"/* Define {_FAR} as far, __far or huge to move the arrays out of near data. */"]
    lines += [f"#ifndef {_FAR}", f"#define {_FAR}", "#endif", ""]
    lines += ["#ifdef __BCC__ /* it has no const */", "#undef const", "#define const", "#endif", ""]
    for key, value in listing.constants.items():
        lines.append(f"#define {name.upper()}_{key.upper()} {value}")
    for key, values in listing.arrays.items():
        unit = "char" if values.itemsize == 1 else "short"
        lines += ["", f"static const unsigned {unit} {_FAR} {name}_{key}[{values.size}] = {{"]
        lines += [*(f"    {row}," for row in _rows(values)), "};"]
    return _text([*lines, "", "#endif"])


def nasm_include(listing: Listing) -> bytes:
    name = _identifier(listing.name)
    lines = [f"; Made by vgaquant. {listing.comment}"]
    lines += [f"{name}_{key} equ {value}" for key, value in listing.constants.items()]
    for key, values in listing.arrays.items():
        unit = "db" if values.itemsize == 1 else "dw"
        lines += ["", f"{name}_{key}:", *(f"    {unit} {row}" for row in _rows(values))]
    return _text(lines)


LANGUAGES: dict[str, Callable[[Listing], bytes]] = {
    "h": c_header,
    "inc": nasm_include,
    "asm": nasm_include,
}


def cautions(listing: Listing, language: str) -> Iterator[Note]:
    """Yield what a 16-bit compiler or assembler would stumble over."""
    for key, values in listing.arrays.items():
        if values.nbytes > _LARGEST_ARRAY:
            subject = "the pixels pass" if key == "pixels" else f"the {key} passes"
            text = f"{subject} 64 KiB, a 16-bit segment"
            yield Note("over-64-kib", text, "{bytes} bytes", bytes=values.nbytes)
    keys = [*map(str.upper, listing.constants), *listing.arrays, f"{listing.subject.upper()}_H"]
    room = max(0, _SIGNIFICANT_CHARACTERS - len(f"{_identifier(listing.name)}_"))
    if language == "h" and len({key[:room] for key in keys}) < len(keys):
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


def _rows(values: NDArray[np.unsignedinteger]) -> Iterator[str]:
    flat = values.ravel()
    for start in range(0, len(flat), _VALUES_A_LINE):
        yield ",".join(map(str, flat[start : start + _VALUES_A_LINE].tolist()))


def _text(lines: list[str]) -> bytes:
    return "".join(f"{line}\r\n" for line in lines).encode("ascii")  # DOS tools want CR LF
