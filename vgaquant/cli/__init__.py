"""The command line. Each command is a module with `add_arguments(parser)` and `run(args)`."""

import argparse
import gc
import io
import os
import sys
import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, nullcontext
from importlib import import_module
from types import ModuleType
from typing import NoReturn

from vgaquant import __version__
from vgaquant.cli.console import (
    FAILED,
    INTERRUPTED,
    WRONG_USAGE,
    Terminated,
    complain,
    signals_as_interrupts,
)
from vgaquant.errors import UsageError, VgaquantError

_COMMANDS = {
    "demo": "show pictures and scenes on the software VGA",
    "run": "run a DOS program on the software VGA",
    "convert": "turn pictures into files that DOS programs can load",
    "palette": "build a palette from pictures, or convert a palette file",
    "table": "make a look-up table for light, fog or translucency",
    "compare": "run every method on one picture, and measure them",
}


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        complain(f"{message} (see {self.prog} --help)")
        sys.exit(WRONG_USAGE)


def main(argv: Sequence[str] | None = None) -> int:
    """Run a command, and return the exit status."""
    for name in ("stdout", "stderr"):
        if getattr(sys, name) is None:  # it was closed
            setattr(sys, name, open(os.devnull, "w"))  # noqa: PTH123, SIM115
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")  # file names can hold anything
    os.environ.setdefault("PYGAME_HIDE_SUPPORT_PROMPT", "1")
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # its idle threads spin as NumPy loads
    warnings.filterwarnings("ignore", module=r"PIL\.")  # about metadata that we do not use
    try:
        owns_process = argv is None
        argv = _with_command(sys.argv[1:] if argv is None else argv)
        # What follows -- in `run` is the DOS program's command line.
        end = argv.index("--") if argv[0] == "run" and "--" in argv else len(argv)
        with _without_garbage_collection() if owns_process else nullcontext():
            args = _parser(argv[0]).parse_args(argv[:end])
        args.passed_on = argv[end + 1 :]
        with signals_as_interrupts():
            status: int = args.run(args)
        sys.stdout.flush()
    except VgaquantError as error:
        complain(error)
        return WRONG_USAGE if isinstance(error, UsageError) else FAILED
    except Terminated as ending:
        complain("terminated")
        return ending.status
    except KeyboardInterrupt:
        complain("interrupted")
        return INTERRUPTED
    except OSError as error:  # files have been blamed by name, which leaves standard output
        if not isinstance(error, BrokenPipeError):  # the reader has had enough, as with `| head`
            complain(error)
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return FAILED
    return status


@contextmanager
def _without_garbage_collection() -> Iterator[None]:
    """Hide the modules from the collector, now and at exit: it takes a tenth of a small job."""
    gc.disable()
    try:
        yield
    finally:
        gc.freeze()
        gc.enable()


def _parser(chosen: str) -> argparse.ArgumentParser:
    """Only the `chosen` command is loaded: the demo alone needs pygame."""
    parser = _Parser(
        prog="vgaquant",
        description="True colour on a VGA: 256 colours of 6 bits a channel.",
        epilog="With no command, the demo runs.",
    )
    version = f"vgaquant {__version__} (kernels: {import_module('vgaquant.kernels').BACKEND})"
    parser.add_argument("--version", action="version", version=version)
    commands = parser.add_subparsers(dest="command", required=True, metavar="COMMAND")
    for name in [chosen] if chosen in _COMMANDS else _COMMANDS:
        summary = _COMMANDS[name]
        command = commands.add_parser(
            name, help=summary, description=f"{summary[0].upper()}{summary[1:]}."
        )
        if name == chosen:
            module = _command_module(name)
            module.add_arguments(command)
            command.set_defaults(run=module.run)
    return parser


def _command_module(name: str) -> ModuleType:
    try:
        return import_module(f"{__name__}.{name}")
    except ModuleNotFoundError as error:
        if error.name != "pygame":
            raise
        raise VgaquantError(f"{name} needs pygame: pip install pygame-ce") from None


def _with_command(argv: Sequence[str]) -> Sequence[str]:
    """Nothing, an option of the demo's or a picture means the demo."""
    if argv and argv[0] in (*_COMMANDS, "-h", "--help", "--version"):
        return argv
    is_for_demo = not argv or argv[0].startswith("-") or os.path.lexists(argv[0])
    return ["demo", *argv] if is_for_demo else argv
