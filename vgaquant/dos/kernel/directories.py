"""The drive and its directories: finding, renaming and deleting by name."""

from vgaquant.dos.cpu.registers import Registers
from vgaquant.dos.kernel import names
from vgaquant.dos.kernel.drive import (
    ARCHIVE,
    CAPACITY,
    DIRECTORY,
    HIDDEN,
    READ_ONLY,
    SYSTEM,
    Entry,
)
from vgaquant.dos.kernel.failures import DosError, Failure
from vgaquant.dos.kernel.state import DATA_SEGMENT, State, fallible
from vgaquant.dos.memory import linear
from vgaquant.dos.services import UnsupportedError, service

THIS_DRIVE = (0, 3)  # by number: the current one, or C

_SECTOR, _CLUSTER = 512, 4096
# What a search keeps at the start of the transfer area, and what it finds after that.
_SEARCH, _FOUND = "<B11sBII", "<BHHI13s"
_SEARCH_SIZE, _PAST_THE_END = 0x15, 0x7FFF_FFFF
_MEDIA_BYTE, _FIXED_DISK = 0x98, 0xF8  # a place in DOS's segment, and what is there


class Directories:
    def __init__(self, state: State) -> None:
        self._state, self._memory, self._drive = state, state.memory, state.drive
        self._searched: list[Entry] = []

    @service(0x21, 0x0D)
    def flush(self, r: Registers) -> None:
        """Nothing is buffered."""

    @service(0x21, 0x0E)
    def select_drive(self, r: Registers) -> None:
        r.al = 5  # letters, as DOS has by default. Only C can be chosen.

    @service(0x21, 0x19)
    def current_drive(self, r: Registers) -> None:
        r.al = 2

    @service(0x21, 0x1A)
    def set_transfer_area(self, r: Registers) -> None:
        self._state.dta = (r.ds, r.dx)

    @service(0x21, 0x2F)
    def find_transfer_area(self, r: Registers) -> None:
        r.es, r.bx = self._state.dta

    @service(0x21, 0x1B, 0x1C)
    def describe_disk(self, r: Registers) -> None:
        if r.ah == 0x1B or r.dl in THIS_DRIVE:
            self._memory.write(linear(DATA_SEGMENT, _MEDIA_BYTE), bytes([_FIXED_DISK]))
            r.al, r.cx, r.dx = _CLUSTER // _SECTOR, _SECTOR, CAPACITY // _CLUSTER
            r.ds, r.bx = DATA_SEGMENT, _MEDIA_BYTE
        else:
            r.al = 0xFF

    @service(0x25)
    @service(0x26)
    def refuse_sectors(self, r: Registers) -> None:
        """These two leave the caller's flags on its stack."""
        r.sp -= 2
        self._memory.pack("<H", linear(r.ss, r.sp), r.flags)
        raise UnsupportedError("(disk sectors)")

    @service(0x21, 0x36)
    def free_space(self, r: Registers) -> None:
        if r.dl in THIS_DRIVE:
            r.ax, r.cx = _CLUSTER // _SECTOR, _SECTOR
            r.bx, r.dx = self._drive.bytes_free // _CLUSTER, CAPACITY // _CLUSTER
        else:
            r.ax = 0xFFFF

    @fallible((0x44, 0x08), (0x44, 0x09), (0x44, 0x0E))
    def describe_drive(self, r: Registers) -> None:
        if r.bl not in THIS_DRIVE:
            raise DosError(Failure.INVALID_DRIVE)
        if r.al == 0x09:
            r.dx = 0x0802  # local
        else:
            r.ax = r.al == 0x08  # fixed, and with one letter

    @fallible(0x39)
    def make_directory(self, r: Registers) -> None:
        self._drive.create(self._path(r), DIRECTORY)

    @fallible(0x3A)
    def remove_directory(self, r: Registers) -> None:
        directory = self._drive.find_directory(self._path(r))
        if directory is self._drive.current:
            raise DosError(Failure.CURRENT_DIRECTORY)
        if any(self._drive.listing(directory)):
            raise DosError(Failure.ACCESS_DENIED)
        self._drive.remove(directory)

    @fallible(0x3B)
    def change_directory(self, r: Registers) -> None:
        self._drive.current = self._drive.find_directory(self._path(r))

    @fallible(0x47)
    def current_directory(self, r: Registers) -> None:
        if r.dl not in THIS_DRIVE:
            raise DosError(Failure.INVALID_DRIVE)
        self._memory.write(linear(r.ds, r.si), self._drive.current.path.encode("cp437") + b"\0")
        r.ax = 0x0100

    @fallible(0x41)
    def delete(self, r: Registers) -> None:
        self._drive.remove(self._drive.find_file(self._path(r), to_change=True))

    @fallible(0x56)
    def rename(self, r: Registers) -> None:
        self._drive.rename(self._drive.find(self._path(r)), self._state.path_at(r.es, r.di))

    @fallible((0x43, 0x00), (0x43, 0x01))
    def attributes(self, r: Registers) -> None:
        entry = self._drive.find(self._path(r))
        if r.al:
            changeable = READ_ONLY | HIDDEN | SYSTEM | ARCHIVE
            entry.attributes = entry.attributes & DIRECTORY | r.cx & changeable
        else:
            r.ax = r.cx = entry.attributes

    @fallible(0x60)
    def full_path(self, r: Registers) -> None:
        directory, name = self._drive.split(self._state.path_at(r.ds, r.si))
        entry = self._drive.child(directory, name or ".")
        path = (entry or Entry(names.cut_short(name), directory, 0)).path
        self._memory.write(linear(r.es, r.di), f"C:\\{path}\0".encode("cp437"))

    @fallible(0x4E)
    def find_first(self, r: Registers) -> None:
        directory, name = self._drive.split(self._path(r))
        if directory not in self._searched:
            self._searched.append(directory)
        self._search(names.padded(name), r.cl, 0, self._searched.index(directory))
        r.ax = 0

    @fallible(0x4F)
    def find_next(self, r: Registers) -> None:
        self._search(*self._memory.unpack(_SEARCH, linear(*self._state.dta))[1:])
        r.ax = 0

    def _search(self, pattern: bytes, attributes: int, first: int, number: int) -> None:
        if number >= len(self._searched):
            raise DosError(Failure.NO_MORE_FILES)
        area = linear(*self._state.dta)
        matches = self._drive.matches(self._searched[number], pattern, attributes, first)
        slot, entry = next(matches, (_PAST_THE_END, None))
        self._memory.pack(_SEARCH, area, 3, pattern, attributes, slot + 1, number)
        if not entry:
            raise DosError(Failure.NO_MORE_FILES)
        found = (entry.attributes, entry.time, entry.date, entry.size, entry.name.encode("cp437"))
        self._memory.pack(_FOUND, area + _SEARCH_SIZE, *found)

    def _path(self, r: Registers) -> str:
        return self._state.path_at(r.ds, r.dx)
