"""Open files and devices. A handle indexes a table in the PSP, which indexes DOS's own."""

import contextlib
import re
from dataclasses import dataclass

from vgaquant.dos.cpu.registers import Registers
from vgaquant.dos.extended import ems
from vgaquant.dos.kernel import names
from vgaquant.dos.kernel.console import Console, breakable
from vgaquant.dos.kernel.drive import ARCHIVE, HIDDEN, READ_ONLY, SYSTEM, Entry
from vgaquant.dos.kernel.failures import DosError, Failure
from vgaquant.dos.kernel.state import DATA_SEGMENT, State, fallible
from vgaquant.dos.memory import linear
from vgaquant.dos.services import Step

INPUT, OUTPUT, AUXILIARY, PRINTER = 0, 1, 3, 4

_OWN_TABLE, _TABLE_SIZE, _TABLE_POINTER = 0x18, 0x32, 0x34  # places in a PSP
_LARGE_TABLES = range(0x100, 0x900, 0x100)  # in DOS's segment
_USUAL_COUNT, _CLOSED = 20, 0xFF

_READS, _WRITES, _READS_AND_WRITES, _PRIVATE = 0, 1, 2, 0x80
# What IOCTL says of each device. All but the console swallow writes and have nothing to read.
_DEVICES = {"CON": 0x80D3, "NUL": 0x8084, "AUX": 0x80C0, "PRN": 0xA8C0}
_DEVICES |= {"COM1": _DEVICES["AUX"], "LPT1": _DEVICES["PRN"], ems.DEVICE_NAME: 0xC080}
_IS_CONSOLE, _IS_RAW, _IS_UNWRITTEN = 0x03, 0x20, 0x40
_DRIVE_C = 2


@dataclass
class _Open:
    file: Entry | None  # a device has none
    mode: int
    information: int
    position: int = 0
    handles: int = 0

    @property
    def is_console(self) -> bool:
        return self.file is None and bool(self.information & _IS_CONSOLE)


