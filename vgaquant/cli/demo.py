"""The command `vgaquant demo`."""

import argparse
from pathlib import Path

from vgaquant.cli import options
from vgaquant.cli.console import FAILED, Failures
from vgaquant.demo.loop import Options, run_demo
from vgaquant.demo.scenes import SCENES
from vgaquant.driver import MODES
from vgaquant.errors import UsageError
from vgaquant.formats.finding import find_pictures

_SCREEN_SIZES = {"320x200": "13h", "320x240": "x"}


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add(
        "pictures",
        nargs="*",
        metavar="PICTURE",
        help="pictures or folders (default: the bundled ones)",
    )
    add(
        "--scene",
        metavar="NAME|FILE.py",
        help=f"{', '.join(SCENES)}, or your own",
    )
    add("--mode", type=_mode, choices=MODES, default="13h", help="the video mode (default: 13h)")
    add("--window", type=options.dimensions, metavar="WxH", help="the window's size")
    add("--crt", action="store_true", help="show the doubled scan lines")
    add("--headless", action="store_true", help="open no window")
    add("--frames", type=options.number_between(1, 10**9), metavar="N", help="stop after N frames")
    add("--screenshot", type=Path, metavar="WINDOW.png", help="save the whole window at the end")
    add("--dump", type=Path, metavar="FRAME.png", help="save the card's frame at the end")
    add("--record", type=Path, metavar="OUT.gif", help="record the window")
    options.add_quantizer_options(parser)


def run(args: argparse.Namespace) -> int:
    if scripts := [name for name in args.pictures if name.endswith(".py")]:
        raise UsageError(f"{scripts[0]}: to run a scene, put --scene before its name")
    failures = Failures()
    pictures = find_pictures(args.pictures, failures.report)
    if args.pictures and not pictures:
        return FAILED
    outputs = {
        Path(f"--{name}"): [path]
        for name in ("screenshot", "dump", "record")
        if (path := getattr(args, name))
    }
    options.refuse_overwriting(pictures, outputs)
    chosen = Options(
        pictures=pictures,
        quantizing=options.quantizer_options(args),
        scene=args.scene,
        mode=args.mode,
        window_size=args.window,
        crt=args.crt,
        headless=args.headless,
        frames=args.frames,
        screenshot=args.screenshot,
        dump=args.dump,
        record=args.record,
    )
    run_demo(chosen, failures.report)
    return failures.status


def _mode(text: str) -> str:
    name = text.lower().removeprefix("mode").strip("- ")
    return _SCREEN_SIZES.get(name, name)
