"""The mouse on its cable. It reports through IRQ 12, once its driver has switched it on.

Not modelled: the PS/2 protocol. Only the driver reads the reports, and it gets them whole.
"""

from collections import deque
from typing import NamedTuple

from vgaquant.dos.chips.interrupt_controller import MOUSE_LINE, InterruptControllers
from vgaquant.dos.clock import MILLISECOND, NEVER, Clock
from vgaquant.errors import UsageError

BUTTONS = ("left", "right", "middle")

_REPORT_TIME = 5 * MILLISECOND
_FIRST_REPORT_TIME = 10 * MILLISECOND  # lets a program finish setting the driver up
_HOLD_TIME = 30 * MILLISECOND  # so that a look once a frame sees every change of a button
_MOST_UNREAD = 64


class Motion(NamedTuple):
    """In mickeys, right and down."""

    x: int
    y: int


class Jump(NamedTuple):
    """To a pixel of the frame."""

    x: int
    y: int


class Button(NamedTuple):
    number: int
    is_down: bool

    @classmethod
    def named(cls, name: str, is_down: bool) -> "Button":
        if name not in BUTTONS:
            raise UsageError(f"button must be one of {', '.join(BUTTONS)}, not {name!r}")
        return cls(BUTTONS.index(name), is_down)


Report = Motion | Jump | Button


class Mouse:
    def __init__(self, clock: Clock, interrupts: InterruptControllers) -> None:
        self.is_on = False
        self.unread: deque[Report] = deque(maxlen=_MOST_UNREAD)
        self._clock, self._interrupts = clock, interrupts
        self._to_send: deque[Report] = deque()
        self._free_at = 0

    def switch(self, on: bool) -> None:
        if on and not self.is_on:
            self._free_at = self._clock.now + _FIRST_REPORT_TIME
            self._clock.end_slice()
        self.is_on = on

    def send(self, report: Report) -> None:
        """Moves that are still waiting join up, so that the pointer never lags."""
        last = self._to_send[-1] if self._to_send else None
        if isinstance(report, Motion) and isinstance(last, Motion):
            self._to_send[-1] = Motion(last.x + report.x, last.y + report.y)
        elif isinstance(report, Jump) and isinstance(last, Jump):
            self._to_send[-1] = report
        else:
            self._to_send.append(report)

    @property
    def due(self) -> int:
        return self._free_at if self._to_send and self.is_on else NEVER

    def update(self) -> None:
        if self._clock.now >= self.due:
            self.unread.append(report := self._to_send.popleft())
            pause = _HOLD_TIME if isinstance(report, Button) else _REPORT_TIME
            self._free_at = self._clock.now + pause
            self._interrupts.request(MOUSE_LINE)
