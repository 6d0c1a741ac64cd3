"""A palette as bare numbers: Fractint's map, a spreadsheet, or the rows of some source code.

Each line holds a run of numbers, and perhaps names and a comment. What the numbers beyond red,
green and blue mean is decided for the whole list, and a line that does not agree is an error.
"""

import re
from itertools import pairwise
from typing import NamedTuple

from vgaquant.depth import DAC_MAX
from vgaquant.formats.disk import MalformedError
from vgaquant.formats.palettes import FIRST_256, Parsed

_NUMBER = r"(?:[0-9]{1,5}|0x[0-9a-f]{1,2})"  # six digits are a hex colour
_ALONE = rf"(?<![\w.#+-]){_NUMBER}(?![\w%]|\.[0-9])"
_SEPARATOR = r"(?: *[,;|]\s*| +/ +|\s+)"
_RUN = re.compile(rf"{_ALONE}(?:{_SEPARATOR}{_ALONE}){{2,}}")
_PAIR = re.compile(rf"{_ALONE}{_SEPARATOR}{_ALONE}|^{_ALONE}\W*\S*\W*{_ALONE}")
_ROW_LABEL = re.compile(r"([0-9]+) *[:=]")
_DATE_OR_TIME = re.compile(r"\b\d+([/:.-]\d\d+)+")
_OTHER_SEPARATOR = re.compile(r"(?:^|\D)\d{1,3} *([^\w\s,;|.]) *\d{1,3} *\1 *\d{1,3}\b")

# A semicolon or a hash that starts a spreadsheet's row is an empty cell, a hex colour or an error.
_COMMENT = re.compile(r"//.*|/\*.*?(\*/|$)|\s#.*|^(?!;\d+;\d|#\S+[,;\t]\d)(;|#|'|rem\b|```).*")
_TRIMMINGS = re.compile(r"""(?<=\w)(\[\d*\])+|["'{}()\[\]]|^[-+|: ]*---[-+|: ]*$""")
_NAMED_VALUES = re.compile(r"\br(?:ed)? *[=:] *(\w+)\W+g(?:reen)? *[=:] *(\w+)\W+b(?:lue)? *[=:]")
_OLD_HEX = re.compile(r"(?:\$|&h)([0-9a-f]{1,2})\b|\b([0-9][0-9a-f]{0,2})h\b")  # Pascal, BASIC, asm
_FLOAT = re.compile(r"(?<![\w.])[0-9]+(\.[0-9]+(e[+-]?[0-9]+)?|e[+-][0-9]+)\b")
_DECIMAL_COMMAS = re.compile(r"\d(,0+ *[;\t|] *\d+){2},0+\b")
_CHANNELS = (
    ("r", "red", "rot", "rouge", "rojo", "rosso"),
    ("g", "green", "grün", "vert", "verde"),
    ("b", "blue", "blau", "bleu", "azul", "blu"),
)
_RED_IS_SECOND = re.compile(r"\w+ *[,;|\t] *r(ed)?\b")
_OTHER_MODELS = re.compile(r"\b(h(ue)?\W+s(at\w*)?|c\W+m\W+y|l\W+a\W+b)\b")
_LONGEST_HEADING = 8  # lines


class Line(NamedTuple):
    number: int
    text: str
    """In lower case, without space at either end."""

    def fault(self, cause: str) -> MalformedError:
        return MalformedError(f"line {self.number}: {cause}")

    def unexpected(self, wanted: str) -> MalformedError:
        return self.fault(f"expected {wanted}, found {self.text[:40]!r}")

    def check_bytes(self, values: list[int]) -> list[int]:
        if max(values) > 255:
            raise self.fault(f"{max(values)} is above 255")
        return values


class _Numbers(NamedTuple):
    """All of a line's run of `numbers`, and the `values` among them that are for its colours."""

    line: Line
    numbers: list[int]
    values: list[int]


