"""The 8259A interrupt controller: ports 20h and 21h, and an idle second one at A0h and A1h.

Not modelled: rotating priorities, the special mask mode, polling, level triggering.
"""

from vgaquant.dos.clock import Clock

TIMER_LINE, KEYBOARD_LINE = 0, 1
END_OF_INTERRUPT = 0x20


class InterruptController:
    def __init__(self, clock: Clock, first_vector: int, mask: int) -> None:
        self._clock = clock
        self._first_vector, self._mask = first_vector, mask
        self._requested = self._in_service = 0
        self._words_due: list[int] = []  # which initialisation words are still to come
        self._ends_by_itself = self._shows_in_service = False

    def request(self, line: int) -> None:
        self._requested |= 1 << line

    @property
    def waiting(self) -> int:
        """The lines that ask, are not masked, and outrank all that are being served."""
        return self._requested & ~self._mask & (self._in_service & -self._in_service) - 1

    def acknowledge(self) -> int:
        """Start serving the first line that is waiting, and return its vector."""
        bit = self.waiting & -self.waiting
        self._requested ^= bit
        if not self._ends_by_itself:
            self._in_service |= bit
        return self._first_vector + bit.bit_length() - 1

    def read(self, port: int) -> int:
        if port & 1:
            return self._mask
        return self._in_service if self._shows_in_service else self._requested

    def write(self, port: int, value: int) -> None:
        if port & 1:
            self._write_data(value)
        elif value & 0x10:
            self._words_due = [2] + [3] * (not value & 0x02) + [4] * (value & 0x01)
            self._mask = self._in_service = 0
            self._ends_by_itself = self._shows_in_service = False
        elif value & 0x08:
            if value & 0x02:
                self._shows_in_service = bool(value & 0x01)
        elif value & END_OF_INTERRUPT:
            first = self._in_service & -self._in_service
            self._in_service &= ~(1 << (value & 7) if value & 0x40 else first)
        if bool(self.waiting) != self._clock.interrupt_waiting:
            self._clock.end_slice()

    def _write_data(self, value: int) -> None:
        match self._words_due.pop(0) if self._words_due else None:
            case None:
                self._mask = value
            case 2:
                self._first_vector = value & 0xF8
            case 4:
                self._ends_by_itself = bool(value & 0x02)
