"""Running one job over many files on all cores, with progress bars, going on past the bad ones."""

import os
import sys
import time
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import AbstractContextManager, contextmanager
from functools import partial
from pathlib import Path

from vgaquant.cli.console import DONE, FAILED, complain, hushed_libraries
from vgaquant.converter.runner import Item, JobRunner
from vgaquant.errors import FileError
from vgaquant.formats.disk import STANDARD_STREAM, blaming
from vgaquant.pipeline import Progress

_MOST_WORKERS = 61  # Windows allows no more
_SECONDS_BEFORE_A_BAR = 0.5
_SHARE_BAR = "{l_bar}{bar}| {elapsed}<{remaining}"


class ConsoleRunner(JobRunner):
    def __init__(self, *, quiet: bool = False) -> None:
        self._quiet = quiet

    @property
    def status(self) -> int:
        return FAILED if self.failures else DONE

    def each(
        self, job: Callable[[Path], Item], paths: Sequence[Path], label: str
    ) -> Iterator[tuple[Path, Item]]:
        attempt = partial(_attempt, job, len(paths) == 1)
        workers = min(len(paths), _cores(), _MOST_WORKERS)
        results: Iterator[Item | FileError] = map(attempt, paths)
        if workers > 1 and STANDARD_STREAM not in paths:
            from vgaquant.cli.workers import in_processes  # slow to load

            results = in_processes(attempt, paths, workers)
        watched = self._with_bar(label, results, len(paths), "pictures")
        for result, path in zip(watched, paths, strict=True):
            if isinstance(result, FileError):
                self.fail(result)
            else:
                yield path, result

    def fail(self, error: FileError) -> None:
        self.failures += 1
        complain(error)

    def reading(self) -> AbstractContextManager[object]:
        return hushed_libraries()

    def watch_frames(self, label: str, frames: Iterable[Item], total: int) -> Iterable[Item]:
        return self._with_bar(label, frames, total, "frames")

    @contextmanager
    def watch_still(self, label: str) -> Iterator[Progress | None]:
        """A short job shows no bar."""
        due, bar = time.monotonic() + _SECONDS_BEFORE_A_BAR, None

        def show(share: float) -> None:
            nonlocal bar
            if bar is not None:
                bar.update(share - bar.n)
            elif time.monotonic() > due:
                from tqdm import tqdm

                bar = tqdm(desc=label, total=1, initial=share, leave=False, bar_format=_SHARE_BAR)

        try:
            yield show if self._shows_bars else None
        finally:
            if bar is not None:
                bar.close()

    @property
    def _shows_bars(self) -> bool:
        return sys.stderr.isatty() and not self._quiet

    def _with_bar(self, label: str, items: Iterable[Item], total: int, unit: str) -> Iterable[Item]:
        if total < 2 or not self._shows_bars:
            return items
        from tqdm import tqdm  # loaded only when it will be seen

        return tqdm(items, label, total, leave=False, unit=f" {unit}")


def _attempt(job: Callable[[Path], Item], is_alone: bool, path: Path) -> Item | FileError:
    try:
        with hushed_libraries(show_progress=is_alone), blaming(path):
            return job(path)
    except FileError as error:
        return error


def _cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
