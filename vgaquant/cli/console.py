"""What the user reads: complaints, notes and progress bars."""

import os
import sys
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from typing import TypeVar

DONE, FAILED, WRONG_USAGE, INTERRUPTED = 0, 1, 2, 130

_Item = TypeVar("_Item")


def complain(cause: object) -> None:
    """Print one line on standard error, whatever a file name holds."""
    text = "".join(c if c.isprintable() else ascii(c)[1:-1] for c in f"vgaquant: {cause}")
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


def with_progress(items: Iterable[_Item], total: int, label: str) -> Iterable[_Item]:
    if total < 2 or not sys.stderr.isatty():
        return items
    from tqdm import tqdm  # loaded only when it will be seen

    return tqdm(items, label, total, leave=False, unit=" pictures")


@contextmanager
def hushed_libraries() -> Iterator[None]:
    """Keep C libraries, such as libtiff, from adding their own lines to our complaint."""
    sys.stderr.flush()
    saved, null = os.dup(2), os.open(os.devnull, os.O_WRONLY)
    try:
        os.dup2(null, 2)
        yield
    finally:
        os.dup2(saved, 2)
        os.close(saved)
        os.close(null)
