"""Options that several commands share."""

import argparse
import os
import re
from collections.abc import Callable, Iterable, Mapping
from functools import partial
from pathlib import Path
from typing import Any

from vgaquant.bios_palette import BIOS_PALETTE
from vgaquant.checks import rgb_color
from vgaquant.cli.notes import Notes
from vgaquant.converter.fitting import Fitting
from vgaquant.converter.keys import checked_key
from vgaquant.converter.preserve_indices import ROUNDED
from vgaquant.depth import is_widened
from vgaquant.errors import UsageError
from vgaquant.formats.disk import STANDARD_STREAM, as_path
from vgaquant.palette import Palette
from vgaquant.quantizers import DITHERS, EFFORTS, METHODS, REMAPS

_QUANTIZER_OPTIONS = ("colors", "method", "dither", "strength", "effort", "remap")


def number_between(lowest: float, highest: float, kind: type = int) -> Callable[[str], Any]:
    def parse(text: str) -> Any:
        try:
            if lowest <= (number := kind(text)) <= highest:
                return number
        except ValueError:
            pass
        raise argparse.ArgumentTypeError(f"expected a number from {lowest} to {highest}: {text!r}")

    return parse


def dimensions(text: str) -> tuple[int, int]:
    if not (match := re.fullmatch(r"([1-9][0-9]{0,4})[xX]([1-9][0-9]{0,4})", text)):
        raise argparse.ArgumentTypeError(f"expected a size such as 320x200: {text!r}")
    return int(match[1]), int(match[2])


def index_ranges(text: str) -> list[int]:
    indices: list[int] = []
    for part in text.split(","):
        match = re.fullmatch(r"\s*([0-9]{1,3})(?:-([0-9]{1,3}))?\s*", part)
        if not match or not int(match[1]) <= int(match[2] or match[1]) <= 255:
            raise argparse.ArgumentTypeError(f"expected indices such as 0-15,255: {text!r}")
        indices += range(int(match[1]), int(match[2] or match[1]) + 1)
    return indices


