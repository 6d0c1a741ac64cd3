"""DOS's version, switches and tables, the vectors, and the date and time."""

import struct
from datetime import date, timedelta

from vgaquant.dos.bios import Bios
from vgaquant.dos.bios.time_of_day import ticks_at, time_at
from vgaquant.dos.cpu.registers import CARRY, Registers
from vgaquant.dos.kernel.arena import FIRST_HEADER
from vgaquant.dos.kernel.state import DATA_SEGMENT, State, fallible
from vgaquant.dos.memory import linear
from vgaquant.dos.services import service

_VERSION = 0x0005
_USA = 1
_CODE_PAGE = 437
_FAIL = 3  # what to do about a critical error

# Places in DOS's segment.
_LIST_OF_LISTS, _BUSY_FLAG, _RETURN, _NO_LEAD_BYTES = 0x26, 0x91, 0x94, 0x96
_COUNTRY = struct.pack(
    "<H5s2s2s2s2s3BHH2s", 0, b"$", b",", b".", b"-", b":", 0, 2, 0, _RETURN, DATA_SEGMENT, b","
)


class System:
    def __init__(self, state: State, bios: Bios) -> None:
        self._state, self._memory, self._bios_data = state, state.memory, bios.data
        self._checks_break = self._verifies = 0
        self._date_set = timedelta()
        self._memory.pack("<H", linear(DATA_SEGMENT, _LIST_OF_LISTS - 2), FIRST_HEADER)
        for chain in (0x00, 0x04, 0x22):  # of drives, open files and devices: all end at once
            self._memory.pack("<i", linear(DATA_SEGMENT, _LIST_OF_LISTS + chain), -1)
        self._memory.write(linear(DATA_SEGMENT, _RETURN), b"\xcb")

    @service(0x21, 0x25)
    def set_vector(self, r: Registers) -> None:
        self._memory.pack("<HH", 4 * r.al, r.dx, r.ds)

    @service(0x21, 0x35)
    def read_vector(self, r: Registers) -> None:
        r.bx, r.es = self._memory.unpack("<HH", 4 * r.al)

    @service(0x21, 0x2A, only_looks=True)
    def read_date(self, r: Registers) -> None:
        today = self._state.hardware.cmos.time + self._date_set
        r.cx, r.dh, r.dl, r.al = today.year, today.month, today.day, today.isoweekday() % 7

    @service(0x21, 0x2B)
    def set_date(self, r: Registers) -> None:
        try:
            wanted = date(r.cx if 1980 <= r.cx <= 2099 else 0, r.dh, r.dl)
        except ValueError:
            r.al = 0xFF
        else:
            self._date_set, r.al = wanted - self._state.hardware.cmos.time.date(), 0

    @service(0x21, 0x2C, only_looks=True)
    def read_time(self, r: Registers) -> None:
        r.ch, r.cl, r.dh, r.dl = time_at(self._bios_data.ticks)

    @service(0x21, 0x2D)
    def set_time(self, r: Registers) -> None:
        if is_valid := r.ch < 24 and r.cl < 60 and r.dh < 60 and r.dl < 100:
            self._bios_data.ticks = ticks_at(r.ch, r.cl, r.dh, r.dl)
        r.al = 0x00 if is_valid else 0xFF

    @service(0x21, 0x30)
    def version(self, r: Registers) -> None:
        r.ax, r.bx, r.cx = _VERSION, 0xFF00 if r.al == 0 else 0, 0

    @service(0x21, (0x33, 0x06))
    def true_version(self, r: Registers) -> None:
        r.bx, r.dx = _VERSION, 0

    @service(0x21, (0x33, 0x05))
    def boot_drive(self, r: Registers) -> None:
        r.dl = 3

    @service(0x21, (0x33, 0x00), (0x33, 0x01))
    def break_checking(self, r: Registers) -> None:
        if r.al:
            self._checks_break = r.dl & 1
        else:
            r.dl = self._checks_break

    @service(0x21, 0x2E, 0x54)
    def verifying(self, r: Registers) -> None:
        if r.ah == 0x2E:
            self._verifies = r.al & 1
        else:
            r.al = self._verifies

    @service(0x21, 0x34)
    def find_busy_flag(self, r: Registers) -> None:
        r.es, r.bx = DATA_SEGMENT, _BUSY_FLAG

    @service(0x21, 0x52)
    def find_list_of_lists(self, r: Registers) -> None:
        r.es, r.bx = DATA_SEGMENT, _LIST_OF_LISTS

    @service(0x21, (0x37, 0x00))
    def switch_character(self, r: Registers) -> None:
        r.al, r.dl = 0, ord("/")

    @fallible((0x38, 0x00), (0x38, _USA))
    def country(self, r: Registers) -> None:
        if r.dx != 0xFFFF:
            self._memory.write(r.ds_dx, _COUNTRY)
        r.ax = r.bx = _USA

    @fallible((0x63, 0x00))
    def lead_bytes(self, r: Registers) -> None:
        r.al, r.ds, r.si = 0, DATA_SEGMENT, _NO_LEAD_BYTES

    @fallible((0x65, 0x01))
    def more_on_country(self, r: Registers) -> None:
        table = struct.pack("<B3H34s", 1, 38, _USA, _CODE_PAGE, _COUNTRY)[: r.cx]
        self._memory.write(linear(r.es, r.di), table)
        r.cx = len(table)

    @fallible((0x65, 0x20), (0x65, 0x21), (0x65, 0x22))
    def capitalize(self, r: Registers) -> None:
        if r.al == 0x20:
            r.dl = bytes([r.dl]).upper()[0]
        elif r.al == 0x21:
            self._memory.write(r.ds_dx, self._memory.read(r.ds_dx, r.cx).upper())
        else:
            self._memory.write(r.ds_dx, self._memory.string(r.ds_dx, b"\0", 0xFFFF).upper())

    @fallible((0x66, 0x01))
    def code_page(self, r: Registers) -> None:
        r.bx = r.dx = _CODE_PAGE

    @service(0x21, 0x59)
    def last_failure(self, r: Registers) -> None:
        r.ax, r.bx, r.ch = self._state.last_failure, 0x0D04, 1  # of no known kind: give up

    @service(0x23)
    def ask_to_abort(self, r: Registers) -> None:
        """What Ctrl+C does unless the program has a handler."""
        r.flags |= CARRY

    @service(0x24)
    def critical_error(self, r: Registers) -> None:
        r.al = _FAIL
