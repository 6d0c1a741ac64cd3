"""The command `vgaquant demo`."""

import argparse
from pathlib import Path

from vgaquant.cli import options, playing
from vgaquant.cli.batch import ConsoleRunner
from vgaquant.cli.console import FAILED, one_line
from vgaquant.converter.fitting import Fitting
from vgaquant.converter.resizing import FILTERS, FITS
from vgaquant.demo.loop import HEADLESS_FRAMES, Loop
from vgaquant.demo.playlist import BUILT_IN, Playlist
from vgaquant.demo.program import Program, is_program
from vgaquant.demo.settings import Settings
from vgaquant.driver import PICTURE_MODES
from vgaquant.errors import UsageError
from vgaquant.formats.paths import find_pictures


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add(
        "pictures",
        nargs="*",
        metavar="PICTURE",
        help="pictures, animations or folders (default: the bundled ones)",
    )
    add("--scene", metavar="NAME|FILE.py", help=f"{', '.join(BUILT_IN)}, or your own")
    add(
        "--mode",
        type=options.parser_of("mode"),
        choices=PICTURE_MODES,
        help="the video mode (default: 13h, or the one whose screen a picture just fills)",
    )
    add(
        "--copper",
        action="store_true",
        help="change a DAC entry on every row, in a 16-colour mode (default mode: 12h)",
    )
    add("--tour", action="store_true", help="go through all the scenes")
    add("--fit", choices=FITS, default="contain", help="add margins (the default), crop or distort")
    add("--filter", choices=FILTERS, default="auto", help="repeat pixels or resample")
    playing.add_window_options(parser, HEADLESS_FRAMES)
    options.add_source_options(parser)
    options.add_quantizer_options(parser)


def run(args: argparse.Namespace) -> int:
    if scripts := [name for name in args.pictures if name.endswith(".py")]:
        raise UsageError(f"{scripts[0]}: to run a scene, put --scene before its name")
    programs = [Path(name) for name in args.pictures if is_program(name)]
    if len(programs) > 1:
        raise UsageError(f"{programs[1]}: only one DOS program can run at a time")
    runner = ConsoleRunner()
    names = [name for name in args.pictures if not is_program(name)]
    pictures = find_pictures(names, runner.fail, args.raw_size, videos=True)
    if args.pictures and not (pictures or programs):
        return FAILED
    chosen = playing.window_options(args, [*pictures, *programs], args.raw_size)
    fitting = Fitting(
        fit=args.fit,
        filter=args.filter,
        key=args.key,
        background=args.background,
        raw_size=args.raw_size,
    )
    mode = args.mode or ("12h" if args.copper else None)
    settings = Settings(mode, options.quantizer_options(args), fitting, args.copper)
    if args.copper and not settings.has_copper:
        raise UsageError(
            f"--copper is for the 16-colour modes, such as 12h; {mode} has 256 colours"
        )
    program = Program(programs[0]) if programs else None
    playlist = Playlist(pictures, settings, args.scene, program, tour=args.tour)
    Loop(playlist, chosen, lambda note: print(one_line(note))).run()
    return runner.status
