"""The timer's tick (INT 08h), the time of day (1Ah), and waits and alarms (15h and 70h)."""

from functools import partial

from vgaquant.dos.bios.data_area import DataArea
from vgaquant.dos.chips import cmos
from vgaquant.dos.chips.cmos import SWITCHED_ON, bcd, from_bcd
from vgaquant.dos.chips.interrupt_controller import CLOCK_LINE, TIMER_LINE
from vgaquant.dos.clock import MICROSECOND
from vgaquant.dos.cpu.registers import CARRY, Registers
from vgaquant.dos.hardware import Hardware
from vgaquant.dos.memory import linear
from vgaquant.dos.services import Interrupt, Sleep, Step, service

TICKS_A_DAY = 0x1800B0
_HUNDREDTHS_A_DAY = 24 * 60 * 60 * 100
_USER_TICK, _USER_ALARM = 0x1C, 0x4A
_MICROSECONDS_A_PERIOD = 976  # of the CMOS clock, at its usual 1,024 Hz
_ELAPSED = 0x80


def ticks_at(hour: int, minute: int, second: int, hundredth: int = 0) -> int:
    hundredths = ((hour * 60 + minute) * 60 + second) * 100 + hundredth
    return -(-hundredths * TICKS_A_DAY // _HUNDREDTHS_A_DAY)


def time_at(ticks: int) -> tuple[int, int, int, int]:
    """Return the hour, minute, second and hundredth."""
    seconds, hundredth = divmod(ticks % TICKS_A_DAY * _HUNDREDTHS_A_DAY // TICKS_A_DAY, 100)
    return seconds // 3600, seconds // 60 % 60, seconds % 60, hundredth


class TimeOfDay:
    def __init__(self, hardware: Hardware, data: DataArea) -> None:
        self._hardware, self._cmos, self._data = hardware, hardware.cmos, data
        data.ticks = ticks_at(SWITCHED_ON.hour, SWITCHED_ON.minute, SWITCHED_ON.second)

    @service(0x08)
    def tick(self, r: Registers) -> Step:
        self._data.ticks += 1
        if self._data.ticks >= TICKS_A_DAY:
            self._data.ticks, self._data.midnight_passed = 0, 1
        return Interrupt(_USER_TICK, then=partial(self._end_interrupt, TIMER_LINE))

    @service(0x70)
    def clock_interrupt(self, r: Registers) -> Step:
        data, events = self._data, self._cmos[cmos.STATUS_C] & self._cmos[cmos.STATUS_B]
        if events & cmos.PERIODIC and data.is_timing:
            if data.microseconds_left >= _MICROSECONDS_A_PERIOD:
                data.microseconds_left -= _MICROSECONDS_A_PERIOD
            else:
                flag = linear(*divmod(data.elapsed_flag, 0x10000))
                data.memory.write(flag, bytes([data.memory.byte(flag) | _ELAPSED]))
                self._stop_interval()
        if events & cmos.ALARM:
            return Interrupt(_USER_ALARM, then=partial(self._end_interrupt, CLOCK_LINE))
        return self._end_interrupt(CLOCK_LINE, r)

    @service(_USER_TICK)
    @service(_USER_ALARM)
    def pass_event(self, r: Registers) -> None:
        """For programs to hook."""

    @service(0x15, 0x86)
    def wait(self, r: Registers) -> Step:
        r.flags &= ~CARRY
        return self._wait_until(self._hardware.clock.now + r.cx_dx * MICROSECOND, r)

    @service(0x15, (0x83, 0x00))
    def start_interval(self, r: Registers) -> None:
        data = self._data
        r.set_flag(CARRY, data.is_timing)
        if not data.is_timing:
            data.is_timing, data.microseconds_left = True, r.cx_dx
            data.elapsed_flag = r.es << 16 | r.bx
            self._enable(cmos.PERIODIC)

    @service(0x15, (0x83, 0x01))
    def cancel_interval(self, r: Registers) -> None:
        self._stop_interval()
        r.flags &= ~CARRY

    def _stop_interval(self) -> None:
        self._data.is_timing = False
        self._cmos[cmos.STATUS_B] &= ~cmos.PERIODIC

    @service(0x1A, 0x00, only_looks=True)
    def read_ticks(self, r: Registers) -> None:
        r.cx, r.dx = divmod(self._data.ticks, 0x10000)
        r.al, self._data.midnight_passed = self._data.midnight_passed, 0

    @service(0x1A, 0x01)
    def set_ticks(self, r: Registers) -> None:
        self._data.ticks, self._data.midnight_passed = r.cx_dx, 0

    @service(0x1A, 0x02, only_looks=True)
    def read_time(self, r: Registers) -> None:
        time = self._cmos.time
        r.ch, r.cl, r.dh, r.dl = map(bcd, (time.hour, time.minute, time.second, 0))
        r.flags &= ~CARRY

    @service(0x1A, 0x03)
    def set_time(self, r: Registers) -> None:
        self._cmos.set_time(hour=from_bcd(r.ch), minute=from_bcd(r.cl), second=from_bcd(r.dh))
        r.flags &= ~CARRY

    @service(0x1A, 0x04, only_looks=True)
    def read_date(self, r: Registers) -> None:
        time = self._cmos.time
        r.cx, r.dh, r.dl = map(bcd, (time.year, time.month, time.day))
        r.flags &= ~CARRY

    @service(0x1A, 0x05)
    def set_date(self, r: Registers) -> None:
        year = 100 * from_bcd(r.ch) + from_bcd(r.cl)
        self._cmos.set_time(year=year, month=from_bcd(r.dh), day=from_bcd(r.dl))
        r.flags &= ~CARRY

    @service(0x1A, 0x06)
    def set_alarm(self, r: Registers) -> None:
        chip = self._cmos
        r.set_flag(CARRY, is_set := chip[cmos.STATUS_B] & cmos.ALARM)
        if not is_set:
            chip[cmos.ALARM_HOURS], chip[cmos.ALARM_MINUTES] = r.ch, r.cl
            chip[cmos.ALARM_SECONDS] = r.dh
            self._enable(cmos.ALARM)

    @service(0x1A, 0x07)
    def cancel_alarm(self, r: Registers) -> None:
        self._cmos[cmos.STATUS_B] &= ~cmos.ALARM
        r.flags &= ~CARRY

    def _enable(self, event: int) -> None:
        self._cmos[cmos.STATUS_C]  # reading it forgets the events so far
        self._cmos[cmos.STATUS_B] |= event
        self._hardware.interrupts.unmask(CLOCK_LINE)

    def _wait_until(self, end: int, r: Registers) -> Step:
        if self._hardware.clock.now >= end:
            return None
        self._hardware.wake_at(end)
        return Sleep(then=partial(self._wait_until, end))

    def _end_interrupt(self, line: int, r: Registers) -> Step:
        self._hardware.interrupts.end_interrupt(line)
        return None
