"""The command `vgaquant run`."""

import argparse
import re
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager, nullcontext
from pathlib import Path

from vgaquant.cli import options, playing
from vgaquant.cli.console import DONE, complain, one_line
from vgaquant.demo.loop import HEADLESS_PROGRAM_FRAMES, Loop, LoopOptions
from vgaquant.demo.playlist import Playlist
from vgaquant.demo.program import BUNDLED_PROGRAM, DEFAULT_MIPS, Program, TimedKey
from vgaquant.errors import UsageError
from vgaquant.formats.disk import write_files
from vgaquant.vga.trace import Trace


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
        help="a .COM, .EXE or .BAT; its folder is drive C (default: the bundled one)",
    )
    add(
        "--mips",
        type=options.number_between(0.1, 1000, float),
        default=DEFAULT_MIPS,
        metavar="N",
        help=f"millions of instructions an emulated second (default: {DEFAULT_MIPS})",
    )
    add(
        "--cpu",
        choices=("8086", "286", "386", "486"),
        help="make later chips' instructions invalid, and enforce real mode's segment limit",
    )
    add(
        "--bus",
        choices=("isa",),
        help="make video memory as slow as the ports, and say how busy the frames were",
    )
    add(
        "--trace",
        type=Path,
        metavar="FILE",
        help="write a line for each access to the card's ports",
    )
    add("--symbols", type=Path, metavar="MAP", help="a linker's map, so that errors name functions")
    add(
        "--env",
        type=_variable,
        action="append",
        default=[],
        metavar="NAME=VALUE",
        help="set a variable in the program's environment; may be repeated",
    )
    add(
        "--keys",
        type=_timed_keys,
        action="extend",
        default=[],
        metavar='"FRAME:KEY ..."',
        help='press keys at those frames, or hold them, as in "70:enter 100-170:right"',
    )
    add("--strict", action="store_true", help="stop at a misuse of the DAC, and say where it is")
    playing.add_window_options(parser, HEADLESS_PROGRAM_FRAMES)
    parser.set_defaults(passed_on=[])


def run(args: argparse.Namespace) -> int:
    path = args.program or BUNDLED_PROGRAM
    chosen = playing.window_options(args, [path])
    with _trace_file(args.trace) if args.trace else nullcontext() as trace:
        return _play(args, path, chosen, trace)


def _play(args: argparse.Namespace, path: Path, chosen: LoopOptions, trace: Trace | None) -> int:
    program = Program(
        path,
        " ".join(args.passed_on),
        mips=args.mips,
        strict=args.strict,
        cpu=args.cpu,
        bus=args.bus,
        trace=trace,
        symbols=args.symbols,
        env=dict(args.env),
        keys=args.keys,
    )
    playlist = Playlist(program=program)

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
    if args.bus:
        median, most = playlist.capture.outcome.busy
        complain(f"{path.name}: busy for {median}% of the median frame, and {most}% at most")
    if exit_code := playlist.capture.outcome.exit_code:
        complain(f"{path.name}: ended with exit code {exit_code}")
    return exit_code or DONE


@contextmanager
def _trace_file(path: Path) -> Iterator[Trace]:
    """The trace of a program that had to be stopped is kept too."""
    with tempfile.TemporaryFile("w+", encoding="ascii") as spool:
        trace, heading = Trace(spool), spool.tell()
        has_run = False
        try:
            yield trace
            has_run = True
        finally:
            trace.end_polls()
            if has_run or spool.tell() > heading:
                spool.seek(0)
                write_files({path: map(str.encode, spool)})


def _variable(text: str) -> tuple[str, str]:
    name, equals, value = text.partition("=")
    if not name or not equals:
        raise argparse.ArgumentTypeError(f"expected NAME=VALUE: {text!r}")
    return name, value


def _timed_keys(text: str) -> list[TimedKey]:
    from vgaquant.dos.keys import make_codes  # only a program pays for the PC

    keys = []
    for word in text.split():
        match = re.fullmatch(r"([0-9]{1,9})(?:-([0-9]{1,9}))?:(.+)", word)
        if not match or (match[2] and int(match[2]) <= int(match[1])):
            raise argparse.ArgumentTypeError(f"expected 70:enter, or 70-140:left: {word!r}")
        try:
            make_codes(match[3])
        except UsageError as error:
            raise argparse.ArgumentTypeError(str(error)) from None
        keys.append(TimedKey(int(match[1]), match[3], int(match[2]) if match[2] else None))
    return keys
