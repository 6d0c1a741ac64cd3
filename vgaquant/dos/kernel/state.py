"""What all parts of DOS share, and how they fail."""

import functools
from collections.abc import Callable
from typing import Any

from vgaquant.dos.cpu.registers import CARRY, Registers
from vgaquant.dos.hardware import Hardware
from vgaquant.dos.kernel.drive import Drive
from vgaquant.dos.kernel.failures import DosError
from vgaquant.dos.memory import linear
from vgaquant.dos.services import service

DATA_SEGMENT = 0x0080  # DOS's own variables
SHELL = 0x0118  # the PSP of the process that starts the program

_LONGEST_PATH = 128


class State:
    def __init__(self, hardware: Hardware, drive: Drive) -> None:
        self.hardware, self.memory, self.drive = hardware, hardware.memory, drive
        self.psp = SHELL
        self.dta = (SHELL, 0x80)  # the disk transfer area's segment and offset
        self.last_failure = 0
        self.abort: Callable[[Registers], None]  # ends the current process, for Ctrl+C

    def path_at(self, segment: int, offset: int) -> str:
        return self.memory.string(linear(segment, offset), b"\0", _LONGEST_PATH).decode("cp437")


def fallible(*functions: int | tuple[int, int]) -> Callable[[Callable[..., Any]], Any]:
    """Mark an INT 21h service that clears carry, or sets it with the code of a `DosError` in AX."""

    def mark(method: Callable[..., Any]) -> Any:
        @functools.wraps(method)
        def answer(self: Any, r: Registers) -> Any:
            r.flags &= ~CARRY
            try:
                return method(self, r)
            except DosError as error:
                r.ax = self._state.last_failure = error.failure
                r.flags |= CARRY

        return service(0x21, *functions)(answer)

    return mark
