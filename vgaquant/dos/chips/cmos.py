"""The MC146818 clock and its memory: the index at port 70h, the data at 71h, and IRQ 8.

The PC is always switched on at the same moment, so that runs repeat.
Not modelled: stopping the clock, and its 12-hour mode.
"""

import contextlib
from datetime import datetime, timedelta

from vgaquant.dos.chips.interrupt_controller import CLOCK_LINE, InterruptControllers
from vgaquant.dos.clock import MICROSECOND, NEVER, Clock
from vgaquant.vga.timing import SECOND

SWITCHED_ON = datetime(1994, 4, 2, 12, 34, 56)

SECONDS, MINUTES, HOURS, DAY, MONTH, YEAR, CENTURY = 0x00, 0x02, 0x04, 0x07, 0x08, 0x09, 0x32
ALARM_SECONDS, ALARM_MINUTES, ALARM_HOURS = 0x01, 0x03, 0x05
STATUS_A, STATUS_B, STATUS_C = 0x0A, 0x0B, 0x0C
PERIODIC, ALARM, UPDATED = 0x40, 0x20, 0x10  # enabled in status B, and shown in status C

_WEEKDAY, _EXTENDED_SIZES = 0x06, (0x17, 0x30)
_UPDATING, _BINARY, _INTERRUPTING, _ANY_VALUE = 0x80, 0x04, 0x80, 0xC0
_CRYSTAL = 32_768  # pulses a second
_UPDATE_STARTS = 997_800  # microseconds into each second
_SETTINGS = {STATUS_A: 0x26, STATUS_B: 0x02, 0x0D: 0x80, 0x14: 0x06, 0x15: 0x80, 0x16: 0x02}
_UNITS = {SECONDS: "second", MINUTES: "minute", HOURS: "hour", DAY: "day", MONTH: "month"}


def bcd(number: int) -> int:
    return int(str(number), 16)


def from_bcd(value: int) -> int:
    return 10 * (value >> 4) + (value & 0x0F)


class Cmos:
    def __init__(
        self, clock: Clock, interrupts: InterruptControllers, extended_kilobytes: int
    ) -> None:
        self.due = NEVER  # when it may next interrupt
        self._clock, self._interrupts = clock, interrupts
        self._bytes = bytearray(_SETTINGS.get(index, 0) for index in range(128))
        for index in _EXTENDED_SIZES:
            self._bytes[index : index + 2] = extended_kilobytes.to_bytes(2, "little")
        self._index = 0
        self._origin = SWITCHED_ON
        self._noted_until = 0  # the pulse up to which status C shows the events

    @property
    def time(self) -> datetime:
        return self._origin + timedelta(microseconds=self._clock.now // MICROSECOND)

    def set_time(self, **fields: int) -> None:
        """Set fields of `time`. An impossible date is ignored."""
        with contextlib.suppress(ValueError):
            if (time := self.time.replace(**fields)).year < 9999:  # type: ignore[arg-type]
                self._origin += time - self.time

    def update(self) -> None:
        if self._clock.now >= self.due:
            self._note_events()

    def read(self, port: int) -> int:
        return self[self._index] if port & 1 else 0xFF

    def write(self, port: int, value: int) -> None:
        if port & 1:
            self[self._index] = value
        else:
            self._index = value & 0x7F

    def __getitem__(self, index: int) -> int:
        if index == STATUS_C:
            self._note_events()
            events, self._bytes[STATUS_C] = self._bytes[STATUS_C], 0
            self._note_events()
            return events
        time = self.time
        if index == STATUS_A:
            is_updating = time.microsecond >= _UPDATE_STARTS
            return self._bytes[STATUS_A] & ~_UPDATING | (_UPDATING if is_updating else 0)
        numbers = {place: getattr(time, unit) for place, unit in _UNITS.items()}
        numbers[CENTURY], numbers[YEAR] = divmod(time.year, 100)
        numbers[_WEEKDAY] = time.isoweekday() % 7 + 1
        if index not in numbers:
            return self._bytes[index]
        return numbers[index] if self._bytes[STATUS_B] & _BINARY else bcd(numbers[index])

    def __setitem__(self, index: int, value: int) -> None:
        self._note_events()
        number = value if self._bytes[STATUS_B] & _BINARY else from_bcd(value)
        century, year = divmod(self.time.year, 100)
        if index in _UNITS:
            self.set_time(**{_UNITS[index]: number})
        elif index in (CENTURY, YEAR):
            self.set_time(year=100 * century + number if index == YEAR else 100 * number + year)
        elif index != STATUS_C:
            self._bytes[index] = value
        self._note_events()

    @property
    def _period(self) -> int:
        """Pulses from one periodic event to the next, or 0. Rates 1 and 2 repeat 8 and 9."""
        rate = self._bytes[STATUS_A] & 0x0F
        return rate and 1 << (rate + 7 if rate < 3 else rate) - 1

    def _note_events(self) -> None:
        """Bring status C up to now. After an interrupt, no other comes until it has been read."""
        registers, period = self._bytes, self._period
        before, now = self._noted_until, self._clock.now * _CRYSTAL // SECOND
        self._noted_until = now
        if period and now // period > before // period:
            registers[STATUS_C] |= PERIODIC
        if now // _CRYSTAL > before // _CRYSTAL:
            registers[STATUS_C] |= UPDATED | (ALARM if self._is_alarm_time() else 0)

        enabled = registers[STATUS_B] & (PERIODIC | ALARM | UPDATED)
        if registers[STATUS_C] & enabled and not registers[STATUS_C] & _INTERRUPTING:
            registers[STATUS_C] |= _INTERRUPTING
            self._interrupts.request(CLOCK_LINE)
            self._clock.end_slice()
        due = NEVER
        if enabled and not registers[STATUS_C] & _INTERRUPTING:
            step = period if period and enabled & PERIODIC else _CRYSTAL
            due = -(-(now // step + 1) * step * SECOND // _CRYSTAL)
        if due < self.due:
            self._clock.end_slice()
        self.due = due

    def _is_alarm_time(self) -> bool:
        wanted = ((self._bytes[place + 1], self[place]) for place in (SECONDS, MINUTES, HOURS))
        return all(alarm == value or alarm >= _ANY_VALUE for alarm, value in wanted)
