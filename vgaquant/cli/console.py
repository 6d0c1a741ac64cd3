"""What the user reads: complaints, notes and progress bars."""

import os
import signal
import sys
import threading
import time
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager, redirect_stderr
from typing import TypeVar

from vgaquant.cli.advice import advised

DONE, FAILED, WRONG_USAGE, INTERRUPTED, TERMINATED = 0, 1, 2, 130, 143

_SECONDS_BEFORE_A_BAR = 0.5
_SHARE_BAR = "{l_bar}{bar}| {elapsed}<{remaining}"

_Item = TypeVar("_Item")


class Terminated(KeyboardInterrupt):
    """SIGTERM, which is tidied up after like Ctrl-C."""


@contextmanager
def sigterm_as_interrupt() -> Iterator[None]:
    def interrupt(*_: object) -> None:
        signal.signal(signal.SIGTERM, signal.SIG_IGN)  # a second must not cut the tidying short
        raise Terminated

    is_ours = threading.current_thread() is threading.main_thread()
    if not is_ours or signal.getsignal(signal.SIGTERM) != signal.SIG_DFL:
        yield
        return
    signal.signal(signal.SIGTERM, interrupt)
    try:
        yield
    finally:
        signal.signal(signal.SIGTERM, signal.SIG_DFL)


def one_line(text: str) -> str:
    """Whatever a file name holds."""
    return "".join(c if c.isprintable() else ascii(c)[1:-1] for c in text)


def complain(cause: object) -> None:
    text = one_line(advised(f"vgaquant: {cause}", getattr(cause, "kind", "")))
    over_progress_bar = "\r\x1b[K" if sys.stderr.isatty() and "tqdm" in sys.modules else ""
    print(over_progress_bar + text, file=sys.stderr)


class Failures:
    """Reports bad inputs as they turn up, and counts them."""

    def __init__(self) -> None:
        self.count = 0

    def report(self, error: Exception) -> None:
        self.count += 1
        complain(error)

    @property
    def status(self) -> int:
        return FAILED if self.count else DONE


def with_progress(
    items: Iterable[_Item], total: int, label: str, unit: str = "pictures"
) -> Iterable[_Item]:
    if total < 2 or not sys.stderr.isatty():
        return items
    from tqdm import tqdm  # loaded only when it will be seen

    return tqdm(items, label, total, leave=False, unit=f" {unit}")


@contextmanager
def progress_of_one(label: str) -> Iterator[Callable[[float], object] | None]:
    """Yield what to call with the share of a job that is done. A short job shows no bar."""
    if not sys.stderr.isatty():
        yield None
        return
    due, bar = time.monotonic() + _SECONDS_BEFORE_A_BAR, None

    def show(share: float) -> None:
        nonlocal bar
        if bar is not None:
            bar.update(share - bar.n)
        elif time.monotonic() > due:
            from tqdm import tqdm

            bar = tqdm(desc=label, total=1, initial=share, leave=False, bar_format=_SHARE_BAR)

    try:
        yield show
    finally:
        if bar is not None:
            bar.close()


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
