"""The command `vgaquant palette`."""

import argparse

from vgaquant.cli import options
from vgaquant.cli.batch import ConsoleRunner
from vgaquant.cli.console import Notes
from vgaquant.converter.palettes import make_palette
from vgaquant.formats.disk import as_path
from vgaquant.formats.palettes.writing import FORMATS


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("inputs", nargs="+", metavar="INPUT", help="pictures, or one palette file, or vga")
    add("-o", "--output", type=as_path, required=True, metavar="FILE|-")
    formats = f"{', '.join(FORMATS)} (default: by extension; pal is raw 6-bit)"
    add("--format", metavar="EXT", help=formats)
    options.add_quiet_option(parser)
    options.add_fitting_options(parser, "auto")
    options.add_source_options(parser)
    options.add_quantizer_options(parser)
    options.add_palette_options(parser)


def run(args: argparse.Namespace) -> int:
    runner, notes = ConsoleRunner(quiet=args.quiet), Notes()
    result = make_palette(args.inputs, args.output, options.converter_options(args), runner)
    if result and not args.quiet:
        notes.add(result.notes, args.output)
        last = len(result.palette.colors) - 1
        notes.say(f"{args.output}: entries 0 to {last}", beside=args.output)
    return runner.status
