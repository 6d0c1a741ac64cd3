"""A harness on a thread of its own, so that however slow it is the window stays alive."""

import ctypes
import queue
import threading
import time
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import NamedTuple

from vgaquant.demo.capture import Capture
from vgaquant.demo.harness import Harness, Input, one_line_error
from vgaquant.demo.stepping import Stepper, Unit
from vgaquant.errors import VgaquantError

_LONGEST_BURST = 0.025  # seconds of catching up, after which a frame is shown anyway
_LONGEST_SEARCH = 70  # frames, for a port write that may never come


class SceneRequest(NamedTuple):
    units: int = 1
    unit: Unit = "frame"
    is_logged: bool = False


class Result(NamedTuple):
    capture: Capture | None
    error: VgaquantError | None
    frames: int
    has_ended: bool


class Worker:
    """Answers each request with a capture. Between requests its thread waits, even in mid-frame."""

    def __init__(self, make_harness: Callable[[Stepper], Harness], users_file: Path | None) -> None:
        self.has_ended = self.has_failed = False
        self.asked_at: float | None = None
        self._users_file = users_file
        self._requests = queue.SimpleQueue[tuple[SceneRequest, Sequence[Input]] | None]()
        self._results = queue.SimpleQueue[Result]()
        self._stepper = Stepper(self._count)
        self._inputs: list[Input] = []
        self._is_seen = True
        self._thread = threading.Thread(target=self._serve, args=(make_harness,), daemon=True)
        self._thread.start()

    def request(self, request: SceneRequest, inputs: list[Input]) -> None:
        """Hand over a request and empty `inputs`, unless work is under way already."""
        if self.asked_at is None and not self.has_failed:
            self.asked_at = time.monotonic()
            self._requests.put((request, tuple(inputs)))
            inputs.clear()

    def result(self, timeout: float | None) -> Result | None:
        """Return what was requested, or None if it takes more than `timeout` seconds."""
        try:
            result = self._results.get(timeout=timeout)
        except queue.Empty:
            return None
        self.asked_at = None
        self.has_ended, self.has_failed = result.has_ended, result.error is not None
        return result

    def stop(self, timeout: float = 0) -> None:
        self._requests.put(None)
        if self._users_file and self.asked_at is not None and self._thread.is_alive():
            # A user's loop that forgot to yield would otherwise spin for ever.
            thread = ctypes.c_ulong(self._thread.ident or 0)
            ctypes.pythonapi.PyThreadState_SetAsyncExc(thread, ctypes.py_object(SystemExit))
        self._thread.join(timeout)

    # The rest runs on the worker's thread.

    def _serve(self, make_harness: Callable[[Stepper], Harness]) -> None:
        try:
            self._harness = make_harness(self._stepper)
            self._await_request()
            while True:
                self._run_frame()
        except BaseException as error:  # a scene may raise anything, even SystemExit
            self._results.put(Result(None, one_line_error(error, self._users_file), 1, True))
        finally:
            vars(self).pop("_harness", None)  # it refers back to us, and may hold a whole PC

    def _run_frame(self) -> None:
        inputs, self._inputs = self._inputs, []
        is_catching_up = self._stepper.unit == "frame" and self._units_left > 1
        self._is_seen = not is_catching_up or time.monotonic() > self._deadline
        had_ended = self._harness.ended
        self._harness.log.begin_step()
        self._harness.advance(inputs, self._is_seen)
        self._frames += 1
        has_just_ended = self._harness.ended and not had_ended
        is_done = self._stepper.unit == "frame" and self._is_seen
        if is_done or has_just_ended or self._frames >= _LONGEST_SEARCH:
            self._answer(is_mid_frame=False)
        else:
            self._count("frame")

    def _count(self, unit: Unit) -> None:
        if unit == self._stepper.unit:
            self._units_left -= 1
            if not self._units_left:
                self._answer(is_mid_frame=unit != "frame")

    def _answer(self, is_mid_frame: bool) -> None:
        capture = self._harness.capture(is_mid_frame)
        self._results.put(Result(capture, capture.outcome.error, self._frames, self._harness.ended))
        self._await_request()

    def _await_request(self) -> None:
        if (message := self._requests.get()) is None:
            raise SystemExit
        (self._units_left, self._stepper.unit, is_logged), inputs = message
        self._harness.log.switch(is_logged or self._stepper.unit != "frame")
        self._inputs += inputs
        self._frames, self._deadline = 0, time.monotonic() + _LONGEST_BURST
