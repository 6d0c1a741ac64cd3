"""Writing a palette. Formats of 8 bits keep 8-bit colours as they are, and widen 6-bit ones."""

import struct
from collections.abc import Callable

import numpy as np

from vgaquant.formats import source_code
from vgaquant.formats.disk import PathLike, as_path, format_name, write_files
from vgaquant.formats.images import encoded, indexed_image
from vgaquant.palette import Palette, PaletteLike, levels_of

PALETTE_COMMENT = "Palette: 256 x red, green, blue, 0..63."

_SWATCH_COLUMNS = _SWATCH_SIDE = 16


def raw_6_bit(palette: Palette) -> bytes:
    return palette.dac6.tobytes().ljust(768, b"\0")


def _jasc(palette: Palette) -> bytes:
    colors = (f"{red} {green} {blue}" for red, green, blue in palette.rgb8.tolist())
    return "\r\n".join(["JASC-PAL", "0100", str(len(palette.colors)), *colors, ""]).encode()


def _gimp(palette: Palette) -> bytes:
    colors = (
        f"{red:3} {green:3} {blue:3}\tIndex {index}"
        for index, (red, green, blue) in enumerate(palette.rgb8.tolist())
    )
    return "\n".join(["GIMP Palette", "Name: vgaquant", "Columns: 16", "#", *colors, ""]).encode()


def _act(palette: Palette) -> bytes:
    """Write the form that has a count, which also tells it from a raw palette."""
    transparent = 0xFFFF if palette.transparent is None else palette.transparent
    return struct.pack(">768sHH", palette.rgb8.tobytes(), len(palette.colors), transparent)


def _hex(palette: Palette) -> bytes:
    return (palette.rgb8.tobytes().hex("\n", 3) + "\n").encode()


def _swatch(palette: Palette) -> bytes:
    """Draw an indexed PNG, so that duplicates survive. The last colour fills the last row."""
    count = len(palette.colors)
    columns = min(count, _SWATCH_COLUMNS)
    indices = np.arange(count + -count % columns).clip(max=count - 1).reshape(-1, columns)
    squares = np.kron(indices, np.ones((_SWATCH_SIDE,) * 2)).astype(np.uint8)
    key = {} if palette.transparent is None else {"transparency": int(palette.transparent)}
    return encoded(indexed_image(squares, palette.rgb8.tobytes()), "PNG", **key)


_ENCODERS: dict[str, Callable[[Palette], bytes]] = {
    "pal": raw_6_bit,
    "jasc": _jasc,
    "gpl": _gimp,
    "act": _act,
    "hex": _hex,
    "png": _swatch,
}
FORMATS = (*_ENCODERS, *source_code.LANGUAGES)


def palette_contents(palette: Palette, format: str, name: str) -> bytes:
    """Return the bytes of a file. `name` is what the palette is called in source code."""
    if format in _ENCODERS:
        return _ENCODERS[format](palette)
    constants = {"colors": len(palette.colors)}
    if palette.transparent is not None:
        constants["transparent"] = palette.transparent
    arrays = {"palette": np.frombuffer(raw_6_bit(palette), np.uint8)}
    listing = source_code.Listing(name, "palette", PALETTE_COMMENT, constants, arrays)
    return source_code.LANGUAGES[format](listing)


def save_palette(palette: PaletteLike, path: PathLike, format: str | None = None) -> None:
    """Write a `Palette`, or (n, 3) DAC levels, in the `format` given or by the extension."""
    if not isinstance(palette, Palette):
        palette = Palette(levels_of("palette", palette))
    path = as_path(path)
    write_files({path: palette_contents(palette, format_name(path, format, FORMATS), path.stem)})
