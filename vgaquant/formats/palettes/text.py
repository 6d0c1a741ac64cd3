"""Text palettes: JASC, GIMP, hex colours (Lospec, Paint.NET) and bare lists (Fractint)."""

import codecs
import re
from collections.abc import Callable
from functools import partial
from typing import NamedTuple

from vgaquant.depth import DAC_MAX
from vgaquant.formats.disk import MalformedError
from vgaquant.formats.palettes import FIRST_256, Parsed

_LARGEST_FILE = 1 << 20
_MARKED_ENCODINGS = (
    ((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE), "utf-32"),
    ((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE), "utf-16"),
)
_CONTROL = re.compile(r"[\x00-\x08\x0e-\x1f]")
_NETPBM = re.compile(r"p[1-7](\s|$)")

_NUMBER = r"([0-9]{1,9})"
_COMMENT_MARKS = (";", "//", "'", "# ")
_THREE = r"(?:\s*[,;]\s*|\s+)".join([_NUMBER] * 3)
_DECIMAL = re.compile(rf"{_THREE}(?:[\s;].*|,[,\s]*(?:[^\s,0-9].*)?)?")
_DECIMAL_WITH_ALPHA = re.compile(rf"{_THREE}\s+{_NUMBER}(?:\s.*)?")
_JASC_COLOR = re.compile(rf"{_THREE}(?:\s+{_NUMBER})?")
_ONLY_NUMBERS = re.compile(r"[0-9]{1,9}(?:(?:\s*,\s*|\s+)[0-9]{1,9})+[\s,]*")
_TRIMMINGS = re.compile(r'^(?:db|data)\s+(?=[0-9])|["{}()]|\.0+\b')
_HEX = re.compile(r"(?:#|0x)?([0-9a-f]{2})?([0-9a-f]{6}),*(?:\s*;.*)?")
_COLUMN_NAMES = re.compile(r"(\w+\W+)?r(ed)?\W+g(reen)?\W+b(lue)?(\W.*)?")
_GIMP_HEADING = re.compile(r"(name|columns|channels)\s*:\s*(.*)")


class _Line(NamedTuple):
    number: int
    text: str
    """In lower case, without space at either end."""

    def fault(self, cause: str) -> MalformedError:
        return MalformedError(f"line {self.number}: {cause}")

    def unexpected(self, wanted: str) -> MalformedError:
        return self.fault(f"expected {wanted}, found {self.text[:40]!r}")


def read(data: bytes, bits: int | None) -> Parsed | None:
    """Return the palette, or None if `data` is not in a text palette format."""
    lines = _lines(data)
    if not lines or _NETPBM.match(lines[0].text):
        return None
    if lines[0].text == "jasc-pal":
        return _read_jasc(lines, bits)
    if lines[0].text.split() == ["gimp", "palette"]:
        return _read_gimp(lines[1:], bits)
    # What source code or a spreadsheet adds: db, brackets, quotes, empty rows and column names.
    lines = [_Line(number, _TRIMMINGS.sub("", text).strip()) for number, text in lines]
    lines = [
        line for line in lines if line.text.strip(",;") and not line.text.startswith(_COMMENT_MARKS)
    ]
    if lines and _COLUMN_NAMES.fullmatch(lines[0].text):
        del lines[0]
    # Any good line tells the format, so that a bad first line is reported like the others.
    for line in lines:
        if _HEX.fullmatch(line.text):
            return _palette(lines, _hex_color, bits)
        if _DECIMAL.fullmatch(line.text) or _ONLY_NUMBERS.fullmatch(line.text.partition(";")[0]):
            return _read_list(lines, bits)
    return None


def is_plain_text(data: bytes) -> bool:
    """Whether `data` is surely text, and not a short raw palette of printable values."""
    unmarked = data.removeprefix(codecs.BOM_UTF8).removeprefix(codecs.BOM_UTF16_LE)
    unmarked = unmarked.removeprefix(codecs.BOM_UTF16_BE)
    return unmarked.isascii() and (b"\n" in data or b"\r" in data) and bool(_lines(data))


def _lines(data: bytes) -> list[_Line]:
    if len(data) > _LARGEST_FILE:
        return []
    text = data.decode(_encoding(data), errors="replace").lstrip("\ufeff")
    text = text.rstrip("\x1a \t\r\n")  # 1Ah is DOS's end-of-file mark
    if _CONTROL.search(text):
        return []
    lines = enumerate(re.split(r"\r\n?|\n", text.lower()), start=1)
    return [_Line(number, line.strip()) for number, line in lines if line.strip()]


