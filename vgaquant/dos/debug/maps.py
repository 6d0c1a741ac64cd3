"""Reading the maps that NASM, GNU ld, Watcom's linker and Borland's write."""

import re
from dataclasses import dataclass, field
from enum import Enum, auto
from pathlib import Path
from typing import NamedTuple

from vgaquant.errors import FileError

_LARGEST_MAP = 64 << 20
_MEGABYTE = 0x100000
_HEX = "[0-9A-Fa-f]"
# Read as paragraphs, their numbers would give wrong addresses. Borland's mark, and Watcom's.
_NUMBERED_16_BIT_SEGMENTS = rf"^ *0001:0000 +{_HEX}+H |^creating an? .*16-bit executable"


class Origin(Enum):
    """What an offset counts from. In a 32-bit Watcom program, that is an object's number."""

    IMAGE = auto()  # the PSP of a .COM, or the image of an .EXE
    CODE_SEGMENT = auto()  # the first 32-bit one that the program enters
    ZERO = auto()


class Place(NamedTuple):
    origin: Origin | int
    offset: int


@dataclass
class LinkerMap:
    symbols: dict[str, Place] = field(default_factory=dict)
    # Where each object file starts. They stand in for its static functions, which maps omit.
    modules: list[tuple[Place, str]] = field(default_factory=list)
    # A program in objects has these, which show where its extender has put them.
    entry: Place | None = None
    stack_top: Place | None = None
    needs_extender: bool = False


def read_map(path: Path) -> LinkerMap:
    try:
        with path.open("rb") as file:
            data = file.read(_LARGEST_MAP + 1)
    except OSError as error:
        raise FileError(path, error.strerror or str(error)) from None
    if len(data) > _LARGEST_MAP:
        raise FileError(path, f"a map may have {_LARGEST_MAP >> 20} MiB")
    encoding = "utf-16" if data.startswith((b"\xff\xfe", b"\xfe\xff")) else "utf-8-sig"
    text = "\n".join(line.rstrip() for line in data.decode(encoding, "replace").splitlines())
    if re.search(_NUMBERED_16_BIT_SEGMENTS, text, re.MULTILINE):
        raise FileError(path, "maps of 16-bit protected-mode programs are not supported")
    for mark, read, hint in _READERS:
        if re.search(mark, text, re.MULTILINE):
            found = read(text)
            if not found.symbols:
                raise FileError(path, f"the map lists no symbols: {hint}")
            return found
    raise FileError(path, "not a map from NASM, GNU ld, Watcom or Borland")


def _lines(pattern: str, text: str) -> list[tuple[str, ...]]:
    return re.findall(f"^{pattern}$", text, re.MULTILINE)


def _plain(name: str) -> str:
    """Return a C++ declaration's name: "int near Game::draw( int )" gives "Game::draw"."""
    head = re.sub(r"\[.*", "", name.replace("(anonymous namespace)::", "").partition("(")[0])
    return (head.split() or [name])[-1].lstrip("*&")


def _read_nasm(text: str) -> LinkerMap:
    found = LinkerMap()
    is_com = re.search(r"Program origin -+\s+0*100\b", text)
    for real, virtual, name in _lines(rf"[ \t]*({_HEX}+)[ \t]+({_HEX}+)[ \t]+(\S+)", text):
        if int(virtual, 16) >= _MEGABYTE:  # a section that the program moves to extended memory
            found.symbols[name] = Place(Origin.ZERO, int(virtual, 16))
        else:
            found.symbols[name] = Place(Origin.IMAGE, int(real if is_com else virtual, 16))
    return found


def _read_ld(text: str) -> LinkerMap:
    found = LinkerMap(needs_extender="coff-go32" in text)
    text = text.partition("Linker script and memory map")[2] or text
    for address, name in _lines(rf"[ \t]+0x({_HEX}+)[ \t]{{2,}}(?!0x)([^\s(\[].*)", text):
        name = re.sub(r"^PROVIDE \(| = .*", "", name)
        if name != "." and not name.startswith("ASSERT"):
            found.symbols.setdefault(_plain(name), Place(Origin.CODE_SEGMENT, int(address, 16)))
    for address, size, file in _lines(rf" \.text\S*\s+0x({_HEX}+) +0x({_HEX}+) (.+)", text):
        if int(size, 16):
            name = re.split(r"[/\\]", file)[-1]
            found.modules.append((Place(Origin.CODE_SEGMENT, int(address, 16)), name))
    return found


def _segmented(segment: str, offset: str) -> Place:
    if len(offset) > 4:
        return Place(int(segment, 16), int(offset, 16))
    return Place(Origin.IMAGE, 16 * int(segment, 16) + int(offset, 16))


_ADDRESS = rf"({_HEX}{{4}}):({_HEX}{{4,8}})"


def _read_watcom(text: str) -> LinkerMap:
    found = LinkerMap()
    for segment, offset, name in _lines(rf"{_ADDRESS}[*+s]?[ \t]+(.+)", text):
        found.symbols.setdefault(_plain(name), _segmented(segment, offset))
    for segment, offset in _lines(rf"Entry point address: *{_ADDRESS}", text):
        found.entry = _segmented(segment, offset)
        found.needs_extender = found.entry.origin is not Origin.IMAGE
    for segment, offset, size in _lines(rf"\S+ +STACK +\S+ +{_ADDRESS} +({_HEX}+)", text):
        origin, start = _segmented(segment, offset)
        found.stack_top = Place(origin, start + int(size, 16))
    return found


def _read_borland(text: str) -> LinkerMap:
    found = LinkerMap()
    for segment, offset, mark, name in _lines(rf" *{_ADDRESS} +(Abs|[Ii]dle|Res|Imp)? +(.+)", text):
        if mark not in ("Abs", "Imp") and not re.match(f"{_HEX}+H ", name):
            found.symbols.setdefault(_plain(name), _segmented(segment, offset))
    for segment, offset in _lines(rf"Program entry point at *{_ADDRESS}", text):
        found.entry = _segmented(segment, offset)
        found.needs_extender = found.entry.origin is not Origin.IMAGE
    return found


_READERS = (
    (r"NASM Map file", _read_nasm, "ask for them with [map all FILE]"),
    (r"^Linker script and memory map|^Memory Configuration", _read_ld, "was it stripped?"),
    (r"(?i)^(Open )?Watcom Linker|^Executable Image:", _read_watcom, "link with OPTION MAP"),
    (r"Publics by|^ *Start +(Stop +)?Length", _read_borland, "link with /m, or compile with /GP"),
)
