"""One module a format. `pillow` takes what `READERS` leave, and `bare` what has no header."""

from collections.abc import Callable
from typing import NamedTuple

from vgaquant.formats.artwork import Artwork
from vgaquant.formats.readers import bmp, iff, pcx
from vgaquant.formats.readers.request import Request


class Reader(NamedTuple):
    recognises: Callable[[bytes], bool]
    """Takes the file's first 128 bytes."""
    read: Callable[[Request], Artwork | None]
    """None passes the file on to the next reader."""


READERS = (
    Reader(bmp.recognises, bmp.read),
    Reader(iff.recognises, iff.read),
    Reader(pcx.recognises, pcx.read),
)
