"""A scene on a thread of its own, so that however slow it is the window stays alive."""

import ctypes
import queue
import threading
import time
import traceback
from collections.abc import Sequence
from pathlib import Path

from vgaquant.demo.harness import Harness, Scene, load_scene
from vgaquant.demo.shot import Shot
from vgaquant.demo.stage import Stage
from vgaquant.driver import set_mode
from vgaquant.errors import FileError, VgaquantError
from vgaquant.vga import VGA


class Worker:
    """Makes one frame for each request. It is `finished` once the scene has ended or failed."""

    def __init__(self, scene: Scene | Path, stage: Stage, mode: str) -> None:
        self.finished = False
        self.asked_at: float | None = None
        self._file = scene if isinstance(scene, Path) else None
        self._requests = queue.SimpleQueue[Sequence[str] | None]()
        self._results = queue.SimpleQueue[tuple[Shot | VgaquantError, bool]]()
        self._thread = threading.Thread(target=self._serve, args=(scene, stage, mode), daemon=True)
        self._thread.start()

    def request_frame(self, keys: list[str]) -> None:
        """Set the scene to work, unless it is at work already, and hand it the `keys`."""
        if self.asked_at is None and not self.finished:
            self.asked_at = time.monotonic()
            self._requests.put(tuple(keys))
            keys.clear()

    def next_frame(self, keys: list[str], patience: float | None) -> Shot | VgaquantError | None:
        """Return the next frame, or None if it takes more than `patience` seconds."""
        self.request_frame(keys)
        try:
            result, self.finished = self._results.get(timeout=patience)
        except queue.Empty:
            return None
        self.asked_at = None
        return result

    def stop(self) -> None:
        self._requests.put(None)
        if self._file and self.asked_at is not None and self._thread.is_alive():
            # A user's loop that forgot to yield would otherwise spin for ever.
            thread = ctypes.c_ulong(self._thread.ident or 0)
            ctypes.pythonapi.PyThreadState_SetAsyncExc(thread, ctypes.py_object(SystemExit))

    def _serve(self, scene: Scene | Path, stage: Stage, mode: str) -> None:
        try:
            vga = VGA()
            if mode != "13h":
                set_mode(vga, mode)
                vga.wait_retrace()
            harness = Harness(load_scene(scene) if isinstance(scene, Path) else scene, vga, stage)
            while not harness.ended and (keys := self._requests.get()) is not None:
                harness.advance(keys)
                self._results.put((Shot(vga, stage), harness.ended))
        except BaseException as error:  # a scene may raise anything, even SystemExit
            self._results.put((self._explained(error), True))

    def _explained(self, error: BaseException) -> VgaquantError:
        if isinstance(error, FileError) or (isinstance(error, VgaquantError) and not self._file):
            return error
        cause = f"{type(error).__name__}: {error.msg if isinstance(error, SyntaxError) else error}"
        if self._file is None:
            return VgaquantError(cause)
        frames = traceback.extract_tb(error.__traceback__)
        lines = [frame.lineno for frame in frames if frame.filename == str(self._file)]
        if isinstance(error, SyntaxError) and not lines:
            lines = [error.lineno]
        beside = [f for f in frames if Path(f.filename).parent == self._file.resolve().parent]
        if beside and (module := Path(beside[-1].filename).name) != self._file.name:
            cause = f"in {module}, line {beside[-1].lineno}: {cause}"
        return FileError(self._file, f"line {lines[-1]}: {cause}" if lines else cause)
