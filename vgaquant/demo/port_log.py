"""The port writes of the last frame, and who made them, for the inspector."""

import sys
from contextlib import ExitStack
from functools import lru_cache
from pathlib import Path
from typing import NamedTuple

import numpy as np

from vgaquant.vga import VGA
from vgaquant.vga.card import listening
from vgaquant.vga.events import EVENT, OUT, Events, PortAccess
from vgaquant.vga.timing import SECOND

_PACKAGE = Path(__file__).parents[1]
_PLUMBING = tuple(str(_PACKAGE / part) for part in ("vga", "driver", "demo/stepping.py"))


class Writes(NamedTuple):
    """Port writes, oldest first."""

    events: Events
    callers: dict[float, tuple[str, int]]
    """For one made from Python, by its time: the file and line."""
    functions: dict[str, str | None]
    """For one made by a program, by its CS:IP: the function, if there are symbols."""

    def source_of(self, write: PortAccess) -> str:
        if write.time in self.callers:
            file, line = self.callers[write.time]
            return f"{Path(file).name}, line {line}"
        function = self.functions.get(location := write.location or "")
        return f"{location} in {function}" if function else location


class PortLog:
    """Recording slows the card, so it can be switched off."""

    def __init__(self, vga: VGA) -> None:
        self.is_on = False
        self._vga, self._listening = vga, ExitStack()
        self._chunks: list[Events] = []
        self._step_start = 0.0
        self._callers: dict[float, tuple[str, int]] = {}

    def switch(self, on: bool) -> None:
        if on and not self.is_on:
            self._buffer = self._listening.enter_context(listening(self._vga, self._hear))
        elif not on:
            self._listening.close()
            self._chunks.clear()
            self._callers = {}
        self.is_on = on

    def note_caller(self) -> None:
        """Remember which line of the scene is about to write."""
        frame = sys._getframe(1)
        while frame.f_back and _is_plumbing(frame.f_code.co_filename):
            frame = frame.f_back
        self._callers[self._vga.time] = frame.f_code.co_filename, frame.f_lineno

    def begin_step(self) -> None:
        """A scene's step may take several frames, and all of its writes are worth seeing."""
        self._step_start = self._vga.time

    def latest(self) -> Writes | None:
        """Return the writes of the last step, or of the last frame period if that is longer."""
        if not self.is_on:
            return None
        self._buffer.flush()
        start = min(self._step_start, self._vga.time - 1 / self._vga.refresh_rate) - 1e-9
        events = np.concatenate([np.empty(0, EVENT), *self._chunks])
        events = events[events["time"] >= start * SECOND]
        self._chunks = [events]
        self._callers = {time: place for time, place in self._callers.items() if time >= start}
        return Writes(events, dict(self._callers), {})

    def _hear(self, events: Events) -> None:
        self._chunks.append(events[events["kind"] == OUT])


@lru_cache(maxsize=64)
def _is_plumbing(file: str) -> bool:
    return file.startswith(_PLUMBING)
