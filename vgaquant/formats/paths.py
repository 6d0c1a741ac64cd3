"""From the files, folders and wildcards that a user names to a list of pictures."""

import glob
import os
from collections.abc import Callable, Iterable
from pathlib import Path

from vgaquant.errors import FileError
from vgaquant.formats.disk import blaming
from vgaquant.formats.identify import is_picture

# In a folder, a file with such a name counts even if it is damaged, so that it gets reported.
_PICTURE_SUFFIXES = {
    *(".avif", ".bmp", ".gif", ".iff", ".jpeg", ".jpg", ".lbm", ".pcx"),
    *(".pgm", ".png", ".ppm", ".tga", ".tif", ".tiff", ".webp"),
}


def find_pictures(names: Iterable[str], on_error: Callable[[FileError], None]) -> list[Path]:
    """Return each file once, in the order named. Folders are not searched in depth."""
    found: dict[str, Path] = {}
    for name in names:
        try:
            with blaming(name):
                for path in _expand(name):
                    found.setdefault(os.path.realpath(path), path)
        except FileError as error:
            on_error(error)
    return list(found.values())


def is_wildcard(name: str) -> bool:
    return not os.path.lexists(name) and glob.escape(name) != name


def _expand(name: str) -> list[Path]:
    if is_wildcard(name):  # Windows leaves these to the program
        matches = sorted(map(Path, glob.glob(name, recursive=True)))  # noqa: PTH207
        if not (files := [path for path in matches if path.is_file()]):
            raise FileError(name, "no file matches")
        return files
    if Path(name).is_dir():
        if not (files := sorted(filter(_belongs, Path(name).iterdir()))):
            raise FileError(name, "the folder holds no pictures")
        return files
    return [Path(name)]


def _belongs(path: Path) -> bool:
    if path.name.startswith(".") or not path.is_file():
        return False
    if path.suffix.lower() in _PICTURE_SUFFIXES:
        return True
    try:
        return is_picture(path)
    except OSError:
        return False