def add_source_options(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument_group("the inputs' pixels").add_argument
    add("--key", type=_checked(checked_key), metavar="INDEX|RRGGBB", help="these pixels are clear")
    add(
        "--background",
        type=_checked(partial(rgb_color, "background")),
        metavar="RRGGBB",
        help="under flattened alpha and in margins (default: 000000)",
    )
    add("--raw-size", type=dimensions, metavar="WxH", help="of bare pixels (default: by length)")


def source_options(args: argparse.Namespace, layout: Mapping[str, Any]) -> Fitting:
    """Return them as a fitting that leaves the size alone."""
    return Fitting(
        alpha=layout["transparent"] is not None,
        key=args.key,
        background=args.background,
        raw_size=args.raw_size,
        use_mask=args.transparent is not None,
        raw_palette=layout.get("palette"),
    )


def _checked(check: Callable[[str], Any]) -> Callable[[str], Any]:
    def parse(text: str) -> Any:
        try:
            return check(text)
        except UsageError as error:
            raise argparse.ArgumentTypeError(str(error)) from None

    return parse


def add_quantizer_options(parser: argparse.ArgumentParser, dither: str = "auto") -> None:
    add = parser.add_argument_group("quantizing").add_argument
    add("--colors", type=number_between(1, 256), metavar="N", help="1 to 256 (default: 256)")
    add(
        "--method",
        choices=METHODS,
        metavar="NAME",
        help=f"{', '.join(METHODS)} (default: median-cut)",
    )
    add(
        "--dither",
        choices=DITHERS,
        metavar="NAME",
        help=f"{', '.join(DITHERS)} (default: {dither})",
    )
    add("--strength", type=number_between(0, 1, float), help="of the dither, 0 to 1 (default: 1)")
    add("--effort", choices=EFFORTS, help="how hard median-cut works (default: normal)")
    add("--remap", choices=REMAPS, help="the box that holds a colour, or the nearest entry")


def quantizer_options(args: argparse.Namespace) -> dict[str, Any]:
    """Return those that were given, as arguments for `quantize`."""
    return {
        name: value for name in _QUANTIZER_OPTIONS if (value := getattr(args, name)) is not None
    }


def add_layout_options(parser: argparse.ArgumentParser) -> Callable[..., object]:
    """Returns the function that adds more options to the same group."""
    add = parser.add_argument_group("palette layout").add_argument
    add("--reserve", type=index_ranges, default=[], metavar="0-15,255", help="keep these free")
    add(
        "--transparent",
        type=number_between(0, 255),
        metavar="INDEX",
        help="the index that clear pixels get",
    )
    add("--lock", type=as_path, metavar="FILE|vga", help="keep these colours, and choose the rest")
    add("--lock-only", type=index_ranges, metavar="0-31", help="which entries of --lock to keep")
    add(
        "--palette-bits",
        type=int,
        choices=(6, 8),
        help="depth of palette files (default: by their format, or a guess)",
    )
    return add


def layout_options(
    args: argparse.Namespace, notes: Notes, palette: Path | None = None
) -> dict[str, Any]:
    """Return them as arguments for `quantize` and `build_palette`."""
    if args.lock is None and args.lock_only is not None:
        raise UsageError("--lock-only needs --lock")
    options: dict[str, Any] = {"reserve": args.reserve}
    marked = None
    if path := palette or args.lock:
        given = options["palette" if palette else "locked"] = _read(path, args.palette_bits, notes)
        marked = given.transparent
    if args.lock_only is not None:
        if max(args.lock_only) >= len(given.colors):
            raise UsageError(f"{args.lock}: there is no entry {max(args.lock_only)} to lock")
        options["locked"] = {index: given.dac6[index] for index in args.lock_only}
        marked = marked if marked in args.lock_only else None
    if marked is not None:
        options["reserve"] = [*args.reserve, marked]
    return options | {"transparent": _transparent_index(args, marked)}


def _transparent_index(args: argparse.Namespace, marked: int | None) -> int | None:
    """The user's word, then the entry `marked` in a palette file, then the key's own index."""
    if args.transparent is not None:
        return args.transparent
    if args.key is None:
        return None if args.background else marked
    if marked is not None:
        return marked
    return args.key if isinstance(args.key, int) else 0


def names_bios_palette(path: Path) -> bool:
    return str(path).lower() == "vga" and not path.is_file()


def _read(path: Path, bits: int | None, notes: Notes) -> Palette:
    if names_bios_palette(path):
        return Palette(BIOS_PALETTE)
    from vgaquant.formats.palettes.reading import read_palette  # most conversions read none

    palette, its_notes = read_palette(path, bits)
    notes.add(path, its_notes + [ROUNDED] * (not is_widened(palette.rgb8)))
    return palette


def refuse_overwriting(inputs: Iterable[Path], outputs: Mapping[Path, Iterable[Path]]) -> None:
    """Refuse two inputs with one output, or an output that is an input by any name."""
    identities = {identity for path in inputs if (identity := _identity(path))}
    makers: dict[str, Path] = {}
    for source, paths in outputs.items():
        for number, path in enumerate(paths):
            if _identity(path) in identities:
                why = ", with the palette that goes beside raw pixels" if number else ""
                raise UsageError(f"{path}: refusing to overwrite an input{why}")
            # DOS, Windows and macOS do not tell upper case from lower.
            if (other := makers.setdefault(str(path).casefold(), source)) != source:
                raise UsageError(f"{path}: both {other} and {source} would be written here")


def _identity(path: Path) -> tuple[int, int] | str | None:
    if path == STANDARD_STREAM:
        return None
    try:
        status = path.stat()
    except OSError:
        return None
    return (status.st_dev, status.st_ino) if status.st_ino else os.path.realpath(path)