class Handles:
    def __init__(self, state: State, console: Console) -> None:
        self._state, self._memory, self._drive = state, state.memory, state.drive
        self._console = console
        self._open: dict[int, _Open] = {}
        self._large_tables: dict[int, int] = {}  # by PSP

    def open_standard(self) -> None:
        for device in ("CON", "CON", "CON", "AUX", "PRN"):
            self._add(None, _READS_AND_WRITES, _DEVICES[device])

    def bequeath(self, psp: int) -> None:
        """Give a new process its table, with the files of the current one."""
        table = bytearray([_CLOSED]) * _USUAL_COUNT
        for handle, number in enumerate(self._table()[:_USUAL_COUNT]):
            if number in self._open and not self._open[number].mode & _PRIVATE:
                table[handle] = number
                self._open[number].handles += 1
        self._memory.write(linear(psp, _OWN_TABLE), table)
        self._memory.pack("<3H", linear(psp, _TABLE_SIZE), _USUAL_COUNT, _OWN_TABLE, psp)

    def close_all(self) -> None:
        for handle in range(len(self._table())):
            with contextlib.suppress(DosError):
                self._close(handle)
        self._large_tables.pop(self._state.psp, None)

    def is_console(self, handle: int) -> bool:
        opened = self._find(handle)
        return opened is not None and opened.is_console

    def has_input(self, handle: int) -> bool:
        opened = self._find(handle)
        if opened and opened.file:
            return opened.position < opened.file.size
        return opened is not None and opened.is_console and self._console.has_key

    def get(self, handle: int, count: int) -> bytes:
        """Read a file for a service that cannot fail: a bad handle has nothing to read."""
        with contextlib.suppress(DosError):
            return self._read(self._opened(handle, unless=_WRITES), count)
        return b""

    def get_line(self, handle: int) -> bytes:
        """Read past the next CR, and return what came before it but for line feeds."""
        line = b""
        while len(line) < 0x1000 and (character := self.get(handle, 1)) not in b"\r":
            line += character
        return line.replace(b"\n", b"")

    def put(self, handle: int, data: bytes) -> None:
        """Write for a service that cannot fail: a bad handle swallows the data."""
        if data:
            with contextlib.suppress(DosError):
                self._write(self._opened(handle, unless=_READS), data)

    def redirect(self, handle: int, path: str, *, appends: bool = False) -> int:
        """Lead standard input or output to a file. Return a handle for `restore`."""
        is_new = handle != INPUT and not (appends and self._exists(path))
        mode = _READS if handle == INPUT else _WRITES
        file = self._open_path(path, mode, new_attributes=0 if is_new else None)
        try:
            opened = self._opened(file)
            if appends and opened.file:
                opened.position = opened.file.size
            self._duplicate(handle, saved := self._free_handle())
            self._duplicate(file, handle)
        finally:
            self._close(file)
        return saved

    def restore(self, handle: int, saved: int) -> None:
        with contextlib.suppress(DosError):
            self._duplicate(saved, handle)
            self._close(saved)

    @fallible(0x3D)
    def open(self, r: Registers) -> None:
        r.ax = self._open_path(self._state.path_at(r.ds, r.dx), r.al)

    @fallible(0x3C, 0x5B)
    def create(self, r: Registers) -> None:
        path = self._state.path_at(r.ds, r.dx)
        if r.ah == 0x5B and self._exists(path):
            raise DosError(Failure.FILE_EXISTS)
        r.ax = self._open_path(path, _READS_AND_WRITES, new_attributes=r.cx)

    @fallible(0x5A)
    def create_temporary(self, r: Registers) -> None:
        folder = re.sub(r"(?<=[^\\/:])$", r"\\", self._state.path_at(r.ds, r.dx))
        number = self._state.hardware.clock.now >> 20
        while self._exists(path := f"{folder}{number & 0xFFFF_FFFF:08X}"):
            number += 1
        r.ax = self._open_path(path, _READS_AND_WRITES, new_attributes=r.cx)
        self._memory.write(r.ds_dx, path.encode("cp437") + b"\0")

    @fallible(0x6C)
    def open_or_create(self, r: Registers) -> None:
        path = self._state.path_at(r.ds, r.si)
        exists = self._exists(path)
        action = r.dl & 0x0F if exists else r.dl >> 4
        if not action:
            raise DosError(Failure.FILE_EXISTS if exists else Failure.FILE_NOT_FOUND)
        only_opens = exists and action == 1
        r.ax = self._open_path(path, r.bl, None if only_opens else r.cx)
        r.cx = 1 if only_opens else 3 if exists else 2

    @fallible(0x3E)
    def close(self, r: Registers) -> None:
        self._close(r.bx)

    @fallible(0x3F)
    def read(self, r: Registers) -> Step:
        opened = self._opened(r.bx, unless=_WRITES)
        if opened.is_console:
            return self._read_console(r)
        self._memory.write(r.ds_dx, data := self._read(opened, r.cx))
        r.ax = len(data)
        return None

    @fallible(0x40)
    def write(self, r: Registers) -> None:
        r.ax = self._write(self._opened(r.bx, unless=_READS), self._memory.read(r.ds_dx, r.cx))

    @fallible(0x42)
    def seek(self, r: Registers) -> None:
        opened = self._opened(r.bx)
        if r.al > 2:
            raise DosError(Failure.INVALID_FUNCTION)
        if opened.file:
            opened.position = (0, opened.position, opened.file.size)[r.al] + r.cx_dx & 0xFFFF_FFFF
        r.dx, r.ax = divmod(opened.position if opened.file else 0, 0x10000)

    @fallible(0x45, 0x46)
    def duplicate(self, r: Registers) -> None:
        self._opened(r.bx)
        self._duplicate(r.bx, handle := self._free_handle() if r.ah == 0x45 else r.cx)
        r.ax = handle

    @fallible((0x57, 0x00), (0x57, 0x01))
    def time_stamp(self, r: Registers) -> None:
        file = self._opened(r.bx).file or Entry("", None, 0)
        if r.al:
            file.time, file.date = r.cx, r.dx
        r.cx, r.dx = file.time, file.date

    @fallible(0x5C, 0x68, 0x6A)
    def lock_or_commit(self, r: Registers) -> None:
        """Nobody else uses the files, and nothing is buffered."""
        self._opened(r.bx)

    @fallible(0x67)
    def set_handle_count(self, r: Registers) -> None:
        table, count = self._table(), min(r.bx, _CLOSED)
        if count > len(table):
            psp = self._state.psp
            taken = [place for owner, place in self._large_tables.items() if owner != psp]
            if not (free := [place for place in _LARGE_TABLES if place not in taken]):
                raise DosError(Failure.OUT_OF_MEMORY)
            self._large_tables[psp] = free[0]
            self._memory.write(linear(DATA_SEGMENT, free[0]), table.ljust(count, b"\xff"))
            self._memory.pack("<3H", linear(psp, _TABLE_SIZE), count, free[0], DATA_SEGMENT)

    @fallible((0x44, 0x00), (0x44, 0x0A))
    def read_information(self, r: Registers) -> None:
        r.ax = r.dx = self._opened(r.bx).information & (0xFFFF if r.al == 0 else 0x00FF)

    @fallible((0x44, 0x01))
    def set_information(self, r: Registers) -> None:
        opened = self._opened(r.bx)
        if opened.file:
            raise DosError(Failure.INVALID_FUNCTION)
        opened.information = opened.information & ~_IS_RAW | r.dl & _IS_RAW

    @fallible((0x44, 0x06), (0x44, 0x07))
    def is_ready(self, r: Registers) -> None:
        self._opened(r.bx)
        r.al = 0xFF if r.al == 0x07 or self.has_input(r.bx) else 0

    @breakable
    def _read_console(self, r: Registers) -> Step:
        opened = self._find(r.bx)
        is_raw = opened is not None and bool(opened.information & _IS_RAW)
        if (data := self._console.read(r.cx, is_raw=is_raw)) is None:
            return self._console.wait_for_key(r, then=self._read_console)
        self._memory.write(r.ds_dx, data)
        r.ax = len(data)
        return None

    def _read(self, opened: _Open, count: int) -> bytes:
        data = self._drive.read(opened.file, opened.position, count) if opened.file else b""
        self._advance(opened, len(data))
        return data

    def _write(self, opened: _Open, data: bytes) -> int:
        count = len(data)
        if opened.file:
            opened.information &= ~_IS_UNWRITTEN
            if data:
                count = self._drive.write(opened.file, opened.position, data)
            else:
                self._drive.resize(opened.file, opened.position)
        elif opened.is_console:
            self._console.print(data)
        return self._advance(opened, count)

    def _duplicate(self, handle: int, copy: int) -> None:
        opened, number = self._opened(handle), self._table()[handle]
        if copy >= len(self._table()):
            raise DosError(Failure.INVALID_HANDLE)
        opened.handles += 1
        with contextlib.suppress(DosError):
            self._close(copy)
        self._point(copy, number)

    def _advance(self, opened: _Open, count: int) -> int:
        self._state.hardware.clock.spend(count // 2)
        self._state.hardware.clock.acted = True
        opened.position += count
        return count

    def _exists(self, path: str) -> bool:
        return self._drive.child(*self._drive.split(path)) is not None

    def _open_path(self, path: str, mode: int, new_attributes: int | None = None) -> int:
        if mode & 7 > _READS_AND_WRITES:
            raise DosError(Failure.INVALID_ACCESS)
        self._free_handle()
        if device := _DEVICES.get(names.cut_short(self._drive.split(path)[1]).partition(".")[0]):
            return self._add(None, mode, device)
        if new_attributes is None:
            file = self._drive.find_file(path, to_change=mode & 7 != _READS)
        else:
            file = self._drive.create(
                path, new_attributes & (READ_ONLY | HIDDEN | SYSTEM) | ARCHIVE
            )
        return self._add(file, mode, _IS_UNWRITTEN | _DRIVE_C)

    def _add(self, file: Entry | None, mode: int, information: int) -> int:
        handle = self._free_handle()
        number = min(set(range(_CLOSED)) - self._open.keys())
        self._open[number] = _Open(file, mode, information, handles=1)
        self._point(handle, number)
        return handle

    def _close(self, handle: int) -> None:
        opened = self._opened(handle)
        opened.handles -= 1
        if not opened.handles:
            del self._open[self._table()[handle]]
        self._point(handle, _CLOSED)

    def _find(self, handle: int) -> _Open | None:
        count, offset, segment = self._memory.unpack("<3H", linear(self._state.psp, _TABLE_SIZE))
        if handle >= min(count, _CLOSED):
            return None
        return self._open.get(self._memory.byte(linear(segment, offset) + handle))

    def _opened(self, handle: int, unless: int | None = None) -> _Open:
        if not (opened := self._find(handle)):
            raise DosError(Failure.INVALID_HANDLE)
        if opened.mode & 7 == unless:
            raise DosError(Failure.ACCESS_DENIED)
        return opened

    def _free_handle(self) -> int:
        if (handle := self._table().find(_CLOSED)) < 0 or len(self._open) == _CLOSED:
            raise DosError(Failure.TOO_MANY_FILES)
        return handle

    def _table(self) -> bytes:
        memory, psp = self._memory, linear(self._state.psp)
        count = min(memory.word(psp + _TABLE_SIZE), _CLOSED)
        return memory.read(memory.pointer(psp + _TABLE_POINTER), count)

    def _point(self, handle: int, number: int) -> None:
        table = self._memory.pointer(linear(self._state.psp, _TABLE_POINTER))
        self._memory.write(table + handle, bytes([number]))
