"""A harness on a thread of its own, so that however slow it is the window stays alive."""

import ctypes
import queue
import threading
import time
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import NamedTuple

from vgaquant.demo.capture import Capture
from vgaquant.demo.harness import Harness, Keystroke, explained
from vgaquant.errors import VgaquantError

_LONGEST_SPURT = 0.025  # seconds: what cannot catch up should at least be seen often


class Result(NamedTuple):
    capture: Capture | None
    error: VgaquantError | None
    frames: int
    is_last: bool


class Worker:
    """Makes one capture for each request. It is `finished` once the harness has ended or failed."""

    def __init__(self, make_harness: Callable[[], Harness], users_file: Path | None) -> None:
        self.finished = False
        self.asked_at: float | None = None
        self._users_file = users_file
        self._requests = queue.SimpleQueue[tuple[Sequence[Keystroke], int] | None]()
        self._results = queue.SimpleQueue[Result]()
        self._thread = threading.Thread(target=self._serve, args=(make_harness,), daemon=True)
        self._thread.start()

    def request(self, keys: list[Keystroke], frames: int = 1) -> None:
        """Ask for up to so many frames, unless work is under way already, and hand over `keys`."""
        if self.asked_at is None and not self.finished:
            self.asked_at = time.monotonic()
            self._requests.put((tuple(keys), frames))
            keys.clear()

    def result(self, patience: float | None) -> Result | None:
        """Return what was requested, or None if it takes more than `patience` seconds."""
        try:
            result = self._results.get(timeout=patience)
        except queue.Empty:
            return None
        self.asked_at, self.finished = None, result.is_last
        return result

    def stop(self, patience: float = 0) -> None:
        self._requests.put(None)
        if self._users_file and self.asked_at is not None and self._thread.is_alive():
            # A user's loop that forgot to yield would otherwise spin for ever.
            thread = ctypes.c_ulong(self._thread.ident or 0)
            ctypes.pythonapi.PyThreadState_SetAsyncExc(thread, ctypes.py_object(SystemExit))
        self._thread.join(patience)

    def _serve(self, make_harness: Callable[[], Harness]) -> None:
        try:
            harness = make_harness()
            while not harness.ended and (request := self._requests.get()):
                frames = _spurt(harness, *request)
                capture = harness.capture()
                self._results.put(Result(capture, capture.outcome.error, frames, harness.ended))
        except BaseException as error:  # a scene may raise anything, even SystemExit
            self._results.put(Result(None, explained(error, self._users_file), 1, True))


def _spurt(harness: Harness, keys: Sequence[Keystroke], most_frames: int) -> int:
    """Run at least one frame, and return how many."""
    deadline = time.monotonic() + _LONGEST_SPURT
    for frames in range(1, most_frames + 1):
        is_last = frames == most_frames or time.monotonic() > deadline
        harness.advance(keys if frames == 1 else (), is_seen=is_last)
        if is_last or harness.ended:
            break
    return frames
