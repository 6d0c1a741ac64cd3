"""The command `vgaquant run`."""

import argparse
from pathlib import Path

from vgaquant.cli import options, playing
from vgaquant.cli.console import DONE, complain, one_line
from vgaquant.demo.loop import HEADLESS_PROGRAM_FRAMES, Loop
from vgaquant.demo.playlist import Playlist
from vgaquant.demo.program import BUNDLED_PROGRAM, DEFAULT_MIPS, Program


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.usage = "%(prog)s [PROGRAM] [OPTION ...] [-- ARGS]"
    parser.epilog = (
        "What follows -- is the program's command line. What it prints goes to standard output "
        "too. The exit status is its exit code, 0 if it is still running, or 1 if it had to be "
        "stopped."
    )
    add = parser.add_argument
    add(
        "program",
        nargs="?",
        type=Path,
        metavar="PROGRAM",
        help="a .COM or .EXE; its folder is drive C (default: the bundled one)",
    )
    add(
        "--mips",
        type=options.number_between(0.1, 1000, float),
        default=DEFAULT_MIPS,
        metavar="N",
        help=f"millions of instructions an emulated second (default: {DEFAULT_MIPS})",
    )
    add("--strict", action="store_true", help="stop at a misuse of the DAC, and say where it is")
    playing.add_window_options(parser, HEADLESS_PROGRAM_FRAMES)
    parser.set_defaults(passed_on=[])


def run(args: argparse.Namespace) -> int:
    path = args.program or BUNDLED_PROGRAM
    chosen = playing.window_options(args, [path])
    playlist = Playlist(program=Program(path, " ".join(args.passed_on), args.mips, args.strict))

    def say(note: str) -> None:
        if note in playlist.capture.stage.notes:  # about the program; the others are about the run
            complain(f"{path.name}: {note}")
        elif args.program:  # standard output is the program's
            complain(note)
        else:
            print(one_line(note))

    try:
        Loop(playlist, chosen, say).run()
    finally:
        print(playlist.capture.outcome.output, end="", flush=True)
    if exit_code := playlist.capture.outcome.exit_code:
        complain(f"{path.name}: ended with exit code {exit_code}")
    return exit_code or DONE
