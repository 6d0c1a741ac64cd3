"""Running one job over many files on all cores, going on past the bad ones."""

import os
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from pathlib import Path
from typing import TypeVar

from vgaquant.cli.console import Failures, hushed_libraries, with_progress
from vgaquant.errors import FileError
from vgaquant.formats.disk import STANDARD_STREAM, blaming

_Result = TypeVar("_Result")

_MOST_WORKERS = 61  # Windows allows no more


def run_batch(
    job: Callable[[Path], _Result], paths: Sequence[Path], failures: Failures, label: str
) -> Iterator[tuple[Path, _Result]]:
    """Yield each path that `job` succeeds on, in order, with its result. `job` must pickle."""
    attempt = partial(_attempt, job, len(paths) == 1)
    workers = min(len(paths), _cores(), _MOST_WORKERS)
    results: Iterator[_Result | FileError] = map(attempt, paths)
    if workers > 1 and STANDARD_STREAM not in paths:
        from vgaquant.cli.workers import in_processes  # slower to load than a picture to convert

        results = in_processes(attempt, paths, workers)
    for result, path in zip(with_progress(results, len(paths), label), paths, strict=True):
        if isinstance(result, FileError):
            failures.report(result)
        else:
            yield path, result


def _attempt(job: Callable[[Path], _Result], is_alone: bool, path: Path) -> _Result | FileError:
    try:
        with hushed_libraries(show_progress=is_alone), blaming(path):
            return job(path)
    except FileError as error:
        return error


def _cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
