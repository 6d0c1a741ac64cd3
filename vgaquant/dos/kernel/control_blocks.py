"""Files by control block (FCB), as in DOS 1. A block names its file, so nothing is kept open."""

import functools
import struct
from collections.abc import Callable
from typing import Any

from vgaquant.dos.cpu.registers import Registers
from vgaquant.dos.kernel import names
from vgaquant.dos.kernel.directories import THIS_DRIVE
from vgaquant.dos.kernel.drive import ARCHIVE, Entry
from vgaquant.dos.kernel.failures import DosError, Failure
from vgaquant.dos.kernel.state import State
from vgaquant.dos.memory import linear
from vgaquant.dos.services import service

# Places in a control block.
_BLOCK, _RECORD_SIZE, _FILE_SIZE, _RECORD, _RANDOM_RECORD = 0x0C, 0x0E, 0x10, 0x20, 0x21
_NEXT_SLOT, _NEW_NAME = 0x0D, 0x11  # in a search, and for renaming
_EXTENDED, _EXTENSION_SIZE = 0xFF, 7
_RECORDS_A_BLOCK = _USUAL_RECORD_SIZE = 128
_DONE, _NO_MORE, _PARTLY, _FAILED = 0x00, 0x01, 0x03, 0xFF


def _answers_in_al(*functions: int) -> Callable[[Callable[..., int]], Any]:
    def mark(method: Callable[..., int]) -> Any:
        @functools.wraps(method)
        def answer(self: "ControlBlocks", r: Registers) -> None:
            block = r.ds_dx + _EXTENSION_SIZE * (self._memory.byte(r.ds_dx) == _EXTENDED)
            try:
                r.al = method(self, r, block)
            except DosError as error:
                r.al, self._state.last_failure = _FAILED, error.failure

        return service(0x21, *functions)(answer)

    return mark


