"""From the files, folders and wildcards that a user names to a list of pictures."""

import glob
import os
from collections.abc import Callable, Iterable
from functools import partial
from pathlib import Path

from vgaquant.errors import FileError
from vgaquant.formats.artwork import Size
from vgaquant.formats.disk import as_path, blaming
from vgaquant.formats.identify import is_picture
from vgaquant.formats.readers import bare
from vgaquant.formats.readers.input_file import InputFile

# In a folder, a file with such a name counts even if it is damaged, so that it gets reported.
_PICTURE_SUFFIXES = {
    *(".avif", ".bbm", ".bmp", ".gif", ".iff", ".jpeg", ".jpg", ".lbm", ".pcx"),
    *(".pgm", ".png", ".ppm", ".tga", ".tif", ".tiff", ".webp"),
}


def find_pictures(
    names: Iterable[str],
    on_error: Callable[[FileError], None],
    raw_size: Size | None = None,
    *,
    videos: bool = False,
) -> list[Path]:
    """Return each file once, in the order named.

    Folders are not searched in depth, and for `videos` only on request: cameras put them
    beside their photographs.
    """
    found: dict[str, Path] = {}
    for name in names:
        try:
            with blaming(name):
                for path in _expand(name, raw_size, videos):
                    found.setdefault(os.path.realpath(path), path)
        except FileError as error:
            on_error(error)
    return list(found.values())


def is_wildcard(name: str) -> bool:
    return not os.path.lexists(name) and glob.escape(name) != name


def _expand(name: str, raw_size: Size | None, videos: bool) -> list[Path]:
    if is_wildcard(name):  # Windows leaves these to the program
        for pattern in _patterns(name):
            matches = sorted(map(Path, glob.glob(pattern, recursive=True)))  # noqa: PTH207
            if files := [path for path in matches if path.is_file()]:
                return files
        raise FileError(name, "no file matches")
    if name != "-" and Path(name).is_dir():
        if not (files := _pictures_in(Path(name), raw_size, videos)):
            raise FileError(name, "the folder holds no pictures")
        return files
    return [as_path(name)]


def _patterns(wildcard: str) -> list[str]:
    """Return the patterns to try: with brackets as plain characters first, and as sets last."""
    path = Path(wildcard)
    folder = next((parent for parent in path.parents if os.path.isdir(parent)), Path(path.anchor))  # noqa: PTH112
    in_folder = Path(glob.escape(str(folder)), path.relative_to(folder))
    return [wildcard.replace("[", "[[]"), str(in_folder), wildcard]


def _pictures_in(folder: Path, raw_size: Size | None, videos: bool) -> list[Path]:
    is_wanted = partial(is_picture, or_video=videos)
    files = [path for path in folder.iterdir() if path.is_file() and not path.name.startswith(".")]
    pictures = [
        path
        for path in files
        if path.suffix.lower() in _PICTURE_SUFFIXES or _passes(is_wanted, InputFile(path))
    ]
    # Bare pixels beside a picture of the same name were made from it.
    stems = {path.stem.lower() for path in pictures}
    others = (
        InputFile(path, raw_size=raw_size) for path in files if path.stem.lower() not in stems
    )
    return sorted(pictures + [other.path for other in others if _passes(bare.is_meant, other)])


def _passes(test: Callable[[InputFile], bool], source: InputFile) -> bool:
    try:
        return test(source)
    except OSError:
        return False
