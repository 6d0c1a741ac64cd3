"""Text palettes: JASC, GIMP, and hex colours (Lospec, Paint.NET). Others go to `number_list`."""

import codecs
import re
from collections.abc import Callable
from functools import partial

from vgaquant.formats.palettes import Parsed, number_list
from vgaquant.formats.palettes.number_list import Line
from vgaquant.formats.signatures import seems_to_be

_LARGEST_FILE = 1 << 20
_MARKED_ENCODINGS = (
    ((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE), "utf-32"),
    ((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE), "utf-16"),
)
_CONTROL = re.compile(r"[\x00-\x08\x0e-\x1f]")
_PICTURE = re.compile(r"p[1-7](\s|$)|/\* xpm|#define \w+_width")  # Netpbm, XPM and XBM

_NUMBER = r"([0-9]{1,9})"
_COMMENTS = (";", "//", "'", "# ")
_THREE = r"(?:\s*[,;]\s*|\s+)".join([_NUMBER] * 3)
_NUMBERS_TO_LINE_END = re.compile(r"(?:[0-9][ \t,;]{1,8}[0-9]{0,2}){2}[0-9][ -~]{0,80}[\r\n]")
_DECIMAL = re.compile(rf"{_THREE}(?:[\s;].*|,[,\s]*(?:[^\s,0-9].*)?)?")
_DECIMAL_WITH_ALPHA = re.compile(rf"{_THREE}\s+{_NUMBER}(?:\s.*)?")
_JASC_COLOR = re.compile(rf"{_THREE}(?:\s+{_NUMBER})?")
_HEX = re.compile(r"(?:#|0x)?([0-9a-f]{2})?([0-9a-f]{6}),*(?:\s*;.*)?")
_GIMP_HEADING = re.compile(r"(name|columns|channels)\s*:\s*(.*)")


def read(data: bytes, bits: int | None) -> Parsed | None:
    """Return the palette, or None if `data` is not in a text palette format."""
    lines = _lines(data)
    if not lines or _PICTURE.match(lines[0].text):
        return None
    for line in lines:
        if _CONTROL.search(line.text) and not seems_to_be(data[:128]):
            raise line.fault("it holds a control character")
    if lines[0].text == "jasc-pal":
        return _read_jasc(lines, bits)
    if lines[0].text.split() == ["gimp", "palette"]:
        return _read_gimp(lines[1:], bits)
    bare = [Line(number, text.replace('"', "")) for number, text in lines]
    bare = [line for line in bare if line.text.strip(",;") and not line.text.startswith(_COMMENTS)]
    # Any good line tells the format, so that a bad first line is reported like the others.
    if any(_HEX.fullmatch(line.text) for line in bare[:2]):
        return _palette(bare, _hex_color, bits)
    if not seems_to_be(data[:128]) and (parsed := number_list.read(lines, bits)):
        return parsed
    is_hex = any(_HEX.fullmatch(line.text) for line in bare)
    return _palette(bare, _hex_color, bits) if is_hex else None


def is_plain_text(data: bytes) -> bool:
    """Whether `data` is surely text, and not a short raw palette of printable values."""
    unmarked = data.removeprefix(codecs.BOM_UTF8).removeprefix(codecs.BOM_UTF16_LE)
    unmarked = unmarked.removeprefix(codecs.BOM_UTF16_BE)
    return unmarked.isascii() and (b"\n" in data or b"\r" in data) and bool(_lines(data))


def _lines(data: bytes) -> list[Line]:
    if len(data) > _LARGEST_FILE:
        return []
    text = data.decode(_encoding(data), errors="replace").lstrip("\ufeff")
    text = text.rstrip("\x1a \t\r\n")  # 1Ah is DOS's end-of-file mark
    if _CONTROL.search(text):  # binary, unless rows of numbers outnumber those before the padding
        text = text.rstrip("\0\x1a")
        if len(_NUMBERS_TO_LINE_END.findall(text)) < 2 + len(_CONTROL.findall(text)) // 2:
            return []
    lines = enumerate(re.split(r"\r\n?|\n", text.lower()), start=1)
    return [Line(number, line.strip()) for number, line in lines if line.strip()]


def _encoding(data: bytes) -> str:
    for marks, encoding in _MARKED_ENCODINGS:
        if data.startswith(marks):
            return encoding
    # UTF-16 with no mark shows by the zeros beside its first, ASCII, characters.
    if not any(data[1:8:2]):
        return "utf-16-le"
    return "utf-8" if any(data[:8:2]) else "utf-16-be"


def _read_jasc(lines: list[Line], bits: int | None) -> Parsed:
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


def _read_gimp(lines: list[Line], bits: int | None) -> Parsed:
    lines = [line for line in lines if not line.text.startswith("#")]
    form = _DECIMAL
    while lines and (heading := _GIMP_HEADING.fullmatch(lines[0].text)):
        if heading.groups() == ("channels", "rgba"):
            form = _DECIMAL_WITH_ALPHA
        del lines[0]
    return _palette(lines, partial(_decimal_color, form=form), bits)


def _decimal_color(line: Line, form: re.Pattern[str]) -> list[int]:
    if not (match := form.fullmatch(line.text)):
        raise line.unexpected(f"{'four' if form is _DECIMAL_WITH_ALPHA else 'three'} numbers")
    return line.check_bytes([*(int(value or 255) for value in match.groups()), 255][:4])


def _hex_color(line: Line) -> list[int]:
    if not (match := _HEX.fullmatch(line.text)):
        raise line.unexpected("six or eight hex digits")
    return list(bytes.fromhex(match[2] + (match[1] or "ff")))


def _palette(lines: list[Line], color_of: Callable[[Line], list[int]], bits: int | None) -> Parsed:
    rgba = [color_of(line) for line in lines[:257]]
    if len(rgba) > 256:
        raise lines[256].fault("more than 256 colours")
    transparent = next((index for index, color in enumerate(rgba) if not color[3]), None)
    return Parsed.of([color[:3] for color in rgba], bits, transparent=transparent)
