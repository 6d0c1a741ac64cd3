"""Stopping a scene in the middle of a frame: on the next scan line, or after the next OUT."""

from collections.abc import Callable
from typing import Literal, TypeAlias

from vgaquant.demo.port_log import PortLog
from vgaquant.vga import VGA

Unit: TypeAlias = Literal["frame", "line", "write"]


class Stepper:
    """How the window wants a harness to run.

    While `unit` is less than a frame, `passed` is called after each one, and may block.
    """

    def __init__(self, passed: Callable[[Unit], None] = lambda unit: None) -> None:
        self.unit: Unit = "frame"
        self.passed = passed


class SteppedCard(VGA):
    """A generator can be stopped only where it yields, so the card stops it inside its calls.

    The log is on whenever it is stepped, which sends each byte of `outsb` through `outb`.
    """

    def __init__(self, stepper: Stepper) -> None:
        super().__init__()
        self.stepper, self.log = stepper, PortLog(self)

    def __deepcopy__(self, memo: dict[int, object]) -> VGA:
        """A scene's own copy is a plain card."""
        twin = VGA()
        twin.restore(self.snapshot())
        return twin

    def outb(self, port: int, value: int) -> None:
        if self.log.is_on:
            self.log.note_caller()
        if self.stepper.unit == "frame":
            VGA.outb(self, port, value)
            return
        line = self.scan_line
        super().outb(port, value)
        if self.stepper.unit == "write":
            self.stepper.passed("write")
        else:
            self._report_leaving(line)

    def inb(self, port: int) -> int:
        line = self.scan_line
        value = super().inb(port)
        self._report_leaving(line)
        return value

    def wait_line(self, line: int | None = None) -> None:
        if self.stepper.unit != "line":
            VGA.wait_line(self, line)
            return
        total = self.view().vertical.total
        while self.stepper.unit == "line":
            before = self.scan_line
            super().wait_line()
            has_arrived = line is None or (self.scan_line + 1 - line) % total == 0
            self._report_leaving(before)
            if has_arrived:
                return
        super().wait_line(line)

    def wait_retrace(self) -> None:
        if self.stepper.unit == "line":
            sweep = self.view().vertical
            start = sweep.retrace.start if sweep.retrace else 0
            while self.stepper.unit == "line" and (self.scan_line + 1 - start) % sweep.total:
                self.wait_line()
        line = self.scan_line
        super().wait_retrace()
        self._report_leaving(line)

    def _report_leaving(self, line: int) -> None:
        if self.stepper.unit == "line" and self.scan_line != line:
            self.stepper.passed("line")
