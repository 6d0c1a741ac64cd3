"""The command `vgaquant palette`."""

import argparse
from collections.abc import Iterator
from pathlib import Path

from vgaquant.bios_palette import BIOS_PALETTE
from vgaquant.cli import options
from vgaquant.cli.console import Failures, hushed_libraries
from vgaquant.cli.notes import Notes
from vgaquant.cli.sharing import share_palette
from vgaquant.converter.keys import entries_of_color
from vgaquant.depth import is_widened
from vgaquant.errors import FileError, UsageError
from vgaquant.formats.artwork import Artwork
from vgaquant.formats.disk import as_path, blaming, format_name
from vgaquant.formats.palettes import Parsed
from vgaquant.formats.palettes.reading import palette_of_picture, palette_or_picture
from vgaquant.formats.palettes.writing import FORMATS, save_palette
from vgaquant.formats.paths import find_pictures
from vgaquant.notes import Note
from vgaquant.palette import Palette
from vgaquant.pixels import Color

_REPLACED = Note(
    "", "its own palette is not taken: a new one is built for its frames and the options"
)


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("inputs", nargs="+", metavar="INPUT", help="pictures, or one palette file, or vga")
    add("-o", "--output", type=as_path, required=True, metavar="FILE|-")
    add(
        "--format",
        metavar="EXT",
        help=f"{', '.join(FORMATS)} (default: by extension; pal is raw 6-bit)",
    )
    options.add_source_options(parser)
    options.add_quantizer_options(parser)
    options.add_layout_options(parser)


def run(args: argparse.Namespace) -> int:
    format = format_name(args.output, args.format, FORMATS)
    failures, notes = Failures(), Notes()
    inputs = find_pictures(args.inputs, failures.report, args.raw_size)
    options.refuse_overwriting([*inputs, *filter(None, [args.lock])], {args.output: [args.output]})

    palette = _existing_palette(inputs[0], args, notes) if len(inputs) == 1 else None
    if palette is None:
        settings = options.quantizer_options(args) | options.layout_options(args, notes)
        fitting = options.source_options(args, settings)
        readable, settings = share_palette(fitting, inputs, settings, failures, notes)
        if not readable:
            return failures.status
        palette = Palette(settings["palette"], 6, settings["transparent"])
    if failures.count and args.output.exists():
        raise FileError(args.output, "left as it was, since some inputs could not be read")
    save_palette(palette, args.output, format)
    notes.add(args.output, _lost_in(format, palette))
    notes.say(args.output, f"{args.output}: entries 0 to {len(palette.colors) - 1}")
    return failures.status


def _existing_palette(path: Path, args: argparse.Namespace, notes: Notes) -> Palette | None:
    """Return the input's own palette, unless it is a picture that needs a new one."""
    if options.names_bios_palette(path):
        found: Parsed | Artwork = Parsed(Palette(BIOS_PALETTE), [])
    else:
        with hushed_libraries(), blaming(path):
            found = palette_or_picture(path, args.palette_bits, args.raw_size)
    if isinstance(found, Artwork):
        with blaming(path):
            own = _unless_ruled_out(found, args)
            notes.add(path, [_REPLACED] * (own is None and found.palette is not None))
        if own is None:
            return None
        found = own
    elif args.method or args.lock or args.reserve:
        raise UsageError(f"{path}: --method, --lock and --reserve need pictures")

    notes.add(path, found.notes)
    palette = found.palette
    if args.key is not None:
        key = args.key if isinstance(args.key, int) else _entry_of(palette, args.key, path)
        palette = palette.keyed(key)
    colors = palette.colors[: args.colors]
    transparent = palette.transparent if args.transparent is None else args.transparent
    if transparent is not None and transparent >= len(colors):
        notes.add(
            path, [Note("", "the transparent entry lies past the last", f"entry {transparent}")]
        )
        transparent = None
    return Palette(colors, palette.bits, transparent)


def _unless_ruled_out(artwork: Artwork, args: argparse.Namespace) -> Parsed | None:
    if args.method or args.lock or args.reserve or args.background or args.transparent is not None:
        return None
    own = palette_of_picture(artwork, args.palette_bits)
    if own is None or len(own.palette.colors) > (args.colors or 256):
        return None
    lacks_key = isinstance(args.key, tuple) and not entries_of_color(own.palette, args.key).any()
    return None if lacks_key else own


def _entry_of(palette: Palette, color: Color, path: Path) -> int:
    if not (is_key := entries_of_color(palette, color)).any():
        raise FileError(path, "no entry has the colour that --key names")
    return int(is_key.argmax())


def _lost_in(format: str, palette: Palette) -> Iterator[Note]:
    if format == "pal" and not is_widened(palette.rgb8):
        yield Note("", "8-bit colours are rounded to 6 bits (any other --format holds all 8)")
    if palette.transparent is not None and format not in ("act", "png"):
        text = "this format cannot mark the transparent entry (--format act can)"
        yield Note("", text, f"entry {palette.transparent}")
