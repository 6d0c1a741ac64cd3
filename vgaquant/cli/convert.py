"""The command `vgaquant convert`: from its arguments to a `Conversion`, run over every input."""

import argparse
import os
import re
import sys
from collections import Counter
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from vgaquant.cli import options
from vgaquant.cli.animate import Job, add_frame_options, joins
from vgaquant.cli.batch import run_batch
from vgaquant.cli.console import Failures
from vgaquant.cli.conversion import Conversion
from vgaquant.cli.modes import add_mode_option, screen_of, within_mode
from vgaquant.cli.notes import Notes
from vgaquant.cli.sharing import share_palette
from vgaquant.converter.frame_source import in_natural_order
from vgaquant.converter.resizing import FILTERS, FITS
from vgaquant.errors import UsageError
from vgaquant.formats.disk import STANDARD_STREAM, as_path, blaming, format_name, is_device
from vgaquant.formats.paths import find_pictures, is_wildcard
from vgaquant.formats.source_code import significant_name
from vgaquant.formats.writers import FORMATS
from vgaquant.notes import Note
from vgaquant.palette import Cycle
from vgaquant.picture import MOST_STEPS_PER_SECOND
from vgaquant.pipeline import quantize

_FOLDER_FORMAT = "pcx"


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("inputs", nargs="+", metavar="INPUT", help="pictures, folders, wildcards, or - for a pipe")
    add("-o", "--output", required=True, metavar="FILE|FOLDER|-")
    add(
        "--format",
        metavar="EXT",
        help=f"{', '.join(FORMATS)} (default: by extension; pcx for a folder)",
    )
    add(
        "--cycle",
        type=_cycle,
        action="append",
        default=[],
        metavar="FIRST-LAST:STEPS",
        help="add a cycling range to an lbm, at so many steps a second; negative runs down",
    )
    add = parser.add_argument_group("fitting").add_argument
    add_mode_option(add)
    add("--size", type=_size, metavar="WxH|keep", help="(default: the mode's, or 320x200)")
    add(
        "--fit",
        choices=FITS,
        default="contain",
        help="add margins, crop or distort (default: contain)",
    )
    add(
        "--filter",
        choices=FILTERS,
        default="auto",
        help="repeat pixels or resample (default: auto, by the picture)",
    )
    add(
        "--pixel-aspect",
        type=_ratio,
        metavar="W:H",
        help="1:1 for Mode X sprites (default: by the mode or size)",
    )
    add_frame_options(parser)
    options.add_source_options(parser)
    options.add_quantizer_options(parser)
    add_to_layout = options.add_layout_options(parser)
    add_to_layout(
        "--palette", type=as_path, metavar="FILE|vga", help="map to this palette, or the BIOS's"
    )
    add_to_layout("--shared-palette", action="store_true", help="one palette for all inputs")


def run(args: argparse.Namespace) -> int:
    failures, notes = Failures(), Notes()
    job = _conversion(args, notes)
    wants_videos = job.format in ("flc", "fli")
    inputs = find_pictures(args.inputs, failures.report, args.raw_size, videos=wants_videos)
    read = (*inputs, *filter(None, (args.palette, args.lock)))
    is_joined = joins(args, job, inputs)
    if not args.each_frame:  # whose names depend on how many frames there are
        sources = inputs[:1] if is_joined else inputs
        options.refuse_overwriting(
            read, {source: FORMATS[job.format].paths(job.output_for(source)) for source in sources}
        )
    if args.shared_palette:
        inputs, settings = share_palette(job.fitting, inputs, job.settings, failures)
        job = replace(job, settings=settings)
    joined = tuple(in_natural_order(inputs)) if is_joined else ()
    if is_joined:  # an animation with frames missing is not what was asked for
        inputs = [] if failures.count else [_name_of_sequence(args.inputs[0], joined)]
    if job.into_folder and inputs:
        with blaming(job.output):
            job.output.mkdir(parents=True, exist_ok=True)

    summaries = []
    whole_job = Job(job, args.fps, args.frame, args.each_frame, joined, read * args.each_frame)
    for source, report in run_batch(whole_job, inputs, failures, "converting"):
        notes.add(source, report.notes)
        summaries.append(report.summary)
    if job.format == "h":
        _note_shared_names([job.output_for(source) for source in inputs], notes)
    if job.into_folder and len(summaries) + failures.count > 1:
        summaries = [f"{len(summaries)} converted into {job.output}, {failures.count} failed"]
    notes.say(job.output, *summaries)
    return failures.status


