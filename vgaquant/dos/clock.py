"""The PC's time, and what tells the CPU to stop. Times are in picoseconds."""

import ctypes

from vgaquant.vga.timing import SECOND

MILLISECOND = SECOND // 1000
MICROSECOND = SECOND // 1_000_000
NEVER = 2**63 - 1


class Clock(ctypes.Structure):
    """Laid out as `Clock` in clock.h, which shares it."""

    _fields_ = (
        ("now", ctypes.c_int64),
        ("deadline", ctypes.c_int64),  # when this slice of time ends
        ("instruction_time", ctypes.c_int64),
        ("interrupt_waiting", ctypes.c_int64),  # if so, stop once interrupts are enabled
        ("status", ctypes.c_int64),  # what the card's status port last gave
        ("acted", ctypes.c_int64),  # whether anything outside the CPU and RAM may have changed
        ("steady_port", ctypes.c_int64),  # one that gives the same until the slice ends, or 0
        ("steady_value", ctypes.c_int64),
    )

    def spend(self, instructions: int) -> None:
        self.now += instructions * self.instruction_time

    def end_slice(self) -> None:
        """Stop the CPU after its present instruction, because what comes next has changed."""
        self.deadline = 0
