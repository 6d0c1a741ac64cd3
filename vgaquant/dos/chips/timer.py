"""The state of the 8254 timer, and its wire to IRQ 0. timer.h describes the chip."""

import struct
from ctypes import byref, c_void_p

from vgaquant.dos.chips.interrupt_controller import TIMER_LINE, InterruptControllers
from vgaquant.dos.clock import Clock
from vgaquant.dos.native import address_of, layout, library

PORTS = (0x40, 0x41, 0x42, 0x43, 0x61)

_DUE = struct.Struct("q")  # the first field


class Timer:
    def __init__(self, clock: Clock, interrupts: InterruptControllers) -> None:
        self._clock, self._interrupts = clock, interrupts
        self.state = bytearray(layout("Timer"))
        library().timer_reset(self._pointer)

    @property
    def due(self) -> int:
        return _DUE.unpack_from(self.state)[0]

    def update(self) -> None:
        if self._clock.now >= self.due:
            self._interrupts.request(TIMER_LINE)
            library().timer_schedule(self._pointer, byref(self._clock))

    def read(self, port: int) -> int:
        return library().timer_read(self._pointer, byref(self._clock), port)

    def write(self, port: int, value: int) -> None:
        library().timer_write(self._pointer, byref(self._clock), port, value)

    @property
    def _pointer(self) -> c_void_p:
        return c_void_p(address_of(self.state))
