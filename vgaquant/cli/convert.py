"""The command `vgaquant convert`."""

import argparse
import os
import re
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from vgaquant.cli import options
from vgaquant.cli.batch import build_shared_palette, run_batch
from vgaquant.cli.console import Failures
from vgaquant.errors import UsageError
from vgaquant.formats.disk import blaming, format_name
from vgaquant.formats.fitting import FITS, MODE_13H
from vgaquant.formats.loading import load, load_art_or_pixels
from vgaquant.formats.paths import find_pictures, is_wildcard
from vgaquant.formats.writers import FORMATS, save
from vgaquant.measure import psnr
from vgaquant.picture import IndexedPicture, over_black
from vgaquant.pipeline import quantize

_FOLDER_FORMAT = "pcx"


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("inputs", nargs="+", metavar="INPUT", help="pictures, folders or wildcards")
    add("-o", "--output", required=True, metavar="FILE|FOLDER")
    add(
        "--format",
        metavar="EXT",
        help=f"{', '.join(FORMATS)} (default: by extension; pcx for a folder)",
    )
    add("--size", type=_size, default=MODE_13H, metavar="WxH|keep", help="(default: 320x200)")
    add(
        "--fit",
        choices=FITS,
        default="contain",
        help="add margins, crop or distort (default: contain)",
    )
    add(
        "--pixel-aspect",
        type=_ratio,
        metavar="W:H",
        help="1:1 for Mode X sprites (default: by the size)",
    )
    options.add_quantizer_options(parser)
    add_to_layout = options.add_layout_options(parser)
    add_to_layout(
        "--palette", type=Path, metavar="FILE|vga", help="map to this palette, or the BIOS's"
    )
    add_to_layout("--shared-palette", action="store_true", help="one palette for all inputs")


def run(args: argparse.Namespace) -> int:
    if args.palette and (args.shared_palette or args.lock):
        raise UsageError("--palette leaves nothing for --shared-palette or --lock to choose")
    failures = Failures()
    inputs = find_pictures(args.inputs, failures.report)
    folder, format, outputs = _plan_outputs(args, inputs)
    options.refuse_overwriting(
        [*inputs, *filter(None, (args.palette, args.lock))],
        {source: FORMATS[format].paths(path) for source, path in outputs.items()},
    )

    settings = options.quantizer_options(args) | options.layout_options(args)
    if args.palette:
        settings["palette"] = options.read_palette(args.palette, args.palette_bits)
    quantize(np.zeros((1, 1, 3), np.uint8), **settings)  # refuses wrong options before any work

    fitting = {"size": args.size, "fit": args.fit, "pixel_aspect": args.pixel_aspect}
    if args.shared_palette:
        loader = partial(load, **fitting, alpha=args.transparent is not None)
        inputs, shared = build_shared_palette(loader, inputs, settings, failures)
        settings |= {"palette": shared, "locked": None, "colors": 256}
    if folder and inputs:
        with blaming(folder):
            folder.mkdir(parents=True, exist_ok=True)

    job = _Conversion(folder, Path(args.output), format, fitting, settings)
    summaries = [summary for _, summary in run_batch(job, inputs, failures, "converting")]
    if folder and len(summaries) + failures.count > 1:
        print(f"{len(summaries)} converted into {folder}, {failures.count} failed")
    elif summaries:
        print(summaries[0])
    return failures.status


@dataclass(frozen=True)
class _Conversion:
    folder: Path | None
    file: Path
    format: str
    fitting: dict[str, Any]
    settings: dict[str, Any]

    def __call__(self, source: Path) -> str:
        transparent = self.settings["transparent"]
        art, pixels = load_art_or_pixels(source, **self.fitting, transparent=transparent)
        if art is not None and self._may_keep(art):
            picture, quality = art, "indices and palette kept"
            shows_key = transparent is None and not FORMATS[self.format].marks_transparency
            if art.transparent is not None and shows_key:
                picture = over_black(art)
                quality += f", but the transparent entry {art.transparent} is black"
        else:
            picture = quantize(pixels, **self.settings)
            seen = ... if transparent is None else picture.indices != transparent
            original, shown = pixels[..., :3][seen], picture.to_rgb()[seen]
            exact = np.array_equal(original, shown)
            quality = "exact" if exact else f"PSNR {psnr(original, shown):.1f} dB"
            if transparent is not None and transparent not in picture.indices:
                quality += f"; no pixel is transparent, so none has index {transparent}"

        output = _name_in(self.folder, source, self.format) if self.folder else self.file
        save(picture, output, self.format)
        height, width = picture.indices.shape
        names = " and ".join(map(str, FORMATS[self.format].paths(output)))
        count = len(_indices_used(picture))
        return f"{names}: {width}x{height}, {count} colour{'s' * (count > 1)}, {quality}"

    def _may_keep(self, art: IndexedPicture) -> bool:
        if any(self.settings.get(name) is not None for name in ("method", "palette", "locked")):
            return False
        used = _indices_used(art)
        reserved = set(self.settings["reserve"]) - {self.settings["transparent"]}
        return len(used) <= self.settings.get("colors", 256) and not used & reserved


def _indices_used(picture: IndexedPicture) -> set[int]:
    used = np.zeros(256, bool)
    used[picture.indices] = True
    return set(np.flatnonzero(used).tolist())


def _plan_outputs(
    args: argparse.Namespace, inputs: list[Path]
) -> tuple[Path | None, str, dict[Path, Path]]:
    """Return the output folder if there is one, the format, and each input's output."""
    if args.output in ("", "-"):
        raise UsageError("-o needs the name of a file or folder")
    output = Path(args.output)
    is_folder = os.path.isdir(output) or args.output.endswith(("/", os.sep)) or not output.suffix  # noqa: PTH112
    first = args.inputs[0]
    names_many = len(args.inputs) > 1 or is_wildcard(first) or os.path.isdir(first)  # noqa: PTH112
    if not is_folder and names_many and output.suffix[1:].lower() not in FORMATS:
        is_folder = True
    if is_folder:
        format = format_name(output, args.format or _FOLDER_FORMAT, FORMATS)
        return output, format, {source: _name_in(output, source, format) for source in inputs}
    return None, format_name(output, args.format, FORMATS), dict.fromkeys(inputs, output)


def _name_in(folder: Path, source: Path, format: str) -> Path:
    return folder / (source.stem + FORMATS[format].suffix)


def _size(text: str) -> tuple[int, int] | None:
    return None if text == "keep" else options.dimensions(text)


def _ratio(text: str) -> float:
    if not (match := re.fullmatch(r"([1-9][0-9]{0,3}):([1-9][0-9]{0,3})", text)):
        raise argparse.ArgumentTypeError(f"expected a ratio such as 5:6: {text!r}")
    return int(match[1]) / int(match[2])
