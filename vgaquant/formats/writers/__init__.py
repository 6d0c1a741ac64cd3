"""Saving an indexed picture: the registry of formats."""

from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple

from vgaquant.errors import UsageError
from vgaquant.formats.disk import PathLike, as_path, blaming, format_name, write_files
from vgaquant.formats.writers import com, indexed, preview, raw, source
from vgaquant.picture import IndexedPicture


class Format(NamedTuple):
    suffix: str
    encode: Callable[[IndexedPicture, str], bytes]
    """Takes the picture, and the name that it has in source code."""
    has_side_palette: bool = False
    marks_transparency: bool = False

    def paths(self, path: Path) -> list[Path]:
        """Every file that saving to `path` writes."""
        side = ".PAL" if path.suffix.isupper() else ".pal"
        return [path, path.with_suffix(side)] if self.has_side_palette else [path]


FORMATS = {
    "pcx": Format(".pcx", indexed.pcx),
    "tga": Format(".tga", indexed.tga),
    "bmp": Format(".bmp", indexed.bmp),
    "gif": Format(".gif", indexed.gif, marks_transparency=True),
    "png": Format(".png", indexed.png, marks_transparency=True),
    "raw": Format(".raw", raw.linear, has_side_palette=True),
    "planar": Format(".raw", raw.planar, has_side_palette=True),
    "h": Format(".h", source.c_header, marks_transparency=True),
    "inc": Format(".inc", source.nasm_include, marks_transparency=True),
    "asm": Format(".asm", source.nasm_include, marks_transparency=True),
    "com": Format(".com", com.program),
    "preview": Format(".png", preview.monitor),
}


def save(picture: IndexedPicture, path: PathLike, format: str | None = None) -> None:
    """Write a picture in the `format` given, or by the extension. A failure changes no file."""
    if not isinstance(picture, IndexedPicture):
        raise UsageError(f"save needs an IndexedPicture, not {type(picture).__name__}")
    path = as_path(path)
    chosen = FORMATS[format_name(path, format, FORMATS)]
    with blaming(path):
        contents = {path: chosen.encode(picture, path.stem)}
    for side in chosen.paths(path)[1:]:
        if side == path:
            raise UsageError(f"{path}: the pixels and the palette would be the same file")
        contents[side] = raw.dac_table(picture)
    write_files(contents)
