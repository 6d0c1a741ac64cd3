"""File names of eight letters and three, and patterns for them."""

import re
import string
from collections.abc import Container
from itertools import count

_CAPITALS = str.maketrans(string.ascii_lowercase, string.ascii_uppercase)
_LETTER = r"A-Z0-9!#$%&'()@^_`{}~\-" + bytes(range(0x80, 0x100)).decode("cp437")
_VALID = re.compile(rf"[{_LETTER}]{{1,8}}(\.[{_LETTER}]{{1,3}})?")
_FIELDS = re.compile(rb"[ \t]*[:;,=+]?[ \t]*(?:([A-Z]):)?(%s*)(?:\.(%s*))?" % (
    (rb'[^\x00-\x20."/\\\[\]:|<>+=;,]',) * 2
))  # fmt: skip


def capitals(name: str) -> str:
    return name.translate(_CAPITALS)


def is_valid(name: str) -> bool:
    return bool(_VALID.fullmatch(name))


def cut_short(name: str) -> str:
    """Return a name as DOS reads it, without the letters past the eighth and the third."""
    stem, _, extension = capitals(name).partition(".")
    return f"{stem[:8].rstrip()}.{extension[:3].rstrip()}".removesuffix(".")


def alias(name: str, taken: Container[str]) -> str:
    """Return a short name for a long one, as in LONGNA~1.TXT."""
    stem, extension = name.rsplit(".", 1) if "." in name else (name, "")
    stem, extension = (re.sub(f"[^{_LETTER}]", "", capitals(part)) for part in (stem, extension))
    tails = (f"~{number}" for number in count(1))
    names = (f"{stem[: 8 - len(tail)]}{tail}.{extension[:3]}".removesuffix(".") for tail in tails)
    return next(name for name in names if name not in taken)


def padded(name: str) -> bytes:
    """Return the eleven bytes of a directory entry. A star becomes question marks."""
    stem, _, extension = (name, "", "") if name in (".", "..") else capitals(name).partition(".")
    fields = (re.sub(r"\*.*", "?" * 8, part) for part in (stem, extension))
    return "{:8.8}{:3.3}".format(*fields).encode("cp437")


def unpadded(fields: bytes) -> str:
    name = fields.decode("cp437")
    return cut_short(f"{name[:8]}.{name[8:]}")


def matches(pattern: bytes, name: str) -> bool:
    return all(want in (ord("?"), has) for want, has in zip(pattern, padded(name), strict=True))


def parse(text: bytes) -> tuple[int, bytes, int]:
    """Return the drive's number, the padded name and the length of the name that starts `text`."""
    match = _FIELDS.match(text.upper())
    assert match  # every part is optional
    drive, stem, extension = match.groups(b"")
    name = padded((stem + b"." + extension).decode("cp437").removesuffix("."))
    return ord(drive) - ord("@") if drive else 0, name, match.end()