def _encoding(data: bytes) -> str:
    for marks, encoding in _MARKED_ENCODINGS:
        if data.startswith(marks):
            return encoding
    # UTF-16 with no mark shows by the zeros beside its first, ASCII, characters.
    if not any(data[1:8:2]):
        return "utf-16-le"
    return "utf-8" if any(data[:8:2]) else "utf-16-be"


def _read_jasc(lines: list[_Line], bits: int | None) -> Parsed:
    if len(lines) < 3:
        raise lines[-1].fault("the file ends inside its heading")
    _, version, count, *colors = lines
    if version.text != "0100":
        raise version.unexpected("the version 0100")
    if not re.fullmatch(_NUMBER, count.text) or not 1 <= int(count.text) <= 256:
        raise count.unexpected("a count from 1 to 256")
    parsed = _palette(colors, partial(_decimal_color, form=_JASC_COLOR), bits)
    if len(colors) != int(count.text):
        raise count.fault(f"the count is {int(count.text)}, but {len(colors)} colours follow")
    return parsed


def _read_gimp(lines: list[_Line], bits: int | None) -> Parsed:
    lines = [line for line in lines if not line.text.startswith("#")]
    form = _DECIMAL
    while lines and (heading := _GIMP_HEADING.fullmatch(lines[0].text)):
        if heading.groups() == ("channels", "rgba"):
            form = _DECIMAL_WITH_ALPHA
        del lines[0]
    return _palette(lines, partial(_decimal_color, form=form), bits)


def _read_list(lines: list[_Line], bits: int | None) -> Parsed:
    """Three numbers and any comment to a line, or numbers alone for any count of colours."""
    colors: list[list[int]] = []
    notes = []
    rows = [line.text.replace(",", " ").split() for line in lines]
    is_numbered = len(lines) > 1 and all(
        words[0] == str(index) and len(words) == 4 and all(map(str.isdecimal, words))
        for index, words in enumerate(rows)
    )
    for line, words in zip(lines, rows, strict=True):
        if len(colors) >= 256:  # Fractint reads no further, so anything may follow
            notes.append(FIRST_256)
            break
        if is_numbered:
            colors.append(_decimal_color(_Line(line.number, " ".join(words[1:])), _DECIMAL))
        else:
            colors += _colors_in(line)
    rgb = [color[:3] for color in colors]
    # Only the guess that changes the colours is worth a note.
    return Parsed.of(rgb, bits, 8 if max(map(max, rgb)) > DAC_MAX + 1 else None, notes=notes)


def _colors_in(line: _Line) -> list[list[int]]:
    bare = line.text.partition(";")[0]
    numbers = re.findall("[0-9]+", bare) if _ONLY_NUMBERS.fullmatch(bare) else []
    if len(numbers) % 3 and "," in bare:
        raise line.unexpected("three numbers to a colour")
    if not numbers or len(numbers) % 3:  # Fractint takes a fourth number for a comment
        return [_decimal_color(line, _DECIMAL)]
    triples = (" ".join(numbers[at : at + 3]) for at in range(0, len(numbers), 3))
    return [_decimal_color(_Line(line.number, text), _DECIMAL) for text in triples]


def _decimal_color(line: _Line, form: re.Pattern[str]) -> list[int]:
    if not (match := form.fullmatch(line.text)):
        raise line.unexpected(f"{'four' if form is _DECIMAL_WITH_ALPHA else 'three'} numbers")
    values = [int(value or 255) for value in match.groups()]
    if max(values) > 255:
        raise line.fault(f"{max(values)} is above 255")
    return [*values, 255][:4]


def _hex_color(line: _Line) -> list[int]:
    if not (match := _HEX.fullmatch(line.text)):
        raise line.unexpected("six or eight hex digits")
    return list(bytes.fromhex(match[2] + (match[1] or "ff")))


def _palette(
    lines: list[_Line], color_of: Callable[[_Line], list[int]], bits: int | None
) -> Parsed:
    rgba = [color_of(line) for line in lines[:257]]
    if len(rgba) > 256:
        raise lines[256].fault("more than 256 colours")
    transparent = next((index for index, color in enumerate(rgba) if not color[3]), None)
    return Parsed.of([color[:3] for color in rgba], bits, transparent=transparent)
