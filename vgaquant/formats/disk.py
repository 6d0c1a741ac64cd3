"""Reading and writing whole files, so that a failure names its file and loses nothing."""

import errno
import os
import stat
import sys
from collections.abc import Collection, Iterable, Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import BinaryIO, TypeAlias

from vgaquant.checks import one_of
from vgaquant.errors import FileError, UsageError, VgaquantError

PathLike: TypeAlias = str | os.PathLike[str]
Content: TypeAlias = bytes | Iterable[bytes]
"""A file's bytes, whole or in parts that are made as they are written."""

STANDARD_STREAM = Path("-")


class MalformedError(VgaquantError):
    """What is wrong with some content. `blaming` adds the name of the file."""


def as_path(path: PathLike) -> Path:
    if not isinstance(path, str | os.PathLike) or "\0" in os.fspath(path):
        raise UsageError(f"expected a file name, not {path!r:.60}")
    is_file_named_dash = Path(path) == STANDARD_STREAM and os.fspath(path) != "-"
    return Path(path).absolute() if is_file_named_dash else Path(path)


def is_device(path: Path) -> bool:
    """Whether the path is a device or a pipe: it exists, and is neither a file nor a folder."""
    return os.path.exists(path) and not (path.is_file() or path.is_dir())  # noqa: PTH110


def format_name(path: Path, name: str | None, formats: Collection[str]) -> str:
    """Return which of `formats` is meant by `name`, or else by the extension of `path`."""
    if name is None and path == STANDARD_STREAM:
        raise UsageError(
            f"standard output needs a format; there are {', '.join(formats)}", kind="format-needed"
        )
    if name is None and path.suffix[1:].lower() not in formats:
        raise UsageError(f"{path}: the extension names no format; there are {', '.join(formats)}")
    name = str(name or path.suffix).lower().removeprefix(".")
    one_of("format", name, formats)
    return name


@contextmanager
def blaming(path: PathLike) -> Iterator[None]:
    """Turn what goes wrong in a `with` block into a `FileError` about `path`."""
    try:
        yield
    except MalformedError as error:
        raise FileError(path, str(error), kind=error.kind, **error.facts) from None
    except OSError as error:
        raise FileError(path, (error.strerror or str(error)).lower()) from None
    except MemoryError:
        raise FileError(path, "not enough memory") from None


def write_files(contents: Mapping[Path, Content] | Iterable[tuple[Path, Content]]) -> None:
    """Write each file in full under a temporary name, and only then give them all their own."""
    waiting: dict[Path, Path] = {}
    try:
        for path, content in contents.items() if isinstance(contents, Mapping) else contents:
            if path == STANDARD_STREAM:
                with blaming("standard output"):
                    _write_stream(content, sys.stdout.buffer)
                continue
            with blaming(path):
                if path.exists() and not path.is_file():  # renaming would replace a device
                    with path.open("wb") as device:
                        _write_stream(content, device)
                    continue
                if path.exists() and not os.access(path, os.W_OK):
                    raise OSError(errno.EACCES, os.strerror(errno.EACCES))
                waiting[path] = _link_target(path).with_name(f".vgaquant-{os.urandom(6).hex()}.tmp")
                if isinstance(content, bytes):
                    waiting[path].write_bytes(content)
                else:
                    with waiting[path].open("wb") as file:
                        file.writelines(content)
                if path.exists():
                    waiting[path].chmod(stat.S_IMODE(path.stat().st_mode))
        for path in list(waiting):
            with blaming(path):
                waiting[path].replace(_link_target(path))
            del waiting[path]
    finally:
        for temporary in waiting.values():
            if os.path.lexists(temporary):
                temporary.unlink()


def _write_stream(content: Content, stream: BinaryIO) -> None:
    """Write to a stream only once all the parts are made, since it cannot take any back."""
    import shutil
    import tempfile

    with tempfile.SpooledTemporaryFile(1 << 24) as spool:
        for part in [content] if isinstance(content, bytes) else content:
            spool.write(part)
        spool.seek(0)
        shutil.copyfileobj(spool, stream)


def unused_name(folder: Path, stem: str, suffix: str) -> Path:
    """Create an empty file with a name that nothing in `folder` has, and return it."""
    number = 1
    while True:
        path = folder / f"{stem}-{number:03}{suffix}"
        with blaming(path):
            try:
                path.touch(exist_ok=False)
            except FileExistsError:
                number += 1
            else:
                return path


def _link_target(path: Path) -> Path:
    return Path(os.path.realpath(path))
