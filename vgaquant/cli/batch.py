"""Running one job over many files on all cores, going on past the bad ones."""

import os
import signal
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from pathlib import Path
from typing import Any, TypeVar

from vgaquant.cli.console import Failures, hushed_libraries, with_progress
from vgaquant.errors import FileError, VgaquantError
from vgaquant.formats.disk import blaming
from vgaquant.pipeline import build_palette
from vgaquant.pixels import Rgb8

_Result = TypeVar("_Result")

_MOST_WORKERS = 61  # Windows allows no more


def run_batch(
    job: Callable[[Path], _Result], paths: Sequence[Path], failures: Failures, label: str
) -> Iterator[tuple[Path, _Result]]:
    """Yield each path that `job` succeeds on, in order, with its result. `job` must pickle."""
    attempt = partial(_attempt, job)
    workers = min(len(paths), _cores(), _MOST_WORKERS)
    results = _in_processes(attempt, paths, workers) if workers > 1 else map(attempt, paths)
    for result, path in zip(with_progress(results, len(paths), label), paths, strict=True):
        if isinstance(result, FileError):
            failures.report(result)
        else:
            yield path, result


def build_shared_palette(
    loader: Callable[[Path], Rgb8], inputs: list[Path], settings: dict[str, Any], failures: Failures
) -> tuple[list[Path], Rgb8]:
    """Return the inputs that could be read, and one palette for them all."""
    readable: list[Path] = []

    def pictures() -> Iterator[Rgb8]:
        for path, pixels in run_batch(loader, inputs, failures, "counting colours"):
            readable.append(path)
            yield pixels
        if not readable:
            raise VgaquantError("no picture could be read")

    wanted = {name: value for name, value in settings.items() if name not in ("remap", "strength")}
    stream = pictures()
    palette = build_palette(stream, **wanted)
    for _ in stream:  # a fixed palette is built without a look at the pictures
        pass
    return readable, palette


def _attempt(job: Callable[[Path], _Result], path: Path) -> _Result | FileError:
    try:
        with hushed_libraries(), blaming(path):
            return job(path)
    except FileError as error:
        return error


def _cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def _in_processes(
    job: Callable[[Path], _Result], paths: Sequence[Path], workers: int
) -> Iterator[_Result]:
    # These take longer to load than one picture takes to convert.
    from concurrent.futures import BrokenExecutor, Future, ProcessPoolExecutor

    # On Ctrl-C the workers finish the file in hand, and only this process speaks.
    pool = ProcessPoolExecutor(
        workers, initializer=signal.signal, initargs=(signal.SIGINT, signal.SIG_IGN)
    )
    pending = deque[Future[_Result]]()  # few at a time, since a result may be a whole picture
    try:
        for path in paths:
            pending.append(pool.submit(job, path))
            if len(pending) > 3 * workers:
                yield pending.popleft().result()
        while pending:
            yield pending.popleft().result()
    except BrokenExecutor:
        raise VgaquantError("a worker process was killed, perhaps for lack of memory") from None
    finally:
        pool.shutdown(cancel_futures=True)
