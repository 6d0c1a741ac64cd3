"""The MC146818 clock and its memory: the index at port 70h, the data at 71h.

The PC is always switched on at the same moment, so that runs repeat.
Not modelled: setting the time, the alarm, and the periodic interrupt.
"""

from datetime import datetime, timedelta

from vgaquant.dos.clock import MICROSECOND, Clock

SWITCHED_ON = datetime(1994, 4, 2, 12, 34, 56)

_STATUS_A, _UPDATING = 0x0A, 0x80
_UPDATE_STARTS = 997_800  # microseconds into each second
_SETTINGS = {_STATUS_A: 0x26, 0x0B: 0x02, 0x0D: 0x80, 0x14: 0x06, 0x15: 0x80, 0x16: 0x02}


def bcd(number: int) -> int:
    return int(str(number), 16)


class Cmos:
    def __init__(self, clock: Clock) -> None:
        self._clock = clock
        self._bytes = bytearray(_SETTINGS.get(index, 0) for index in range(128))
        self._index = 0

    @property
    def time(self) -> datetime:
        return SWITCHED_ON + timedelta(microseconds=self._clock.now // MICROSECOND)

    def read(self, port: int) -> int:
        if not port & 1:
            return 0xFF
        time = self.time
        if self._index == _STATUS_A:
            return self._bytes[_STATUS_A] & 0x7F | _UPDATING * (time.microsecond >= _UPDATE_STARTS)
        fields = {0: time.second, 2: time.minute, 4: time.hour, 6: time.isoweekday() % 7 + 1}
        fields |= {7: time.day, 8: time.month, 9: time.year % 100, 0x32: time.year // 100}
        return bcd(fields[self._index]) if self._index in fields else self._bytes[self._index]

    def write(self, port: int, value: int) -> None:
        if port & 1:
            self._bytes[self._index] = value
        else:
            self._index = value & 0x7F