def read(lines: list[Line], bits: int | None) -> Parsed | None:
    """Return None if no line near the top holds a colour."""
    lines = _without_comments(lines)
    first = next((at for at, line in enumerate(lines) if _RUN.search(line.text)), len(lines))
    if first >= min(len(lines), _LONGEST_HEADING + 1):
        return None
    heading, rows = lines[:first], [_row(line) for line in lines[first:][:256]]
    order, has_alpha = _columns(heading)
    if heading and _RED_IS_SECOND.match(heading[-1].text) and _lacks_a_column(rows):
        raise rows[0].line.unexpected("the row's number and a colour")
    is_table = bool(order) or any(
        len(re.findall(r"[,;|\t]", line.text)) > 4 for line in heading[-1:]
    )
    _refuse_second_runs(rows)
    _check_labels(rows)
    rows = _without_row_numbers(_split_into_fours(rows), 3 + has_alpha, bool(heading))

    colors: list[list[int]] = []
    alphas = []
    for line, _, values in rows:
        if len(colors) >= 256:  # Fractint reads no further, so anything may follow
            break
        if not values:
            raise line.unexpected("three numbers")
        if len(values) != 3 + has_alpha and (is_table or len(values) % 3):
            raise line.unexpected(f"{'four' if has_alpha else 'three'} numbers to a colour")
        last = line
        line.check_bytes(values)
        alphas.append(values[-1] if has_alpha else 255)
        for at in range(0, len(values) - has_alpha, 3):
            colors.append([values[at + place] for place in order or range(3)])
    notes = [FIRST_256] if len(colors) == 256 and last != lines[-1] else []
    # Only the guess that changes the colours is worth a note.
    usual_bits = 8 if max(map(max, colors)) > DAC_MAX + 1 else None
    return Parsed.of(colors, bits, usual_bits, alphas.index(0) if 0 in alphas else None, notes)


def _without_comments(lines: list[Line]) -> list[Line]:
    """Take away comments, brackets, quotes and empty rows, and write numbers plainly."""
    kept = []
    for number, text in lines:
        if _DECIMAL_COMMAS.search(text):
            text = re.sub(r"(?<=\d),0+\b", "", text)
        text = _COMMENT.sub(" ", text.replace("rgb(", "(") if text.startswith("rgb(") else text)
        plain = _OLD_HEX.sub(lambda match: str(int(match[1] or match[2], 16)), text)
        text = _without_semicolon_comment(plain if _RUN.search(plain) else text)
        text = _NAMED_VALUES.sub(r" \1,\2,", _TRIMMINGS.sub(" ", text))
        text = _FLOAT.sub(lambda match: f"{float(match[0]):g}", text)
        if text.strip(",;| \t"):
            kept.append(Line(number, text.strip()))
    if kept and not _RUN.search(kept[-1].text) and (odd := _OTHER_SEPARATOR.search(kept[-1].text)):
        return [Line(number, text.replace(odd[1], ",")) for number, text in kept]
    return kept


def _without_semicolon_comment(text: str) -> str:
    """Cut at a semicolon that follows a whole colour, unless it leads straight on to another."""
    before, _, after = text.partition(";")
    is_separator = before[-1:].isdigit() and _RUN.search(after) and not re.search("[a-z]", after)
    return before if _RUN.search(before) and not is_separator else text


def _row(line: Line) -> _Numbers:
    if not (run := _RUN.search(line.text)):
        return _Numbers(line, [], [])
    numbers = [int(word, 16 if "x" in word else 10) for word in re.findall(r"\w+", run[0])]
    gaps = re.findall(r"\W+", run[0])
    values = numbers
    if len(values) % 3 == 1 and gaps[0].strip(" ") and re.search(r"\w $", line.text[: run.start()]):
        is_name = not re.search(r"\b(db|data|byte) +$", line.text[: run.start()])
        values = values[1:] if is_name else values  # grey 50,128,128,128
    elif len(values) in (4, 5) and gaps[2].isspace():
        words = re.match(r"\s*[^\s,;|]+(\s+\w)?", line.text[run.end() :])
        if words and (words[1] or len(gaps[2]) > 1):  # 0 0 0  16 greys
            values = values[:3]
    return _Numbers(line, numbers, values)


