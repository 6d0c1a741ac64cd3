"""INT 08h, the timer's tick, and INT 1Ah, the time of day."""

from vgaquant.dos.bios.data_area import DataArea
from vgaquant.dos.chips.cmos import SWITCHED_ON, bcd
from vgaquant.dos.chips.interrupt_controller import END_OF_INTERRUPT
from vgaquant.dos.cpu.registers import CARRY, Registers
from vgaquant.dos.hardware import Hardware
from vgaquant.dos.services import Steps, service

TICKS_A_DAY = 0x1800B0
_HUNDREDTHS_A_DAY = 24 * 60 * 60 * 100
_USER_TICK = 0x1C


def ticks_at(hour: int, minute: int, second: int, hundredth: int = 0) -> int:
    hundredths = ((hour * 60 + minute) * 60 + second) * 100 + hundredth
    return -(-hundredths * TICKS_A_DAY // _HUNDREDTHS_A_DAY)


def time_at(ticks: int) -> tuple[int, int, int, int]:
    """Return the hour, minute, second and hundredth."""
    seconds, hundredth = divmod(ticks % TICKS_A_DAY * _HUNDREDTHS_A_DAY // TICKS_A_DAY, 100)
    return seconds // 3600, seconds // 60 % 60, seconds % 60, hundredth


class TimeOfDay:
    def __init__(self, hardware: Hardware, data: DataArea) -> None:
        self._hardware, self._data = hardware, data
        data.ticks = ticks_at(SWITCHED_ON.hour, SWITCHED_ON.minute, SWITCHED_ON.second)

    @service(0x08)
    def tick(self, r: Registers) -> Steps:
        self._data.ticks += 1
        if self._data.ticks >= TICKS_A_DAY:
            self._data.ticks, self._data.midnight_passed = 0, 1
        yield _USER_TICK
        self._hardware.interrupts.write(0x20, END_OF_INTERRUPT)

    @service(_USER_TICK)
    def user_tick(self, r: Registers) -> None:
        """For programs to hook."""

    @service(0x1A, 0x00, only_looks=True)
    def read_ticks(self, r: Registers) -> None:
        r.cx, r.dx = divmod(self._data.ticks, 0x10000)
        r.al, self._data.midnight_passed = self._data.midnight_passed, 0

    @service(0x1A, 0x01)
    def set_ticks(self, r: Registers) -> None:
        self._data.ticks, self._data.midnight_passed = r.cx_dx, 0

    @service(0x1A, 0x02, only_looks=True)
    def read_time(self, r: Registers) -> None:
        time = self._hardware.cmos.time
        r.ch, r.cl, r.dh, r.dl = map(bcd, (time.hour, time.minute, time.second, 0))
        r.flags &= ~CARRY

    @service(0x1A, 0x04, only_looks=True)
    def read_date(self, r: Registers) -> None:
        time = self._hardware.cmos.time
        r.cx, r.dh, r.dl = map(bcd, (time.year, time.month, time.day))
        r.flags &= ~CARRY
