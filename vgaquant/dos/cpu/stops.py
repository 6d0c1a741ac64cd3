"""Why the CPU stopped."""

from typing import NamedTuple

DIVIDE_ERROR, BOUND_EXCEEDED, INVALID_OPCODE, NO_FPU = 0, 5, 6, 7


class Stop(NamedTuple):
    """An interrupt that the CPU has not yet taken. A fault leaves CS:IP at its cause."""

    vector: int
    is_fault: bool


PAUSED = Stop(-1, False)  # by the clock
HALTED = Stop(-2, False)
