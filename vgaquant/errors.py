"""The one family of exceptions that vgaquant raises."""

import os


class VgaquantError(Exception):
    """Base of every error that bad input causes.

    Attributes:
        kind: a fixed name, as a `Note` has, for an error that an option can mend; or else "".
    """

    def __init__(self, *args: object, kind: str = "") -> None:
        super().__init__(*args)
        self.kind = kind


class UsageError(VgaquantError, ValueError):
    """An argument has the wrong type or lies outside its range."""


class FileError(VgaquantError):
    """A file cannot be read, understood or written."""

    def __init__(self, path: str | os.PathLike[str], cause: str, *, kind: str = "") -> None:
        super().__init__(os.fspath(path), cause, kind=kind)
        self.path = os.fspath(path)
        self.cause = cause

    def __str__(self) -> str:
        return f"{self.path}: {self.cause}"


class DacMisuseError(VgaquantError):
    """A strict card caught a mistake that a real DAC would swallow."""
