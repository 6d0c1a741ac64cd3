"""What `vgaquant palette` does: copy one file's palette, or build one for many pictures."""

from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from typing import Any, NamedTuple

from vgaquant.bios_palette import BIOS_PALETTE
from vgaquant.converter.batch import Inputs, names_of
from vgaquant.converter.keys import entries_of_color
from vgaquant.converter.options import Options
from vgaquant.converter.outputs import refuse_overwriting
from vgaquant.converter.preparation import names_bios_palette, palette_files, prepare
from vgaquant.converter.runner import JobRunner
from vgaquant.converter.sharing import share_palette
from vgaquant.depth import is_widened
from vgaquant.errors import FileError, OptionError
from vgaquant.formats.artwork import Artwork
from vgaquant.formats.disk import PathLike, as_path, blaming, format_name
from vgaquant.formats.palettes import Parsed
from vgaquant.formats.palettes.reading import palette_of_picture, palette_or_picture
from vgaquant.formats.palettes.writing import FORMATS, save_palette
from vgaquant.formats.paths import find_pictures
from vgaquant.formats.source_code import LANGUAGES
from vgaquant.notes import Note
from vgaquant.palette import Palette

_ONLY_FOR_PICTURES = (
    *("layout", "no_palette", "cells", "map", "cycle", "copper"),
    *("fps", "frame", "each_frame", "palette", "shared_palette"),
)
_REPLACED = Note(
    "palette-replaced",
    "its own palette is not taken: a new one is built for its frames and the options",
)


class PaletteResult(NamedTuple):
    palette: Palette
    notes: list[Note]
    """What was dropped or guessed. The `path` of each is the file that it is about."""


def convert_palette(
    sources: Inputs, output: PathLike | None = None, **options: Any
) -> PaletteResult:
    """Do what `vgaquant palette` does. With no `output`, write nothing."""
    chosen = Options.of("convert_palette", options, but=_ONLY_FOR_PICTURES)
    result = make_palette(sources, output, chosen, JobRunner())
    assert result is not None
    return result


def make_palette(
    inputs: Inputs, output: PathLike | None, options: Options, runner: JobRunner
) -> PaletteResult | None:
    """Returns None if the `runner` has gone on past every input."""
    paths = find_pictures(names_of(inputs), runner.fail, options.raw_size)
    if output is not None:
        output = as_path(output)
        format = format_name(output, options.format, FORMATS)
        refuse_overwriting([*paths, *palette_files(options)], {output: [output]}, options.raw_size)

    notes: list[Note] = []
    palette = None
    if len(paths) == 1:
        with runner.reading(), blaming(paths[0]):
            palette = _existing(paths[0], options, notes)
        notes = [note.about(paths[0]) for note in notes]
    if not (palette := palette or _built(paths, options, runner, notes)):
        return None
    if output is not None:
        if runner.failures and output.exists():
            raise FileError(output, "left as it was, since some inputs could not be read")
        save_palette(palette, output, format)
        notes += [note.about(output) for note in _lost_in(format, palette)]
    return PaletteResult(palette, notes)


def _built(
    paths: list[Path], options: Options, runner: JobRunner, notes: list[Note]
) -> Palette | None:
    fitting, indexing, lock_notes = prepare(replace(options, size=options.size or "auto"))
    shared = share_palette(paths, fitting, indexing, runner, is_for_later=True)
    notes += lock_notes
    notes += [note.about(path) for path, its_notes in shared.notes.items() for note in its_notes]
    return shared.palette and replace(shared.palette, transparent=indexing.transparent)


def _existing(path: Path, options: Options, notes: list[Note]) -> Palette | None:
    """Return the input's own palette, unless it is a picture that needs a new one."""
    if names_bios_palette(path):
        found: Parsed | Artwork = Parsed(Palette(BIOS_PALETTE), [])
    else:
        found = palette_or_picture(path, options.palette_bits, options.raw_size)
    if isinstance(found, Artwork):
        if (own := _own_palette(found, options)) is None:
            if found.palette is not None:
                notes.append(_REPLACED)
            return None
        found = own
    elif options.method or options.lock or options.reserve:
        raise OptionError("{path}: {method}, {lock} and {reserve} need pictures", path=path)

    notes += found.notes
    palette, key = found.palette, options.key
    if isinstance(key, tuple):
        if not (is_key := entries_of_color(palette, key)).any():
            raise FileError(path, "no entry has the colour of the key")
        key = int(is_key.argmax())
    palette = palette if key is None else palette.keyed(key)
    colors = palette.colors[: options.colors or options.entries]
    transparent = palette.transparent if options.transparent is None else options.transparent
    if transparent is not None and transparent >= len(colors):
        text = "the transparent entry lies past the last"
        notes.append(Note("key-past-end", text, "entry {index}", index=transparent))
        transparent = None
    return Palette(colors, palette.bits, transparent)


def _own_palette(artwork: Artwork, options: Options) -> Parsed | None:
    """Return the picture's palette, unless an option rules it out."""
    asks_for_new = options.method or options.lock or options.reserve or options.background
    if asks_for_new or options.transparent is not None:
        return None
    own = palette_of_picture(artwork, options.palette_bits)
    if own is None or len(own.palette.colors) > (options.colors or options.entries):
        return None
    key = options.key
    return None if isinstance(key, tuple) and not entries_of_color(own.palette, key).any() else own


def _lost_in(format: str, palette: Palette) -> Iterator[Note]:
    if format in ("pal", *LANGUAGES) and not is_widened(palette.rgb8):
        yield Note("palette-rounded", "8-bit colours are rounded to 6 bits")
    if palette.transparent is not None and format in ("pal", "jasc", "gpl", "hex"):
        text = "this format cannot mark the transparent entry"
        yield Note("palette-key-unmarked", text, "entry {index}", index=palette.transparent)