def _conversion(args: argparse.Namespace, notes: Notes) -> Conversion:
    """Refuses wrong options before any work."""
    output, into_folder, format = _destination(args)
    if args.cycle and not FORMATS[format].holds_cycles:
        raise UsageError(f"--cycle needs the format lbm, as {format} holds no cycling ranges")
    settings = within_mode(args, format, _settings(args, notes))
    quantize(np.zeros((1, 1, 3), np.uint8), **settings)
    size, pixel_aspect, bits = screen_of(args.mode)
    fitting = replace(
        options.source_options(args, settings),
        size=None if args.size == "keep" else args.size or size,
        fit=args.fit,
        pixel_aspect=args.pixel_aspect or pixel_aspect,
        filter=args.filter,
    )
    return Conversion(output, into_folder, format, fitting, settings, bits, tuple(args.cycle))


def _settings(args: argparse.Namespace, notes: Notes) -> dict[str, Any]:
    if args.palette and (args.shared_palette or args.lock):
        raise UsageError("--palette leaves nothing for --shared-palette or --lock to choose")
    return options.quantizer_options(args) | options.layout_options(args, notes, args.palette)


def _destination(args: argparse.Namespace) -> tuple[Path, bool, str]:
    """Return the output, whether it is a folder, and the format."""
    if not args.output:
        raise UsageError("-o needs the name of a file or folder")
    output = as_path(args.output)
    if output == STANDARD_STREAM:
        format = format_name(output, args.format, FORMATS)
        if sys.stdout.isatty() and format not in ("h", "inc", "asm"):
            raise UsageError(f"-o - would write a {format} file to the terminal; redirect it")
        return output, False, format
    if args.format and is_device(output):
        return output, False, format_name(output, args.format, FORMATS)
    is_folder = os.path.isdir(output) or args.output.endswith(("/", os.sep)) or not output.suffix  # noqa: PTH112
    first = args.inputs[0]
    names_many = len(args.inputs) > 1 or is_wildcard(first) or os.path.isdir(first)  # noqa: PTH112
    if is_folder or (names_many and output.suffix[1:].lower() not in FORMATS):
        return output, True, format_name(output, args.format or _FOLDER_FORMAT, FORMATS)
    return output, False, format_name(output, args.format, FORMATS)


def _name_of_sequence(first_name: str, pictures: tuple[Path, ...]) -> Path:
    """A folder of frames goes by its own name, and other frames by the first one's."""
    folder = Path(first_name)
    return (folder if folder.name else folder.resolve()) if folder.is_dir() else pictures[0]


def _note_shared_names(headers: list[Path], notes: Notes) -> None:
    counts = Counter(significant_name(path.stem) for path in headers)
    text = (
        "their C names do not differ within 31 characters, so no program can use both; rename one"
    )
    for path in headers:
        notes.add(path, [Note("", text)] * (counts[significant_name(path.stem)] > 1))


def _size(text: str) -> tuple[int, int] | str:
    return text if text == "keep" else options.dimensions(text)


def _ratio(text: str) -> float:
    if not (match := re.fullmatch(r"([1-9][0-9]{0,3}):([1-9][0-9]{0,3})", text)):
        raise argparse.ArgumentTypeError(f"expected a ratio such as 5:6: {text!r}")
    return int(match[1]) / int(match[2])


def _cycle(text: str) -> Cycle:
    match = re.fullmatch(r"([0-9]{1,3})-([0-9]{1,3}):(-?[0-9]{0,3}\.?[0-9]{1,6})", text)
    if not match or not int(match[1]) < int(match[2]) <= 255:
        raise argparse.ArgumentTypeError(f"expected a range and a speed such as 32-47:10: {text!r}")
    if not 0.01 <= abs(steps := float(match[3])) <= MOST_STEPS_PER_SECOND:
        raise argparse.ArgumentTypeError(
            f"expected 0.01 to {MOST_STEPS_PER_SECOND} steps a second, up or down: {text!r}"
        )
    return Cycle(int(match[1]), int(match[2]), steps)
