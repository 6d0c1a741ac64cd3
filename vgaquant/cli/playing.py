"""What `demo` and `run` share: the options for the window and for the files that it leaves."""

import argparse
from collections.abc import Callable, Iterable
from dataclasses import fields
from pathlib import Path

from vgaquant.cli import options
from vgaquant.converter.outputs import refuse_overwriting
from vgaquant.demo.loop import LoopOptions
from vgaquant.demo.window.state import INSPECTOR_VIEWS
from vgaquant.errors import UsageError
from vgaquant.formats.artwork import Size
from vgaquant.formats.disk import format_name
from vgaquant.formats.writers import FORMATS

_SMALLEST_SIDE, _LARGEST_SIDE = 32, 8192
_SUFFIXES = {"screenshot": ".png", "dump": ".png", "record": ".gif"}


def add_window_options(parser: argparse.ArgumentParser, headless_frames: int) -> None:
    add: Callable[..., object] = parser.add_argument_group("window").add_argument
    add("--window", type=_window_size, metavar="WxH", help="the window's size")
    add("--crt", action="store_true", help="look like a tube, with scan lines")
    add("--inspect", choices=INSPECTOR_VIEWS, help="start with this view of the card open")
    add("--headless", action="store_true", help="open no window")
    add(
        "--frames",
        type=options.number_between(1, 10**9),
        metavar="N",
        help=f"stop after N frames (default with no window: {headless_frames})",
    )
    add("--screenshot", type=Path, metavar="WINDOW.png", help="save the whole window at the end")
    add("--dump", type=Path, metavar="FRAME.png", help="save the card's frame at the end")
    add(
        "--dump-indexed",
        type=Path,
        metavar="FILE",
        help="save its DAC indices and the DAC, in any picture format that convert writes",
    )
    add("--record", type=Path, metavar="OUT.gif", help="record the window")


def window_options(
    args: argparse.Namespace, inputs: Iterable[Path], raw_size: Size | None = None
) -> LoopOptions:
    """Return them, if the files that they name can be told apart from each other and `inputs`."""
    chosen = LoopOptions(**{field.name: getattr(args, field.name) for field in fields(LoopOptions)})
    outputs = {}
    for name, path in chosen.files.items():
        if name not in _SUFFIXES:
            paths = FORMATS[format_name(path, None, FORMATS)].paths(path)
        elif path.suffix.lower() == _SUFFIXES[name]:
            paths = [path]
        else:
            raise UsageError(f"{path}: the name must end in {_SUFFIXES[name]}")
        outputs[Path(f"--{name.replace('_', '-')}")] = paths
    if trace := getattr(args, "trace", None):
        outputs[Path("--trace")] = [trace]
    refuse_overwriting(list(inputs), outputs, raw_size)
    return chosen


def _window_size(text: str) -> tuple[int, int]:
    size = options.dimensions(text)
    if min(size) < _SMALLEST_SIDE or max(size) > _LARGEST_SIDE:
        expected = f"expected sides from {_SMALLEST_SIDE} to {_LARGEST_SIDE}"
        raise argparse.ArgumentTypeError(f"{expected}: {text!r}")
    return size
