"""The port writes of the last frame, and who made them, for the inspector."""

import sys
from bisect import bisect_left
from contextlib import ExitStack
from operator import itemgetter
from pathlib import Path
from types import CodeType
from typing import NamedTuple, TypeAlias

import numpy as np

from vgaquant.vga import VGA
from vgaquant.vga.card import listening
from vgaquant.vga.events import EVENT, OUT, Batch, Events, PortAccess
from vgaquant.vga.timing import SECOND

_PACKAGE = Path(__file__).parents[1]
_PLUMBING = tuple(str(_PACKAGE / part) for part in ("vga", "driver", "demo/stepping.py"))

# The card's time, and the place in Python's code. Its line is slow to find, and seldom wanted.
_Caller: TypeAlias = tuple[float, CodeType, int]
_TIME = itemgetter(0)


class Writes(NamedTuple):
    """Port writes, oldest first."""

    events: Events
    callers: list[_Caller]
    """For each one made from Python."""
    functions: dict[str, str | None]
    """For one made by a program, by its CS:IP: the function, if there are symbols."""

    def source_of(self, write: PortAccess) -> str:
        place = bisect_left(self.callers, write.time, key=_TIME)
        for _, code, offset in self.callers[place : place + 1]:
            line = next(line for _, stop, line in code.co_lines() if offset < stop)
            return f"{Path(code.co_filename).name}, line {line}"
        function = self.functions.get(location := write.location or "")
        return f"{location} in {function}" if function else location


class PortLog:
    """Recording slows the card, so it can be switched off."""

    def __init__(self, vga: VGA) -> None:
        self.is_on = False
        self._vga, self._listening = vga, ExitStack()
        self._chunks: list[bytes] = []
        self._step_start = 0.0
        self._callers: list[_Caller] = []

    def switch(self, on: bool) -> None:
        if on and not self.is_on:
            self._buffer = self._listening.enter_context(listening(self._vga, self._hear))
        elif not on:
            self._listening.close()
            self._chunks.clear()
            self._callers = []
        self.is_on = on

    def note_caller(self) -> None:
        """Remember which line of the scene has called the `outb` that calls this."""
        frame = sys._getframe(2)
        while frame.f_code.co_filename.startswith(_PLUMBING) and frame.f_back:
            frame = frame.f_back
        self._callers.append((self._vga.time, frame.f_code, frame.f_lasti))

    def begin_step(self) -> None:
        """A scene's step may take several frames, and all of its writes are worth seeing."""
        self._step_start = self._vga.time

    def latest(self) -> Writes | None:
        """Return the writes of the last step, or of the last frame period if that is longer."""
        if not self.is_on:
            return None
        self._buffer.flush()
        start = min(self._step_start, self._vga.time - 1 / self._vga.refresh_rate) - 1e-9
        # As plain bytes, since NumPy copies records field by field.
        events = np.frombuffer(b"".join(self._chunks), EVENT)
        events = events[np.searchsorted(events["time"], start * SECOND) :]
        self._chunks = [events.tobytes()]
        del self._callers[: bisect_left(self._callers, start, key=_TIME)]
        return Writes(events, self._callers.copy(), {})

    def _hear(self, batch: Batch) -> None:
        self._chunks.append(batch.events.compress(batch.events["kind"] == OUT).tobytes())
