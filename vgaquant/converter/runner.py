"""How jobs are run and watched."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import AbstractContextManager, nullcontext
from pathlib import Path
from typing import TypeVar

from vgaquant.errors import FileError
from vgaquant.formats.disk import blaming
from vgaquant.pipeline import Progress

Item = TypeVar("Item")


class JobRunner:
    """Runs jobs in turn and silently, and stops at the first failure.

    The command line has its own, which uses all cores, shows progress and goes on past a bad file.
    """

    failures = 0

    def each(
        self, job: Callable[[Path], Item], paths: Sequence[Path], label: str
    ) -> Iterator[tuple[Path, Item]]:
        """Yield each path that `job` succeeds on, in order, with its result. `job` must pickle."""
        for path in paths:
            with self.reading(), blaming(path):
                result = job(path)
            yield path, result

    def fail(self, error: FileError) -> None:
        raise error

    def reading(self) -> AbstractContextManager[object]:
        """The context in which files are decoded."""
        return nullcontext()

    def watch_frames(self, label: str, frames: Iterable[Item], total: int) -> Iterable[Item]:
        return frames

    def watch_still(self, label: str) -> AbstractContextManager[Progress | None]:
        """The context of one picture's quantizing, which gives its `progress` argument."""
        return nullcontext()


def one_ahead(items: Iterator[Item]) -> Iterator[Item]:
    """Yield the items, none of which is None, while a thread makes the next."""
    from concurrent.futures import ThreadPoolExecutor  # only clips need it

    def make() -> Item | None:
        return next(items, None)

    with ThreadPoolExecutor(1) as thread:
        coming = thread.submit(make)
        while (item := coming.result()) is not None:
            coming = thread.submit(make)
            yield item
