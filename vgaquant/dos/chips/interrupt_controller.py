"""The two 8259A interrupt controllers: IRQ 0 to 7 at port 20h, and 8 to 15 at A0h, through IRQ 2.

Not modelled: rotating priorities, the special mask mode, polling, level triggering.
"""

from vgaquant.dos.clock import Clock

TIMER_LINE, KEYBOARD_LINE, CLOCK_LINE, MOUSE_LINE = 0, 1, 8, 12
FIRST_PORT, SECOND_PORT = 0x20, 0xA0

_CASCADE = 1 << 2
_END_OF_INTERRUPT = 0x20


class _Controller:
    def __init__(self, first_vector: int, mask: int) -> None:
        self.first_vector, self.mask = first_vector, mask
        self.requested = self._in_service = 0
        self._words_due: list[int] = []  # which initialisation words are still to come
        self._ends_by_itself = self._shows_in_service = False

    @property
    def waiting(self) -> int:
        """The lines that ask, are not masked, and outrank all that are being served."""
        return self.requested & ~self.mask & (self._in_service & -self._in_service) - 1

    def acknowledge(self) -> int:
        """Start serving the first line that is waiting, and return its bit."""
        bit = self.waiting & -self.waiting
        self.requested ^= bit
        if not self._ends_by_itself:
            self._in_service |= bit
        return bit

    def read(self, port: int) -> int:
        if port & 1:
            return self.mask
        return self._in_service if self._shows_in_service else self.requested

    def write(self, port: int, value: int) -> None:
        if port & 1:
            self._write_data(value)
        elif value & 0x10:
            self._words_due = [2] + [3] * (not value & 0x02) + [4] * (value & 0x01)
            self.mask = self._in_service = 0
            self._ends_by_itself = self._shows_in_service = False
        elif value & 0x08:
            if value & 0x02:
                self._shows_in_service = bool(value & 0x01)
        elif value & _END_OF_INTERRUPT:
            first = self._in_service & -self._in_service
            self._in_service &= ~(1 << (value & 7) if value & 0x40 else first)

    def _write_data(self, value: int) -> None:
        match self._words_due.pop(0) if self._words_due else None:
            case None:
                self.mask = value
            case 2:
                self.first_vector = value & 0xF8
            case 4:
                self._ends_by_itself = bool(value & 0x02)


class InterruptControllers:
    def __init__(self, clock: Clock) -> None:
        self.waiting = False  # whether the CPU is asked to take an interrupt
        self._clock = clock
        self._first = _Controller(first_vector=0x08, mask=0xF8)
        self._second = _Controller(first_vector=0x70, mask=0xEE)

    def request(self, line: int) -> None:
        (self._first if line < 8 else self._second).requested |= 1 << line % 8
        self._settle()

    def acknowledge(self) -> int:
        """Start serving the first line that is waiting, and return its vector."""
        controller, bit = self._first, self._first.acknowledge()
        if bit == _CASCADE:
            controller, bit = self._second, self._second.acknowledge()
        self._settle()
        return controller.first_vector + bit.bit_length() - 1

    def end_interrupt(self, line: int) -> None:
        """Do what a handler does last."""
        if line >= 8:
            self.write(SECOND_PORT, _END_OF_INTERRUPT)
        self.write(FIRST_PORT, _END_OF_INTERRUPT)

    def unmask(self, line: int) -> None:
        if line >= 8:
            self.write(SECOND_PORT + 1, self._second.mask & ~(1 << line - 8))
        self.write(FIRST_PORT + 1, self._first.mask & ~(1 << line if line < 8 else _CASCADE))

    def read(self, port: int) -> int:
        return (self._first if port < SECOND_PORT else self._second).read(port)

    def write(self, port: int, value: int) -> None:
        (self._first if port < SECOND_PORT else self._second).write(port, value)
        self._settle()
        if self.waiting != self._clock.interrupt_waiting:
            self._clock.end_slice()

    def _settle(self) -> None:
        first = self._first
        first.requested = first.requested & ~_CASCADE | (_CASCADE if self._second.waiting else 0)
        self.waiting = bool(first.waiting)
