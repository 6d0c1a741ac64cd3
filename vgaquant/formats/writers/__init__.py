"""Saving an indexed picture: the registry of formats."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace
from functools import partial
from importlib import import_module
from pathlib import Path
from typing import Any, NamedTuple

from vgaquant.checks import one_of
from vgaquant.copper_picture import CopperPicture
from vgaquant.errors import UsageError
from vgaquant.formats.clips.writing import Clip, Timed
from vgaquant.formats.disk import (
    STANDARD_STREAM,
    MalformedError,
    PathLike,
    as_path,
    blaming,
    format_name,
    write_files,
)
from vgaquant.formats.writers import indexed, raw
from vgaquant.formats.writers.layouts import LAYOUTS as LAYOUTS
from vgaquant.formats.writers.layouts import copper_list
from vgaquant.formats.writers.options import WriteOptions
from vgaquant.notes import Note
from vgaquant.picture import IndexedPicture

ClipEncoder = Callable[[Iterable[Timed], Clip], Iterator[bytes]]


class Format(NamedTuple):
    suffix: str
    encode: Callable[[IndexedPicture, WriteOptions], bytes]
    has_side_palette: bool = False
    has_layouts: bool = False
    marks_transparency: bool = False
    shows_clear_pixels: bool = False
    holds_cycles: bool = False
    holds_changes: bool = False
    cautions: Callable[[IndexedPicture, WriteOptions], Iterable[Note]] = lambda picture, options: ()
    encode_clip: ClipEncoder | None = None

    @classmethod
    def of_clips(cls, suffix: str, encode_clip: ClipEncoder) -> "Format":
        """A format in which a still is an animation of one frame."""

        def encode(picture: IndexedPicture, options: WriteOptions) -> bytes:
            return b"".join(encode_clip([(picture, 0)], Clip()))

        return cls(suffix, encode, encode_clip=encode_clip)

    @classmethod
    def of_source(cls, language: str) -> "Format":
        return cls(
            f".{language}",
            partial(raw.source, language),
            has_layouts=True,
            marks_transparency=True,
            holds_changes=True,
            cautions=partial(raw.source_cautions, language),
        )

    def paths(self, path: Path, has_palette: bool = True, has_changes: bool = False) -> list[Path]:
        """Every file that saving to `path` writes."""
        if not self.has_side_palette or path == STANDARD_STREAM:
            return [path]
        sides = [side for side, wanted in ((".pal", has_palette), (".cop", has_changes)) if wanted]
        return [path, *(path.with_suffix(s.upper() if path.suffix.isupper() else s) for s in sides)]

    def check_holds_changes(self, path: Path) -> None:
        if not self.holds_changes:
            names = ", ".join(name for name, format in FORMATS.items() if format.holds_changes)
            raise UsageError(
                f"{path}: this format cannot hold a copper picture's changes; these can: {names}"
            )
        if self.has_side_palette and path == STANDARD_STREAM:
            raise UsageError(
                "a copper picture's changes are a second file, so its bare pixels cannot be piped"
            )

    def write(
        self, picture: IndexedPicture | CopperPicture, path: Path, options: WriteOptions
    ) -> None:
        write_files(self.contents(picture, path, options))

    def contents(
        self, picture: IndexedPicture | CopperPicture, path: Path, options: WriteOptions
    ) -> dict[Path, bytes]:
        changes = b""
        if isinstance(picture, CopperPicture):
            self.check_holds_changes(path)
            changes = copper_list(picture).tobytes()
            options = options._replace(bits=4, changes=picture.changes)
            picture = picture.without_changes()
        with blaming(path):
            picture = _within_16_colors(picture) if options.bits == 4 else picture
            contents = {path: self.encode(picture, options)}
        for side in self.paths(path, options.has_palette, bool(changes))[1:]:
            what = "palette" if side.suffix.lower() == ".pal" else "changes"
            if side == path:
                raise UsageError(f"{path}: the pixels and the {what} would be the same file")
            contents[side] = raw.dac_table(picture) if what == "palette" else changes
        return contents


def _lazy(module: str, function: str) -> Callable[..., Any]:
    """Return a function that loads its module only when called, so that commands start sooner."""
    return lambda *given: getattr(import_module(f"vgaquant.formats.{module}"), function)(*given)


FORMATS = {
    "pcx": Format(".pcx", indexed.pcx),
    "tga": Format(".tga", indexed.tga),
    "bmp": Format(".bmp", indexed.bmp),
    "gif": Format(
        ".gif", indexed.gif, marks_transparency=True, encode_clip=_lazy("clips.gif", "encode")
    ),
    "png": Format(".png", indexed.png, marks_transparency=True),
    "lbm": Format(".lbm", _lazy("writers.lbm", "lbm"), marks_transparency=True, holds_cycles=True),
    "flc": Format.of_clips(".flc", _lazy("clips.flic_writer", "encode_flc")),
    "fli": Format.of_clips(".fli", _lazy("clips.flic_writer", "encode_fli")),
    "raw": Format(
        ".raw",
        raw.pixels,
        has_side_palette=True,
        has_layouts=True,
        holds_changes=True,
        cautions=raw.cautions,
    ),
    "planar": Format(".raw", raw.planar, has_side_palette=True, holds_changes=True),
    "h": Format.of_source("h"),
    "inc": Format.of_source("inc"),
    "asm": Format.of_source("asm"),
    "com": Format(".com", _lazy("writers.com", "program"), shows_clear_pixels=True),
    "exe": Format(
        ".exe", _lazy("writers.exe", "program"), shows_clear_pixels=True, holds_changes=True
    ),
    "preview": Format(
        ".png", _lazy("writers.preview", "monitor"), shows_clear_pixels=True, holds_changes=True
    ),
}


def save(
    picture: IndexedPicture | CopperPicture,
    path: PathLike,
    format: str | None = None,
    *,
    bits: int = 8,
) -> None:
    """Write a picture in the `format` given, or by the extension. A failure changes no file.

    With `bits=4` it takes the form that the format has for the 16-colour modes, as a copper
    picture always does.
    """
    if not isinstance(picture, IndexedPicture | CopperPicture):
        raise UsageError(f"save needs an IndexedPicture, not {type(picture).__name__}")
    one_of("bits", bits, (4, 8))
    path = as_path(path)
    FORMATS[format_name(path, format, FORMATS)].write(picture, path, WriteOptions(path.stem, bits))


def _within_16_colors(picture: IndexedPicture) -> IndexedPicture:
    if (highest := picture.indices.max()) > 15:
        raise MalformedError(f"4 bits a pixel cannot hold the index {highest}")
    return replace(
        picture,
        palette=picture.palette[:16],
        transparent=picture.transparent if picture.transparent in range(16) else None,
        cycles=tuple(cycle for cycle in picture.cycles if cycle.last < 16),
    )
