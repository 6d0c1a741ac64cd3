"""The command `vgaquant table`."""

import argparse
from pathlib import Path

from vgaquant.cli import options
from vgaquant.cli.console import DONE, Notes, hushed_libraries
from vgaquant.converter.tables import FORMATS, table
from vgaquant.formats.disk import as_path


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("palette", type=as_path, metavar="PALETTE", help="a palette file, a picture, or vga")
    add("-o", "--output", type=as_path, required=True, metavar="FILE|-")
    add("--format", metavar="EXT", help=f"{', '.join(FORMATS)} (default: by extension, or raw)")
    options.add_quiet_option(parser)

    group = parser.add_argument_group("the kind of table")
    add = group.add_mutually_exclusive_group(required=True).add_argument
    shades = "N rows, from the colours as they are down to black"
    add("--shade", type=options.number_between(2, 256), metavar="N", help=shades)
    blends = "256 rows: so much of the row's colour over the column's"
    add("--blend", type=options.number_between(0, 100, float), metavar="PERCENT", help=blends)
    group.add_argument("--toward", metavar="RRGGBB", help="shade to this colour, for light or fog")

    add = parser.add_argument_group("palette layout").add_argument
    held = "no other entry turns into these, and they are not shaded"
    add("--reserve", type=options.parser_of("reserve"), default=(), metavar="0-15,255", help=held)
    clear = "the index of no pixel"
    add("--transparent", type=options.parser_of("transparent"), metavar="INDEX", help=clear)
    depth = "depth of the palette file (default: by its format, or a guess)"
    add("--palette-bits", type=int, choices=(6, 8), help=depth)


def run(args: argparse.Namespace) -> int:
    output: Path = args.output
    options.spare_the_terminal(output, args.format or "raw")
    names = ("shade", "toward", "blend", "reserve", "transparent", "palette_bits", "format")
    with hushed_libraries():
        result = table(args.palette, output, **{name: getattr(args, name) for name in names})
    if not args.quiet:
        notes = Notes()
        notes.add(result.notes, output)
        notes.say(f"{output}: {len(result.indices)} rows of 256", beside=output)
    return DONE