class ControlBlocks:
    def __init__(self, state: State) -> None:
        self._state, self._memory, self._drive = state, state.memory, state.drive

    @service(0x21, 0x29)
    def parse_name(self, r: Registers) -> None:
        drive, name, length = names.parse(self._memory.read(linear(r.ds, r.si), 0x80))
        address = linear(r.es, r.di)
        for offset, part, keeps in ((0, bytes([drive]), 2), (1, name[:8], 4), (9, name[8:], 8)):
            if part.strip(b" \0") or not r.al & keeps:
                self._memory.write(address + offset, part)
        r.si += length
        r.al = _FAILED if drive not in THIS_DRIVE else b"?" in name

    @_answers_in_al(0x0F, 0x16)
    def open(self, r: Registers, block: int) -> int:
        file = self._drive.create(self._name(block), ARCHIVE) if r.ah == 0x16 else self._file(block)
        self._memory.write(block, b"\3")
        fields = (0, _USUAL_RECORD_SIZE, file.size, file.date, file.time)
        self._memory.pack("<HHIHH", block + _BLOCK, *fields)
        return _DONE

    @_answers_in_al(0x10)
    def close(self, r: Registers, block: int) -> int:
        self._file(block)
        return _DONE

    @_answers_in_al(0x13)
    def delete(self, r: Registers, block: int) -> int:
        for file in self._matches(r, block):
            self._drive.remove(self._drive.find_file(file.name, to_change=True))
        return _DONE

    @_answers_in_al(0x17)
    def rename(self, r: Registers, block: int) -> int:
        """A question mark in the new name keeps the old letter."""
        pattern = self._pattern(block + _NEW_NAME - 1, checks_drive=False)
        for file in self._matches(r, block):
            letters = zip(pattern, names.padded(file.name), strict=True)
            name = bytes(old if new == ord("?") else new for new, old in letters)
            self._drive.rename(file, names.unpadded(name))
        return _DONE

    @_answers_in_al(0x11, 0x12)
    def search(self, r: Registers, block: int) -> int:
        """The transfer area gets an FCB of the same kind, made of the directory's entry."""
        first = 0 if r.ah == 0x11 else self._memory.word(block + _NEXT_SLOT)
        drive, attributes = self._drive, self._attributes(r, block)
        for slot, file in drive.matches(drive.current, self._pattern(block), attributes, first):
            self._memory.pack("<H", block + _NEXT_SLOT, min(slot + 1, 0xFFFF))
            found = (names.padded(file.name), file.attributes, file.time, file.date, file.size)
            extension = self._memory.read(r.ds_dx, block - r.ds_dx)
            entry = struct.pack("<B11sB10xHH2xI", 3, *found)
            self._memory.write(linear(*self._state.dta), extension + entry)
            return _DONE if slot < 0xFFFF else _FAILED
        return _FAILED

    @_answers_in_al(0x14, 0x15)
    def transfer_next(self, r: Registers, block: int) -> int:
        record = self._current(block)
        count, status = self._transfer(block, record, 1, writes=r.ah == 0x15)
        self._set_current(block, record + count)
        return status

    @_answers_in_al(0x21, 0x22)
    def transfer_one(self, r: Registers, block: int) -> int:
        self._set_current(block, record := self._random(block))
        return self._transfer(block, record, 1, writes=r.ah == 0x22)[1]

    @_answers_in_al(0x27, 0x28)
    def transfer_many(self, r: Registers, block: int) -> int:
        record = self._random(block)
        r.cx, status = self._transfer(block, record, r.cx, writes=r.ah == 0x28)
        self._set_current(block, record + r.cx)
        self._set_random(block, record + r.cx)
        return status

    @_answers_in_al(0x23)
    def count_records(self, r: Registers, block: int) -> int:
        self._set_random(block, -(-self._file(block).size // self._record_size(block)))
        return _DONE

    @_answers_in_al(0x24)
    def mark_record(self, r: Registers, block: int) -> int:
        self._set_random(block, self._current(block))
        return _DONE

    def _transfer(self, block: int, record: int, count: int, writes: bool) -> tuple[int, int]:
        """Return how many records were moved, and the status."""
        size, area = self._record_size(block), linear(*self._state.dta)
        file, wanted = self._file(block, to_change=writes), min(count * size, 0x10000)
        if writes:
            moved = self._drive.write(file, record * size, self._memory.read(area, wanted))
            if not count:
                self._drive.resize(file, record * size)
            self._memory.pack("<I", block + _FILE_SIZE, file.size)
        else:
            data = self._drive.read(file, record * size, wanted)
            self._memory.write(area, data + bytes(-len(data) % size))
            moved = len(data)
        self._state.hardware.clock.spend(moved // 2)
        status = _DONE if moved == wanted else _PARTLY if moved % size and not writes else _NO_MORE
        return -(-moved // size), status

    def _pattern(self, block: int, checks_drive: bool = True) -> bytes:
        drive, name = self._memory.unpack("B11s", block)
        if checks_drive and drive not in THIS_DRIVE:
            raise DosError(Failure.INVALID_DRIVE)
        return names.padded(names.unpadded(name))

    def _name(self, block: int) -> str:
        return names.unpadded(self._pattern(block))

    def _attributes(self, r: Registers, block: int) -> int:
        """Those of an extended FCB, which let a search find more than plain files."""
        return self._memory.byte(block - 1) if block != r.ds_dx else 0

    def _matches(self, r: Registers, block: int) -> list[Entry]:
        drive = self._drive
        found = drive.matches(drive.current, self._pattern(block), self._attributes(r, block))
        if files := [entry for _, entry in found if entry.parent]:
            return files
        raise DosError(Failure.FILE_NOT_FOUND)

    def _file(self, block: int, to_change: bool = False) -> Entry:
        return self._drive.find_file(self._name(block), to_change=to_change)

    def _record_size(self, block: int) -> int:
        return self._memory.word(block + _RECORD_SIZE) or _USUAL_RECORD_SIZE

    def _current(self, block: int) -> int:
        memory = self._memory
        return _RECORDS_A_BLOCK * memory.word(block + _BLOCK) + memory.byte(block + _RECORD)

    def _set_current(self, block: int, record: int) -> None:
        self._memory.pack("<H", block + _BLOCK, record // _RECORDS_A_BLOCK & 0xFFFF)
        self._memory.pack("B", block + _RECORD, record % _RECORDS_A_BLOCK)

    def _random_size(self, block: int) -> int:
        return 4 if self._record_size(block) < 64 else 3

    def _random(self, block: int) -> int:
        field = self._memory.read(block + _RANDOM_RECORD, self._random_size(block))
        return int.from_bytes(field, "little")

    def _set_random(self, block: int, record: int) -> None:
        field = record.to_bytes(8, "little")[: self._random_size(block)]
        self._memory.write(block + _RANDOM_RECORD, field)
