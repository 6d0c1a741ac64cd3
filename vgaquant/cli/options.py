"""Flags that several commands share."""

import argparse
import sys
from collections.abc import Callable
from pathlib import Path
from typing import Any

from vgaquant.converter.options import CHECKS, OPTION_NAMES, Options
from vgaquant.converter.resizing import FILTERS, FITS
from vgaquant.errors import UsageError
from vgaquant.formats.disk import STANDARD_STREAM
from vgaquant.formats.source_code import LANGUAGES
from vgaquant.quantizers import DITHERS, EFFORTS, METHODS, REMAPS

_QUANTIZER_OPTIONS = ("colors", "method", "dither", "strength", "effort", "remap")


def parser_of(option: str) -> Callable[[str], Any]:
    """Return the converter's own parser for an option's text, as a `type` for argparse."""

    def parse(text: str) -> Any:
        try:
            return CHECKS[option](text)
        except UsageError as error:
            raise argparse.ArgumentTypeError(str(error)) from None

    return parse


dimensions = parser_of("raw_size")


def number_between(lowest: float, highest: float, kind: type = int) -> Callable[[str], Any]:
    def parse(text: str) -> Any:
        try:
            if lowest <= (number := kind(text)) <= highest:
                return number
        except ValueError:
            pass
        raise argparse.ArgumentTypeError(f"expected a number from {lowest} to {highest}: {text!r}")

    return parse


def converter_options(args: argparse.Namespace) -> Options:
    given = {name: value for name, value in vars(args).items() if value is not None}
    return Options(**{name: given[name] for name in OPTION_NAMES & given.keys()})


def quantizer_options(args: argparse.Namespace) -> dict[str, Any]:
    """Return those that were given, as arguments for `quantize`."""
    return {
        name: value for name in _QUANTIZER_OPTIONS if (value := getattr(args, name)) is not None
    }


def spare_the_terminal(output: Path | None, format: str | None) -> None:
    if output == STANDARD_STREAM and sys.stdout.isatty() and format not in LANGUAGES:
        raise UsageError(f"-o - would write a {format} file to the terminal; redirect it")


def add_quiet_option(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("-q", "--quiet", action="store_true", help="print only errors")


def add_fitting_options(parser: argparse.ArgumentParser, usual_size: str) -> None:
    add = parser.add_argument_group("fitting").add_argument
    modes = "13h, x, 12h, 0dh or any other graphics mode: its size, pixel shape and colours"
    add("--mode", type=parser_of("mode"), metavar="NAME", help=modes)
    sizes = f"auto fits large photographs, and leaves art at its size (default: {usual_size})"
    add("--size", type=parser_of("size"), metavar="WxH|keep|auto", help=sizes)
    add("--fit", choices=FITS, help="add margins, crop or distort (default: contain)")
    filters = "repeat pixels or resample (default: auto, by the picture)"
    add("--filter", choices=FILTERS, help=filters)
    aspects = "1:1 for Mode X sprites (default: by the mode or size)"
    add("--pixel-aspect", type=parser_of("pixel_aspect"), metavar="W:H", help=aspects)


def add_source_options(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument_group("the inputs' pixels").add_argument
    add("--key", type=parser_of("key"), metavar="INDEX|RRGGBB", help="these pixels are clear")
    under = "under flattened alpha and in margins (default: 000000)"
    add("--background", type=parser_of("background"), metavar="RRGGBB", help=under)
    add("--raw-size", type=dimensions, metavar="WxH", help="of bare pixels (default: by length)")


def add_quantizer_options(parser: argparse.ArgumentParser, dither: str = "auto") -> None:
    add = parser.add_argument_group("quantizing").add_argument
    add("--colors", type=parser_of("colors"), metavar="N", help="1 to 256 (default: 256)")
    methods, dithers = ", ".join(METHODS), ", ".join(DITHERS)
    add("--method", choices=METHODS, metavar="NAME", help=f"{methods} (default: median-cut)")
    add("--dither", choices=DITHERS, metavar="NAME", help=f"{dithers} (default: {dither})")
    add("--strength", type=parser_of("strength"), help="of the dither, 0 to 1 (default: 1)")
    add("--effort", choices=EFFORTS, help="how hard median-cut works (default: normal)")
    add("--remap", choices=REMAPS, help="the box that holds a colour, or the nearest entry")


def add_palette_options(parser: argparse.ArgumentParser) -> argparse._ArgumentGroup:
    group = parser.add_argument_group("palette layout")
    add = group.add_argument
    add("--reserve", type=parser_of("reserve"), metavar="0-15,255", help="keep these free")
    clear = "the index that clear pixels get"
    add("--transparent", type=parser_of("transparent"), metavar="INDEX", help=clear)
    locks = "keep these colours, or vga's, from INDEX on, and choose the rest; may be repeated"
    add("--lock", type=parser_of("lock"), action="extend", metavar="FILE[@INDEX]", help=locks)
    only = "which entries of --lock to keep"
    add("--lock-only", type=parser_of("lock_only"), metavar="0-31", help=only)
    depth = "depth of palette files (default: by their format, or a guess)"
    add("--palette-bits", type=int, choices=(6, 8), help=depth)
    return group
