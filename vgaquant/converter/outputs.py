"""Where results go, and the check that no file is written twice or over an input."""

import os
from collections.abc import Collection, Iterable, Mapping, Sequence
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

from vgaquant.errors import UsageError
from vgaquant.formats.artwork import Size
from vgaquant.formats.disk import STANDARD_STREAM, PathLike, as_path, format_name, is_device
from vgaquant.formats.identify import is_picture
from vgaquant.formats.paths import is_wildcard
from vgaquant.formats.readers import bare
from vgaquant.formats.readers.input_file import InputFile
from vgaquant.formats.writers import FORMATS

_FOLDER_FORMAT = "pcx"
_LEAST_DIGITS = 3


class Destination(NamedTuple):
    """A file, a folder or None for nowhere; and the format, which nowhere need not have."""

    path: Path | None
    is_folder: bool
    format: str | None

    @classmethod
    def of(cls, names: Sequence[str], output: PathLike | None, format: str | None) -> "Destination":
        """Tell a folder from a file by its name, and by whether the inputs' `names` are many."""
        if output is None:
            return cls(None, False, format and format_name(Path(), format, FORMATS))
        path = as_path(output)
        if not os.fspath(output):
            raise UsageError("the output needs the name of a file or folder")
        if path == STANDARD_STREAM or (format and is_device(path)):
            return cls(path, False, format_name(path, format, FORMATS))
        is_folder = (
            os.path.isdir(path) or os.fspath(output).endswith(("/", os.sep)) or not path.suffix  # noqa: PTH112
        )
        are_many = len(names) > 1 or is_wildcard(names[0]) or os.path.isdir(names[0])  # noqa: PTH112
        if is_folder or (are_many and path.suffix[1:].lower() not in FORMATS):
            return cls(path, True, format_name(path, format or _FOLDER_FORMAT, FORMATS))
        return cls(path, False, format_name(path, format, FORMATS))

    def path_for(self, source: Path) -> Path | None:
        if not (self.is_folder and self.path and self.format):
            return self.path
        stem = "stdin" if source == STANDARD_STREAM else source.stem
        return self.path / (stem + FORMATS[self.format].suffix)


def numbered(path: Path, count: int) -> list[Path]:
    """Return the names for so many frames: NAME001.EXT and so on."""
    digits = max(_LEAST_DIGITS, len(str(count)))
    return [path.with_stem(f"{path.stem}{number:0{digits}}") for number in range(1, count + 1)]


def refuse_overwriting(
    inputs: Collection[Path], outputs: Mapping[Path, Iterable[Path]], raw_size: Size | None = None
) -> None:
    """Refuse a file that would be written twice, or that is read under any name.

    `outputs` has the files that each source makes. The palette beside bare pixels is an input too.
    """
    read = {_identity(path): "an input" for path in inputs}
    for path in inputs:
        if side := _side_palette(path, raw_size):
            # A new file whose name differs only in case could be read in its place.
            for identity in (_identity(side), _dos_name(side)):
                read.setdefault(identity, f"an input, the palette of {path}")
    makers: dict[str, Path] = {}
    for source, paths in outputs.items():
        for number, path in enumerate(paths):
            identity, name = _identity(path), _dos_name(path)
            if what := (identity and read.get(identity)) or read.get(name):
                refusal = f"{path}: refusing to overwrite {what}"
                if number and path.suffix.lower() == ".pal":
                    refusal += ", with the palette that goes beside raw pixels"
                    raise UsageError(refusal, kind="side-palette-clash")
                raise UsageError(refusal)
            if makers.get(name, source) != source:
                raise UsageError(f"{path}: both {makers[name]} and {source} would be written here")
            if name in makers:
                raise UsageError(f"{path}: two of the outputs would be the same file")
            makers[name] = source


def _side_palette(path: Path, raw_size: Size | None) -> Path | None:
    with suppress(OSError):  # it is reported when the file is read
        if path.is_file() and (side := bare.side_palette(path)):
            file = InputFile(path, raw_size=raw_size)
            if bare.is_meant(file) or (bare.may_be(file) and not is_picture(file)):
                return side
    return None


def _dos_name(path: Path) -> str:
    """DOS, Windows and macOS do not tell upper case from lower."""
    return os.path.realpath(path).casefold()


def _identity(path: Path) -> tuple[int, int] | str | None:
    if path == STANDARD_STREAM:
        return None
    try:
        status = path.stat()
    except OSError:
        return None
    return (status.st_dev, status.st_ino) if status.st_ino else os.path.realpath(path)
