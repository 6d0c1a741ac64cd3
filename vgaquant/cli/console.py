"""What the user reads: complaints and notes. And the signals that end a command."""

import os
import signal
import sys
import threading
from collections import defaultdict
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, redirect_stderr, suppress
from pathlib import Path

from vgaquant.cli.advice import advised, with_flags
from vgaquant.notes import Note

DONE, FAILED, WRONG_USAGE, INTERRUPTED = 0, 1, 2, 130
ENDING_SIGNALS = [getattr(signal, name) for name in ("SIGTERM", "SIGHUP") if hasattr(signal, name)]

_MOST_NAMES = 8


class Terminated(KeyboardInterrupt):
    """SIGTERM or SIGHUP, which are tidied up after like Ctrl-C."""

    def __init__(self, number: int = signal.SIGTERM) -> None:
        self.status = 128 + number


@contextmanager
def signals_as_interrupts() -> Iterator[None]:
    """A signal that is already handled or ignored, as under nohup, is left so."""
    is_main = threading.current_thread() is threading.main_thread()
    ours = [each for each in ENDING_SIGNALS if is_main and signal.getsignal(each) == signal.SIG_DFL]

    def interrupt(number: int, _: object) -> None:
        for each in ours:  # a second must not cut the tidying short
            signal.signal(each, signal.SIG_IGN)
        raise Terminated(number)

    for each in ours:
        signal.signal(each, interrupt)
    try:
        yield
    finally:
        for each in ours:
            signal.signal(each, signal.SIG_DFL)


def one_line(text: str) -> str:
    """Escape what cannot be printed, since a file name can hold anything."""
    return "".join(c if c.isprintable() else ascii(c)[1:-1] for c in text)


def complain(cause: object) -> None:
    text = one_line(f"vgaquant: {with_flags(cause)}")
    over_progress_bar = "\r\x1b[K" if sys.stderr.isatty() and "tqdm" in sys.modules else ""
    with suppress(OSError):  # after a hang-up there is no terminal
        print(over_progress_bar + text, file=sys.stderr)


class Notes:
    """Collects notes, to say each once for all the files that it concerns."""

    def __init__(self) -> None:
        self._names: dict[str, dict[str, None]] = defaultdict(dict)

    def add(self, notes: Iterable[Note], source: Path) -> None:
        for note in notes:
            path = note.path or source
            name = f"{path} ({note.detail})" if note.detail else str(path)
            self._names[advised(note.text, note.kind, **note.facts)][name] = None

    def say(self, *summary: str, beside: Path | None) -> None:
        """Print the notes and then the summary, out of the way of an output that is piped."""
        lines = [f"{_listed(list(names))}: {text}" for text, names in self._names.items()]
        for line in (*lines, *summary):
            print(one_line(line), file=sys.stderr if beside == Path("-") else sys.stdout)


def _listed(names: list[str]) -> str:
    more = len(names) - _MOST_NAMES
    return ", ".join(names[:_MOST_NAMES]) + (f" and {more} more" if more > 0 else "")


@contextmanager
def hushed_libraries(*, show_progress: bool = False) -> Iterator[None]:
    """Keep C libraries, such as libtiff, from adding their own lines to our complaint."""
    sys.stderr.flush()
    with open(os.dup(2), "w") as real, open(os.devnull, "w") as null:  # noqa: PTH123
        stderr = real if show_progress and sys.stderr.isatty() else sys.stderr
        try:
            os.dup2(null.fileno(), 2)
            with redirect_stderr(stderr):
                yield
        finally:
            os.dup2(real.fileno(), 2)
