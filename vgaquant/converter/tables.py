"""What `vgaquant table` does: look-up tables for light, fog and translucency."""

from numbers import Real
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from vgaquant.checks import rgb_color, whole_number
from vgaquant.converter.options import CHECKS, Options
from vgaquant.converter.outputs import refuse_overwriting
from vgaquant.converter.preparation import palette_files, read_given
from vgaquant.depth import to_rgb8
from vgaquant.errors import OptionError, UsageError
from vgaquant.formats import source_code
from vgaquant.formats.disk import STANDARD_STREAM, PathLike, as_path, format_name, write_files
from vgaquant.formats.writers import FORMATS as PICTURE_FORMATS
from vgaquant.formats.writers.options import WriteOptions
from vgaquant.notes import Note
from vgaquant.palette import PaletteLike, cycling_entries
from vgaquant.picture import IndexedPicture
from vgaquant.pixels import BLACK, Color, Mask, Rgb8
from vgaquant.quantizers.metrics import EYE, coordinates

FORMATS = ("raw", *source_code.LANGUAGES, "png")

_ENTRIES = np.arange(256, dtype=np.uint8)
_SHADE_COMMENT = "Table: [shade * 256 + index]. Shade 0 changes nothing."
_BLEND_COMMENT = "Table: [index on top * 256 + index below]."


class TableResult(NamedTuple):
    indices: NDArray[np.uint8]
    """(rows, 256)"""
    notes: list[Note]


def table(
    palette: PathLike | PaletteLike,
    output: PathLike | None = None,
    *,
    shade: int | None = None,
    toward: Any = None,
    blend: float | None = None,
    reserve: Any = (),
    transparent: int | None = None,
    palette_bits: int | None = None,
    format: str | None = None,
) -> TableResult:
    """Make a table of the entries that look most like shaded or blended colours.

    Args:
        output: the file to write, if any: source code or a PNG by its extension, or else bytes.
        shade: how many rows lead from the unchanged colours to `toward`.
        toward: "RRGGBB" or (r, g, b); unset, black.
        blend: in place of `shade`, the percentage of the row's colour that covers the column's.
        reserve: entries that no other turns into. So are those that the palette's file cycles.
        transparent: the entry that stands for no pixel; unset, the one that the file marks.
    """
    if (shade is None) == (blend is None):
        raise OptionError("a table needs either {shade} or {blend}")
    if toward is not None and shade is None:
        raise OptionError("{toward} needs {shade}")
    source = CHECKS["palette"](palette)
    options = Options(
        palette=source, reserve=reserve, transparent=transparent, palette_bits=palette_bits
    )
    given, notes = read_given(source, palette_bits)
    clear = given.transparent if options.transparent is None else options.transparent
    rgb8 = to_rgb8(given.reaching(255).dac6)
    held = {*options.reserve, *cycling_entries(given.cycles), clear}
    is_held = np.array([entry in held for entry in range(256)])
    is_free = ~is_held & (len(given.colors) > _ENTRIES) & ~np.isin(_ENTRIES, list(given.padding))
    if not is_free.any():
        raise UsageError("every entry of the palette is reserved or transparent")

    if blend is None:
        last = BLACK if toward is None else rgb_color("toward", toward)
        indices = _shades(rgb8, is_free, whole_number("shade", shade, 2, 256), last)
        indices[:, is_held] = _ENTRIES[is_held]
    else:
        indices = _blends(rgb8, is_free, blend, clear)
    if output is not None:
        path = as_path(output)
        refuse_overwriting(palette_files(options), {path: [path]})
        picture = IndexedPicture(indices, given.reaching(255).dac6)
        comment = _SHADE_COMMENT if blend is None else _BLEND_COMMENT
        notes += [note.about(path) for note in _write(picture, path, format, comment)]
    return TableResult(indices, notes)


def _shades(rgb8: Rgb8, is_free: Mask, rows: int, toward: Color) -> NDArray[np.uint8]:
    shares = np.linspace(0, 1, rows)[:, None, None]
    indices = _nearest(rgb8 * (1 - shares) + np.array(toward) * shares, rgb8, is_free)
    indices[0] = _ENTRIES
    return indices


def _blends(rgb8: Rgb8, is_free: Mask, percent: Any, clear: int | None) -> NDArray[np.uint8]:
    if isinstance(percent, bool) or not (isinstance(percent, Real) and 0 <= float(percent) <= 100):
        raise UsageError(f"blend must be a percentage from 0 to 100, not {percent!r}")
    share = float(percent) / 100
    if share in (0, 1):
        indices = np.indices((256, 256), np.uint8)[0 if share else 1]
    else:
        indices = _nearest(rgb8[:, None] * share + rgb8 * (1 - share), rgb8, is_free)
    indices[_ENTRIES, _ENTRIES] = _ENTRIES
    if clear is not None:
        indices[clear] = indices[:, clear] = _ENTRIES
    return indices


def _nearest(wanted: NDArray[np.float64], rgb8: Rgb8, is_free: Mask) -> NDArray[np.uint8]:
    """Return the free entry that looks most like each of (rows, 256) colours.

    Of entries that are equally near, a column takes its own, and else the first.
    """
    entries = coordinates(rgb8, EYE)[0]
    own_cost = np.where(is_free, np.square(entries).sum(axis=1), np.inf)
    indices = np.empty(wanted.shape[:2], np.uint8)
    for row, colors in enumerate(wanted):
        # The points are in quarters, so these sums are exact and the same on every machine.
        costs = own_cost - 2 * coordinates(colors, EYE)[0] @ entries.T
        indices[row] = np.where(
            costs.diagonal() == costs.min(axis=1), _ENTRIES, costs.argmin(axis=1)
        )
    return indices


def _write(picture: IndexedPicture, path: Path, format: str | None, comment: str) -> list[Note]:
    """Any extension that names no picture format, such as .tab, gets bare bytes."""
    if format is None and path.suffix[1:].lower() not in PICTURE_FORMATS:
        format = "raw"
    format = format_name(path, format, FORMATS)
    name = "vga" if path == STANDARD_STREAM else path.stem
    if format not in source_code.LANGUAGES:
        PICTURE_FORMATS[format].write(picture, path, WriteOptions(name, has_palette=False))
        return []
    constants, arrays = {"rows": len(picture.indices)}, {"table": picture.indices}
    listing = source_code.Listing(name, "table", comment, constants, arrays)
    write_files({path: source_code.LANGUAGES[format](listing)})
    return list(source_code.cautions(listing, format))
