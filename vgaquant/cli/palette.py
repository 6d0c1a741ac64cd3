"""The command `vgaquant palette`."""

import argparse
from functools import partial
from pathlib import Path

from vgaquant.bios_palette import BIOS_PALETTE
from vgaquant.cli import options
from vgaquant.cli.batch import build_shared_palette
from vgaquant.cli.console import Failures, hushed_libraries
from vgaquant.errors import FileError, UsageError
from vgaquant.formats.disk import blaming, format_name
from vgaquant.formats.loading import load
from vgaquant.formats.palettes.reading import palette_of_picture, palette_or_picture
from vgaquant.formats.palettes.writing import FORMATS, save_palette
from vgaquant.formats.paths import find_pictures
from vgaquant.palette import Palette


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("inputs", nargs="+", metavar="INPUT", help="pictures, or one palette file, or vga")
    add("-o", "--output", type=Path, required=True, metavar="FILE")
    add(
        "--format",
        metavar="EXT",
        help=f"{', '.join(FORMATS)} (default: by extension; pal is raw 6-bit)",
    )
    options.add_quantizer_options(parser)
    options.add_layout_options(parser)


def run(args: argparse.Namespace) -> int:
    format = format_name(args.output, args.format, FORMATS)
    failures = Failures()
    inputs = find_pictures(args.inputs, failures.report)
    options.refuse_overwriting([*inputs, *filter(None, [args.lock])], {args.output: [args.output]})

    palette = _existing_palette(inputs[0], args) if len(inputs) == 1 else None
    if palette is None:
        settings = options.quantizer_options(args) | options.layout_options(args)
        loader = partial(load, alpha=args.transparent is not None)
        _, levels = build_shared_palette(loader, inputs, settings, failures)
        palette = Palette(levels, 6, args.transparent)
    if failures.count and args.output.exists():
        raise FileError(args.output, "left as it was, since some inputs could not be read")
    save_palette(palette, args.output, format)
    print(f"{args.output}: entries 0 to {len(palette.colors) - 1}")
    return failures.status


def _existing_palette(path: Path, args: argparse.Namespace) -> Palette | None:
    """Return the input's own palette, unless it is a picture that needs a new one."""
    wants_new = args.method or args.lock or args.reserve
    if options.names_bios_palette(path):
        palette = Palette(BIOS_PALETTE)
    else:
        with hushed_libraries():
            found = palette_or_picture(path, args.palette_bits)
        if not isinstance(found, Palette):
            with blaming(path):
                own = (
                    None if wants_new or args.transparent is not None else palette_of_picture(found)
                )
            return own if own and len(own.colors) <= (args.colors or 256) else None
        palette = found
        options.mention_guess(path, palette)

    if wants_new:
        raise UsageError(f"{path}: --method, --lock and --reserve need pictures, not a palette")
    colors = palette.colors[: args.colors]
    transparent = palette.transparent if args.transparent is None else args.transparent
    return Palette(colors, palette.bits, transparent if transparent in range(len(colors)) else None)
