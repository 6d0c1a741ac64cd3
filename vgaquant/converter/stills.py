"""Converting one frame of an input to a still picture, or to cells and their map."""

from dataclasses import replace
from functools import partial
from pathlib import Path

import numpy as np

from vgaquant.converter.conversion import Conversion, ConversionResult, counted
from vgaquant.converter.fitting import Fitted
from vgaquant.converter.frame_source import FrameSource
from vgaquant.converter.indexing import Indexed, Indexing
from vgaquant.converter.options import Options
from vgaquant.copper_picture import CopperPicture
from vgaquant.depth import to_dac6
from vgaquant.errors import FileError
from vgaquant.formats.writers.tile_map import map_file
from vgaquant.notes import Note
from vgaquant.palette import Palette
from vgaquant.picture import IndexedPicture
from vgaquant.pixels import indices_used


def convert_still(conversion: Conversion, frames: FrameSource, source: Path) -> ConversionResult:
    options, format = conversion.options, conversion.format
    if (frame := next(frames.frames(skip=(options.frame or 1) - 1), None)) is None:
        count = counted(frames.count(), "frame")
        raise FileError(source, f"there is no frame {options.frame}; it has {count}")
    result = (_cells if options.cells else _whole)(conversion, frame.fitted, source)
    notes = [*frame.artwork.notes, *result.notes]
    if frames.source_count > 1:
        notes.insert(0, _one_frame_of(frames.source_count, options.frame))

    output, made = conversion.destination.path_for(source), result.picture
    how = conversion.write_options(frame, output, source)._replace(cell_count=result.cells)
    picture = made.without_changes() if isinstance(made, CopperPicture) else made
    picture = conversion.with_cycles(picture)
    notes += conversion.lost_in_writing(frame.artwork, picture, how)
    picture = conversion.as_shown(picture)
    if isinstance(made, CopperPicture):
        made = replace(made, palette=picture.palette, transparent=picture.transparent)
    else:
        made = picture

    files = format.contents(made, output or Path(source.stem), how) if format else {}
    if options.map and result.map is not None:
        files[options.map], map_notes = map_file(result.map, result.cells, options.map)
        notes += (note.about(options.map) for note in map_notes)
    conversion.write(files.items())
    return replace(result, picture=made, notes=notes, paths=conversion.paths(source))


def _whole(conversion: Conversion, fitted: Fitted, source: Path) -> ConversionResult:
    indexing = conversion.indexing
    with conversion.runner.watch_still("converting") as progress:
        if conversion.options.copper:
            indexed = indexing.index_copper(fitted, progress)
        else:
            indexed = indexing.index(fitted, partial(Indexing.quantize, progress=progress))
    picture = indexed.copper or _for_layout(indexed, conversion.options)
    return ConversionResult(source, picture, *conversion.assess(indexed))


def _cells(conversion: Conversion, fitted: Fitted, source: Path) -> ConversionResult:
    from vgaquant.converter.cells import Sheet  # few conversions need it

    assert conversion.options.cells
    sheet = Sheet.cut(fitted, conversion.options.cells)
    indexed = conversion.indexing.index(sheet.strip, sheet.quantize)
    strip = _for_layout(indexed, conversion.options)
    if conversion.options.map:
        strip, tile_map = sheet.mapped(strip)
    else:
        strip, tile_map = sheet.every_cell(strip), None
    count = len(strip.indices) // sheet.cell_height
    return ConversionResult(source, strip, *conversion.assess(indexed), cells=count, map=tile_map)


def _for_layout(indexed: Indexed, options: Options) -> IndexedPicture:
    """With no clear pixels, black shapes the bits. If quantizing has lost it, it is made clear."""
    picture, key = indexed.picture, indexed.picture.transparent
    if options.layout != "bits" or indexed.preserved:
        return picture
    used = indices_used(picture.indices)
    key = min(set(range(options.entries)) - used, default=None) if key is None else key
    is_black = ~to_dac6(indexed.fitted.pixels[..., :3]).any(axis=2)
    if key is None or key in used or np.array_equal(is_black, ~picture.to_rgb().any(axis=2)):
        return picture
    indices = np.where(is_black, np.uint8(key), picture.indices)
    palette = Palette(picture.palette).keyed(key).colors
    return replace(picture, indices=indices, palette=palette, transparent=key)


def _one_frame_of(count: int, number: int | None) -> Note:
    if number is None:
        text = "only the first frame is taken"
        return Note("first-frame-only", text, "{frames} frames", frames=count)
    text = "only frame {frame} is taken"
    return Note("one-frame-only", text, "{frames} frames", frame=number, frames=count)
