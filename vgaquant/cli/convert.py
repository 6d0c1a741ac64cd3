"""The command `vgaquant convert`."""

import argparse

from vgaquant.cli import options
from vgaquant.cli.batch import ConsoleRunner
from vgaquant.cli.console import Notes
from vgaquant.cli.options import parser_of
from vgaquant.converter.batch import ConversionBatch
from vgaquant.formats.disk import STANDARD_STREAM, as_path
from vgaquant.formats.writers import FORMATS, LAYOUTS


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("inputs", nargs="+", metavar="INPUT", help="pictures, folders, wildcards, or - for a pipe")
    add("-o", "--output", required=True, metavar="FILE|FOLDER|-")
    formats = f"{', '.join(FORMATS)} (default: by extension; pcx for a folder)"
    add("--format", metavar="EXT", help=formats)
    cycle = "add a cycling range to an lbm, at so many steps a second; negative runs down"
    add("--cycle", type=parser_of("cycle"), action="extend", metavar="FIRST-LAST:STEPS", help=cycle)
    copper = "in a 16-colour --mode, change a palette entry on each row, for hundreds of colours"
    add("--copper", action="store_true", help=copper)
    options.add_quiet_option(parser)
    options.add_fitting_options(parser, "the mode's, or 320x200")

    add = parser.add_argument_group("sprites, tiles and fonts").add_argument
    add("--cells", type=parser_of("cells"), metavar="WxH", help="cut a sheet into cells")
    add("--map", type=as_path, metavar="FILE", help="store equal cells once, and write their map")
    add("--layout", choices=LAYOUTS, help="of the bytes in raw, h and inc (default: rows)")
    add("--no-palette", action="store_true", help="leave the palette out of raw, h and inc")

    group = parser.add_argument_group("animation")
    rate = "join pictures at this rate, or resample a clip"
    group.add_argument("--fps", type=parser_of("fps"), metavar="N", help=rate)
    add = group.add_mutually_exclusive_group().add_argument
    add("--frame", type=parser_of("frame"), metavar="N", help="take this one alone; the first is 1")
    add("--each-frame", action="store_true", help="write numbered stills on one palette")

    options.add_source_options(parser)
    options.add_quantizer_options(parser)
    add = options.add_palette_options(parser).add_argument
    add("--palette", type=as_path, metavar="FILE|vga", help="map to this palette, or the BIOS's")
    add("--shared-palette", action="store_true", help="one palette for all inputs")


def run(args: argparse.Namespace) -> int:
    runner, notes = ConsoleRunner(quiet=args.quiet), Notes()
    batch = ConversionBatch(args.inputs, args.output, options.converter_options(args), runner)
    output, is_folder, format = batch.destination
    options.spare_the_terminal(output, format)

    count = 0
    summary: list[str] = []
    for result in batch.results():
        notes.add(result.notes, result.source)
        count, summary = count + 1, summary or [str(result)]
    if is_folder and count + runner.failures > 1:
        summary = [f"{count} converted into {output}, {runner.failures} failed"]
    if not args.quiet:
        notes.say(*summary, beside=args.map if args.map == STANDARD_STREAM else output)
    return runner.status
