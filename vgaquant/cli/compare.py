"""The command `vgaquant compare`."""

import argparse
import json
import math
import time
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from tabulate import tabulate

from vgaquant.cli import options
from vgaquant.cli.console import DONE, hushed_libraries
from vgaquant.converter.loading import load
from vgaquant.converter.outputs import refuse_overwriting
from vgaquant.errors import UsageError
from vgaquant.formats.contact_sheet import Tile, contact_sheet
from vgaquant.formats.disk import as_path, write_files
from vgaquant.formats.pixel_aspect import MODE_13H
from vgaquant.measure import psnr, worst_error
from vgaquant.picture import IndexedPicture
from vgaquant.pipeline import quantize
from vgaquant.pixels import Rgb8, pack
from vgaquant.quantizers import METHODS

_HEADINGS = {
    "method": "method",
    "colors": "DAC colours",
    "psnr": "PSNR dB",
    "worst_error": "worst error",
    "dac_cost": "6-bit cost dB",
    "ms": "time ms",
}


class _Trial(NamedTuple):
    figures: dict[str, Any]
    picture: IndexedPicture | None


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("picture", type=as_path, metavar="PICTURE")
    parser.add_argument("-o", "--output", type=Path, metavar="SHEET.png", help="a contact sheet")
    parser.add_argument("--json", action="store_true", help="print JSON in place of the table")
    options.add_quantizer_options(parser, dither="none")


def run(args: argparse.Namespace) -> int:
    if args.output:
        if args.output.suffix.lower() != ".png":
            raise UsageError(f"{args.output}: the sheet is a PNG, so its name must end in .png")
        refuse_overwriting([args.picture], {args.picture: [args.output]})
    with hushed_libraries():
        rgb8 = load(args.picture, MODE_13H)
    settings = {"colors": 256, "dither": "none"} | options.quantizer_options(args)
    settings.pop("method", None)
    methods = dict.fromkeys(["median-cut", args.method]) if args.method else METHODS
    results = [_measure(rgb8, method, settings) for method in methods]

    subject = f"320x200, {settings['colors']} colours, dither {settings['dither']}"
    if args.output:
        _draw_sheet(args.output, rgb8, [args.picture.name, subject], results)
    if args.json:
        rows = [{key: _finite(value) for key, value in row.items()} for row, _ in results]
        print(json.dumps({"picture": str(args.picture), **settings, "methods": rows}, indent=2))
    else:
        print(f"{args.picture}: {subject}\n\n{_table(results)}")
    return DONE


def _measure(rgb8: Rgb8, method: str, settings: dict[str, Any]) -> _Trial:
    try:
        # First, so that the timed run finds the method's tables made.
        at_8_bits = psnr(rgb8, quantize(rgb8, method=method, dac_bits=8, **settings).to_rgb())
    except UsageError as error:
        return _Trial({"method": method, "error": str(error)}, None)
    start = time.perf_counter()
    picture = quantize(rgb8, method=method, **settings)
    seconds = time.perf_counter() - start
    shown = picture.to_rgb()
    at_6_bits = psnr(rgb8, shown)
    figures = {
        "method": method,
        "colors": len(np.unique(pack(shown))),
        "psnr": round(at_6_bits, 2),
        "worst_error": worst_error(rgb8, shown),
        "dac_cost": 0.0 if at_8_bits == at_6_bits else round(at_8_bits - at_6_bits, 2),
        "ms": round(1000 * seconds, 2),
    }
    return _Trial(figures, picture)


def _finite(value: object) -> object:
    """JSON has no infinity, which is the PSNR of an exact picture."""
    return None if isinstance(value, float) and math.isinf(value) else value


def _table(results: list[_Trial]) -> str:
    rows = [[figures.get(key) for key in _HEADINGS] for figures, _ in results]
    table = tabulate(rows, list(_HEADINGS.values()), floatfmt=".2f", missingval="-")
    refusals = [figures["error"] for figures, picture in results if picture is None]
    return "\n".join([table, "", *refusals]).rstrip()


def _draw_sheet(path: Path, rgb8: Rgb8, heading: list[str], results: list[_Trial]) -> None:
    def remark(figures: dict[str, Any]) -> str:
        return figures.get("error") or f"{figures['colors']} colours, {figures['psnr']:.1f} dB"

    tiles = [Tile(figures["method"], remark(figures), picture) for figures, picture in results]
    write_files({path: contact_sheet(rgb8, heading, tiles)})
