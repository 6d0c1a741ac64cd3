"""Code page 437, and our own fonts for it, which are drawn in the text files beside this one."""

from functools import cache
from importlib.resources import files

from vgaquant.checks import one_of
from vgaquant.errors import UsageError

HEIGHTS = (8, 14, 16)

# Python's codec has control characters where the screen has pictures.
CHARACTERS = (
    "\0☺☻♥♦♣♠•◘○◙♂♀♪♫☼►◄↕‼¶§▬↨↑↓→←∟↔▲▼"
    + bytes(range(0x20, 0x7F)).decode("cp437")
    + "⌂"
    + bytes(range(0x80, 0x100)).decode("cp437")
)
_CODES = {character: code for code, character in enumerate(CHARACTERS)}
_BITS = str.maketrans(".#", "01")


def encode(text: str) -> bytes:
    try:
        return bytes(_CODES[character] for character in text)
    except KeyError as error:
        raise UsageError(f"code page 437 has no {error.args[0]!r}") from None


def font(height: int = 16) -> bytes:
    """Return 256 glyphs of `height` bytes: 8, 14 or 16. A byte is a row, with bit 7 leftmost."""
    one_of("height", height, HEIGHTS)
    return _read(int(height))


@cache
def _read(height: int) -> bytes:
    """A file is paragraphs of glyphs side by side, each under a line that names their codes."""
    paragraphs = (files(__name__) / f"8x{height}.txt").read_text("utf-8").strip().split("\n\n")
    return bytes(
        int(row.translate(_BITS), 2)
        for paragraph in paragraphs
        for glyph in zip(*map(str.split, paragraph.splitlines()[1:]), strict=True)
        for row in glyph
    )
