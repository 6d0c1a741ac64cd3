"""What a reader is handed: a file that it may open again and again, and the caller's hints."""

import io
import sys
from dataclasses import dataclass
from functools import cached_property, lru_cache
from pathlib import Path
from typing import Any, BinaryIO

from vgaquant.formats.artwork import Size
from vgaquant.formats.disk import STANDARD_STREAM, MalformedError, PathLike, as_path
from vgaquant.palette import Palette

_HEAD_SIZE = 128


@dataclass(frozen=True)
class InputFile:
    """A file to read.

    Attributes:
        piped: all that came through a pipe, which can be read only once.
        least_side: a photograph may come reduced, down to this many pixels each way.
        raw_size: of bare pixels.
        raw_palette: of bare pixels that have none beside them.
    """

    path: Path
    piped: bytes | None = None
    least_side: int | None = None
    raw_size: Size | None = None
    raw_palette: Palette | None = None

    @classmethod
    def of(cls, path: PathLike, **hints: Any) -> "InputFile":
        path = as_path(path)
        if path == STANDARD_STREAM:
            if sys.stdin is None or sys.stdin.isatty():
                raise MalformedError("nothing is piped to standard input")
            return cls(path, _all_of(sys.stdin.buffer), **hints)
        return cls(path, path.read_bytes() if path.is_fifo() else None, **hints)

    def open(self) -> BinaryIO:
        return self.path.open("rb") if self.piped is None else io.BytesIO(self.piped)

    def data(self) -> bytes:
        with self.open() as file:
            return file.read()

    @cached_property
    def head(self) -> bytes:
        """The first 128 bytes."""
        with self.open() as file:
            return file.read(_HEAD_SIZE)

    @property
    def length(self) -> int:
        return self.path.stat().st_size if self.piped is None else len(self.piped)


@lru_cache(1)
def _all_of(stream: BinaryIO) -> bytes:
    return stream.read()