def _columns(heading: list[Line]) -> tuple[list[int], bool]:
    """Return the places of red, green and blue if the heading names them, and if alpha follows."""
    for line in heading:
        if _PAIR.search(_DATE_OR_TIME.sub("", line.text)):  # no title, but a mistyped colour
            raise line.unexpected("three numbers")
        if _OTHER_MODELS.search(line.text):
            raise line.unexpected("columns of red, green and blue")
    words = re.findall(r"[^\W\d]+", heading[-1].text) if heading else []
    places = [
        next((at for at, word in enumerate(words) if word in names), -1) for names in _CHANNELS
    ]
    if -1 in places:
        return [], False
    has_alpha = words[max(places) + 1 :][:1] in (["a"], ["alpha"])
    return [sorted(places).index(place) for place in places], has_alpha


def _lacks_a_column(rows: list[_Numbers]) -> bool:
    return all(len(row.numbers) == 3 and _RUN.match(row.line.text) for row in rows)


def _refuse_second_runs(rows: list[_Numbers]) -> None:
    """Other numbers after a word are a comment on one line. On all, they may be more colours."""

    def has_second(row: _Numbers) -> bool:
        return len({re.sub(r"\W+", " ", run) for run in _RUN.findall(row.line.text)}) > 1

    if all(map(has_second, rows[:-1] if len(rows) > 2 else rows)):  # the last may be half full
        raise rows[0].line.unexpected("no word between colours, and // before a comment")


def _check_labels(rows: list[_Numbers]) -> None:
    """Rows that start like "7:" must count the colours, or their bytes, without a gap."""
    for row, following in pairwise(rows):
        label, next_label = (_ROW_LABEL.match(each.line.text) for each in (row, following))
        steps = len(row.values) // 3, len(row.values)
        if label and next_label and int(next_label[1]) - int(label[1]) not in steps:
            raise following.line.unexpected("the next row's number and a colour")


def _split_into_fours(rows: list[_Numbers]) -> list[_Numbers]:
    """Give each colour its own row, where lines hold several with their numbers or with 255."""
    fours = [
        _Numbers(line, numbers[at : at + 4], numbers[at : at + 4])
        for line, numbers, _ in rows
        for at in range(0, len(numbers) or 1, 4)
    ]
    if len(fours) < 3 or any(len(row.numbers) != 4 for row in fours) or len(fours) == len(rows):
        return rows
    is_counted = {row.numbers[0] - at for at, row in enumerate(fours)} in ({0}, {1})
    return fours if is_counted or all(row.numbers[3] == 255 for row in fours) else rows


def _without_row_numbers(rows: list[_Numbers], width: int, has_heading: bool) -> list[_Numbers]:
    """Take away a first or last column that counts from 0 or 1, or a last one that is all 255."""
    if len(rows[0].numbers) != width + 1 or (len(rows) == 1 and not has_heading):
        return rows

    def agreeing(column: int) -> int:
        """How many rows, from the top, have their own number in this column."""
        start = rows[0].numbers[column]
        for at, (_, numbers, _) in enumerate(rows):
            if start > 1 or len(numbers) != width + 1 or numbers[column] != start + at:
                return at
        return len(rows)

    if agreeing(0) == len(rows):
        return [row._replace(values=row.numbers[1:]) for row in rows]
    if agreeing(-1) == len(rows) or all(row.numbers[width:] == [255] for row in rows):
        return [row._replace(values=row.numbers[:-1]) for row in rows]
    at = max(agreeing(0), agreeing(-1))
    if at < 2 and any(len(row.numbers) == width for row in rows):
        return rows  # the first line is the odd one
    wanted = (
        "the next row's number and a colour" if at else "a colour, after a row's number from 0 or 1"
    )
    raise rows[at].line.unexpected(wanted)
