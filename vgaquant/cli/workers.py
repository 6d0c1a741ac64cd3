"""A pool of processes that leaves neither a worker nor half a file behind, however it is ended."""

import multiprocessing
import os
import signal
import threading
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import BrokenExecutor, Future, ProcessPoolExecutor
from pathlib import Path
from typing import TypeVar

from vgaquant.cli.console import ENDING_SIGNALS, Terminated
from vgaquant.errors import VgaquantError

_Result = TypeVar("_Result")

_SECONDS_TO_LEAVE = 3
_is_busy = _is_dismissed = False


def in_processes(
    job: Callable[[Path], _Result], paths: Sequence[Path], workers: int
) -> Iterator[_Result]:
    others = set(multiprocessing.active_children())
    pool = ProcessPoolExecutor(workers, initializer=_start)
    pending = deque[Future[_Result]]()  # few at a time, since a result may be a whole picture
    try:
        for path in paths:
            pending.append(pool.submit(_work, job, path))
            if len(pending) > 3 * workers:
                yield pending.popleft().result()
        while pending:
            yield pending.popleft().result()
    except BrokenExecutor:
        raise VgaquantError("a worker process was killed, perhaps for lack of memory") from None
    except BaseException:
        if os.name == "posix":  # elsewhere this gives them no time to tidy up
            for worker in set(multiprocessing.active_children()) - others:
                worker.terminate()
        raise
    finally:
        pool.shutdown(cancel_futures=True)


def _start() -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # on Ctrl-C, only the first process speaks
    for each in ENDING_SIGNALS:
        if each == signal.SIGTERM or signal.getsignal(each) != signal.SIG_IGN:  # as under nohup
            signal.signal(each, _dismiss)
    threading.Thread(target=_follow_parent, daemon=True).start()


def _follow_parent() -> None:
    if parent := multiprocessing.parent_process():
        parent.join()
        os.kill(os.getpid(), signal.SIGTERM)


def _dismiss(*_: object) -> None:
    """Give up the job in hand. Dying here could leave half a result in the pipe, for ever."""
    global _is_dismissed
    if not _is_dismissed:
        _is_dismissed = True
        signal.signal(signal.SIGALRM, signal.SIG_DFL)
        signal.alarm(_SECONDS_TO_LEAVE)  # in case no one is left to shut the pool down
        if _is_busy:
            raise Terminated


def _work(job: Callable[[Path], _Result], path: Path) -> _Result:
    global _is_busy
    _is_busy = True
    try:
        if _is_dismissed:
            raise Terminated
        return job(path)
    finally:
        _is_busy = False
