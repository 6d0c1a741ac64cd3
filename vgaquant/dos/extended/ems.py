"""LIM EMS 4.0 at INT 67h: pages of extended memory, seen through a frame of four at E000h.

Not modelled: VCPI, and the functions for operating systems (5Bh and 5Dh).
"""

import functools
import struct
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from enum import IntEnum
from typing import Any

from vgaquant.dos.cpu.registers import Registers
from vgaquant.dos.extended.pool import POOL_START, Pool
from vgaquant.dos.hardware import Hardware
from vgaquant.dos.memory import linear
from vgaquant.dos.services import ROM_SEGMENT, FarCall, Step, service

DEVICE_NAME = "EMMXXXX0"

_VERSION = 0x40
_PAGE, _CPU_PAGE = 0x4000, 0x1000
_SEGMENTS = range(0xE000, 0xF000, _PAGE // 16)  # of the frame's slots
_HANDLES = range(255)  # the first is the operating system's
_UNMAPPED = 0xFFFF
_NAME_OFFSET = 0x0A  # in the segment of the vector, as in a device driver's header
_NO_NAME = bytes(8)
_SAVED_SLOT = struct.Struct("<HHH")  # segment, handle and page
_LONGEST_MOVE = 0x100000
_CALL_STACK = 10  # bytes that function 56h adds

_Mapping = tuple[int, int]  # a handle and one of its pages


class _Failure(IntEnum):
    INVALID_HANDLE = 0x83
    OUT_OF_HANDLES = 0x85
    MAP_IS_SAVED = 0x86
    MORE_THAN_ALL = 0x87
    MORE_THAN_FREE = 0x88
    NO_PAGES = 0x89
    INVALID_PAGE = 0x8A
    INVALID_SLOT = 0x8B
    ALREADY_SAVED = 0x8D
    NOT_SAVED = 0x8E
    INVALID_SUBFUNCTION = 0x8F
    INVALID_ATTRIBUTE = 0x90
    NOT_SUPPORTED = 0x91
    SOURCE_OVERWRITTEN = 0x92
    PAST_THE_PAGES = 0x93
    INVALID_OFFSET = 0x95
    TOO_LONG = 0x96
    EXCHANGE_OVERLAPS = 0x97
    INVALID_KIND = 0x98
    NAME_NOT_FOUND = 0xA0
    NAME_TAKEN = 0xA1
    WRAPS = 0xA2
    DAMAGED_MAP = 0xA3
    ACCESS_DENIED = 0xA4


class _EmsError(Exception):
    """Holds the code for AH."""


@dataclass
class _Handle:
    pages: list[int]  # their addresses
    name: bytes = _NO_NAME
    saved_map: list[_Mapping] | None = None


def _function(*functions: int, subfunctions: int = 0x100) -> Callable[[Callable[..., Step]], Any]:
    """Mark a function that answers with a status in AH. AL must be below `subfunctions`."""

    def mark(method: Callable[..., Step]) -> Any:
        @functools.wraps(method)
        def answer(self: "Ems", r: Registers) -> Step:
            try:
                if r.al >= subfunctions:
                    raise _EmsError(_Failure.INVALID_SUBFUNCTION)
                step, r.ah = method(self, r), 0
            except _EmsError as error:
                step, r.ah = None, error.args[0]
            return step

        return service(0x67, *functions)(answer)

    return mark


class Ems:
    def __init__(self, hardware: Hardware, pool: Pool) -> None:
        self._clock, self._memory, self._pool = hardware.clock, hardware.memory, pool
        self._handles = {0: _Handle([])}
        self._map: list[_Mapping] = [(0, _UNMAPPED)] * len(_SEGMENTS)
        self._total = (pool.end - POOL_START) // _PAGE
        self._memory.burn(linear(ROM_SEGMENT, _NAME_OFFSET), DEVICE_NAME.encode())

    @_function(0x40, 0x5C)
    def status(self, r: Registers) -> None:
        """All is well, also for a restart."""

    @_function(0x41)
    def find_frame(self, r: Registers) -> None:
        r.bx = _SEGMENTS.start

    @_function(0x42)
    def count_pages(self, r: Registers) -> None:
        r.bx, r.dx = len(self._pool.free_pages(_PAGE)), self._total

    @_function(0x43, 0x5A)
    def allocate(self, r: Registers) -> None:
        if r.ah == 0x43 and not r.bx:
            raise _EmsError(_Failure.NO_PAGES)
        if not (number := next((free for free in _HANDLES if free not in self._handles), 0)):
            raise _EmsError(_Failure.OUT_OF_HANDLES)
        self._handles[number], r.dx = _Handle(self._take_pages(r.bx)), number

    @_function(0x44)
    def map_page(self, r: Registers) -> None:
        self._map_page(r.al, r.dx, r.bx)

    @_function(0x45)
    def free(self, r: Registers) -> None:
        handle = self._handle(r.dx)
        if handle.saved_map:
            raise _EmsError(_Failure.MAP_IS_SAVED)
        self._shrink(handle, 0)
        handle.name = _NO_NAME
        if r.dx:
            del self._handles[r.dx]

    @_function(0x46)
    def version(self, r: Registers) -> None:
        r.al = _VERSION

    @_function(0x47)
    def save_map(self, r: Registers) -> None:
        if (handle := self._handle(r.dx)).saved_map:
            raise _EmsError(_Failure.ALREADY_SAVED)
        handle.saved_map = [*self._map]

    @_function(0x48)
    def restore_map(self, r: Registers) -> None:
        if not (saved := (handle := self._handle(r.dx)).saved_map):
            raise _EmsError(_Failure.NOT_SAVED)
        handle.saved_map = None
        self._restore(enumerate(saved))

    @_function(0x4B)
    def count_handles(self, r: Registers) -> None:
        r.bx = len(self._handles)

    @_function(0x4C)
    def count_own_pages(self, r: Registers) -> None:
        r.bx = len(self._handle(r.dx).pages)

    @_function(0x4D)
    def list_handles(self, r: Registers) -> None:
        handles = sorted(self._handles.items())
        self._write_table(r, "<HH", [(number, len(handle.pages)) for number, handle in handles])
        r.bx = len(handles)

    @_function(0x4E, subfunctions=4)
    def keep_map(self, r: Registers) -> None:
        wanted = self._read_saved(linear(r.ds, r.si)) if r.al in (1, 2) else []
        if r.al in (0, 2):
            self._memory.write(linear(r.es, r.di), self._saved(range(len(_SEGMENTS))))
        elif r.al == 3:
            r.al = len(self._saved(range(len(_SEGMENTS))))
        self._restore(wanted)

    @_function(0x4F, subfunctions=3)
    def keep_part_of_map(self, r: Registers) -> None:
        source = linear(r.ds, r.si)
        if r.al == 1:
            self._restore(self._read_saved(source))
            return
        if (count := r.bx if r.al == 2 else self._memory.word(source)) > len(_SEGMENTS):
            raise _EmsError(_Failure.INVALID_SLOT)
        if r.al == 2:
            r.al = len(self._saved(range(count)))
        else:
            slots = [_slot_at(segment) for segment in self._memory.unpack(f"<{count}H", source + 2)]
            self._memory.write(linear(r.es, r.di), self._saved(slots))

    @_function(0x50, subfunctions=2)
    def map_pages(self, r: Registers) -> None:
        self._map_list(r.dx, linear(r.ds, r.si), r.cx, by_segment=bool(r.al))

    @_function(0x51)
    def resize(self, r: Registers) -> None:
        handle, wanted = self._handle(r.dx), r.bx
        r.bx = len(handle.pages)
        handle.pages += self._take_pages(max(0, wanted - len(handle.pages)))
        self._shrink(handle, wanted)
        r.bx = wanted

    @_function(0x52, subfunctions=3)
    def attribute(self, r: Registers) -> None:
        """No pages outlast a restart."""
        if r.al < 2:
            self._handle(r.dx)
        if r.al == 1 and r.bl:
            raise _EmsError(_Failure.NOT_SUPPORTED if r.bl == 1 else _Failure.INVALID_ATTRIBUTE)
        r.al = 0

    @_function(0x53, subfunctions=2)
    def name(self, r: Registers) -> None:
        handle, name = self._handle(r.dx), self._memory.read(linear(r.ds, r.si), 8)
        if not r.al:
            self._memory.write(linear(r.es, r.di), handle.name)
        elif name != _NO_NAME and self._named(name) not in (None, r.dx):
            raise _EmsError(_Failure.NAME_TAKEN)
        else:
            handle.name = name

    @_function(0x54, subfunctions=3)
    def directory(self, r: Registers) -> None:
        name = self._memory.read(linear(r.ds, r.si), 8)
        if r.al == 0:
            handles = sorted(self._handles.items())
            self._write_table(r, "<H8s", [(number, handle.name) for number, handle in handles])
            r.al = len(handles)
        elif r.al == 2:
            r.bx = len(_HANDLES)
        elif name == _NO_NAME:
            raise _EmsError(_Failure.NAME_TAKEN)
        elif (number := self._named(name)) is None:
            raise _EmsError(_Failure.NAME_NOT_FOUND)
        else:
            r.dx = number

    @_function(0x55, subfunctions=2)
    def map_and_jump(self, r: Registers) -> None:
        request = linear(r.ds, r.si)
        offset, segment = self._memory.unpack("<HH", request)
        self._map_request(r.dx, request + 4, by_segment=bool(r.al))
        r.cs, r.eip = segment, offset

    @_function(0x56, subfunctions=3)
    def map_and_call(self, r: Registers) -> Step:
        if r.al == 2:
            r.bx = _CALL_STACK
            return None
        request = linear(r.ds, r.si)
        offset, segment = self._memory.unpack("<HH", request)
        self._map_request(r.dx, request + 4, by_segment=bool(r.al))
        then = functools.partial(self._map_after_call, r.dx, request + 9, bool(r.al))
        return FarCall(segment, offset, then)

    @_function(0x57, subfunctions=2)
    def move(self, r: Registers) -> None:
        count, *places = self._memory.unpack("<IBHHHBHHH", linear(r.ds, r.si))
        if count > _LONGEST_MOVE:
            raise _EmsError(_Failure.TOO_LONG)
        source, target = self._runs(count, *places[:4]), self._runs(count, *places[4:])
        overlaps = any(a.start < b.stop and b.start < a.stop for a in source for b in target)
        if overlaps and r.al:
            raise _EmsError(_Failure.EXCHANGE_OVERLAPS)
        data = self._gather(source)
        if r.al:
            self._scatter(source, self._gather(target))
        self._scatter(target, data)
        self._clock.spend(count // 4)
        if overlaps:
            raise _EmsError(_Failure.SOURCE_OVERWRITTEN)

    @_function(0x58, subfunctions=2)
    def list_slots(self, r: Registers) -> None:
        if not r.al:
            self._write_table(r, "<HH", [(segment, at) for at, segment in enumerate(_SEGMENTS)])
        r.cx = len(_SEGMENTS)

    @_function(0x59, subfunctions=2)
    def describe_hardware(self, r: Registers) -> None:
        if r.al:
            r.bx, r.dx = len(self._pool.free_pages(_PAGE)), self._total
        else:
            map_size = len(self._saved(range(len(_SEGMENTS))))
            self._write_table(r, "<5H", [(_PAGE // 16, 0, map_size, 0, 0)])

    @_function(0x5B, 0x5D)
    def deny(self, r: Registers) -> None:
        raise _EmsError(_Failure.ACCESS_DENIED)

    def _handle(self, number: int) -> _Handle:
        if number not in self._handles:
            raise _EmsError(_Failure.INVALID_HANDLE)
        return self._handles[number]

    def _named(self, name: bytes) -> int | None:
        return next((at for at, handle in self._handles.items() if handle.name == name), None)

    def _take_pages(self, count: int) -> list[int]:
        if count > len(self._pool.free_pages(_PAGE)):
            is_too_many = count > self._total
            raise _EmsError(_Failure.MORE_THAN_ALL if is_too_many else _Failure.MORE_THAN_FREE)
        return self._pool.take_pages(_PAGE, count)

    def _shrink(self, handle: _Handle, count: int) -> None:
        while len(handle.pages) > count:
            self._pool.give_back(handle.pages.pop())
        self._restore(enumerate(self._map))

    def _map_page(self, slot: int, number: int, page: int) -> None:
        pages = self._handle(number).pages
        if slot >= len(_SEGMENTS):
            raise _EmsError(_Failure.INVALID_SLOT)
        if page != _UNMAPPED and page >= len(pages):
            raise _EmsError(_Failure.INVALID_PAGE)
        self._map[slot] = number, page
        for offset in range(0, _PAGE, _CPU_PAGE):
            target = None if page == _UNMAPPED else pages[page] + offset
            self._memory.map_page(linear(_SEGMENTS[slot], offset), target)

    def _map_list(self, number: int, address: int, count: int, by_segment: bool) -> None:
        self._handle(number)
        for page, place in struct.iter_unpack(
            "<HH", self._memory.read(address, 4 * min(count, 255))
        ):
            self._map_page(_slot_at(place) if by_segment else place, number, page)

    def _map_request(self, number: int, address: int, by_segment: bool) -> None:
        """At `address` are a count and a far pointer to the list."""
        memory = self._memory
        self._map_list(number, memory.pointer(address + 1), memory.byte(address), by_segment)

    def _map_after_call(self, number: int, address: int, by_segment: bool, r: Registers) -> Step:
        try:
            self._map_request(number, address, by_segment)
            r.ah = 0
        except _EmsError as error:
            r.ah = error.args[0]
        return None

    def _restore(self, mappings: Iterable[tuple[int, _Mapping]]) -> None:
        """A page that has since been freed leaves its slot empty."""
        for slot, (number, page) in mappings:
            exists = number in self._handles and page < len(self._handles[number].pages)
            self._map_page(slot, *((number, page) if exists else (0, _UNMAPPED)))

    def _saved(self, slots: Iterable[int]) -> bytes:
        parts = [_SAVED_SLOT.pack(_SEGMENTS[slot], *self._map[slot]) for slot in slots]
        return struct.pack("<H", len(parts)) + b"".join(parts)

    def _read_saved(self, address: int) -> list[tuple[int, _Mapping]]:
        if (count := self._memory.word(address)) > len(_SEGMENTS):
            raise _EmsError(_Failure.DAMAGED_MAP)
        parts = _SAVED_SLOT.iter_unpack(self._memory.read(address + 2, count * _SAVED_SLOT.size))
        return [(_slot_at(at, _Failure.DAMAGED_MAP), (number, page)) for at, number, page in parts]

    def _write_table(self, r: Registers, layout: str, rows: Iterable[tuple[Any, ...]]) -> None:
        self._memory.write(linear(r.es, r.di), b"".join(struct.pack(layout, *row) for row in rows))

    def _runs(self, count: int, kind: int, number: int, offset: int, base: int) -> list[range]:
        """Return the addresses of one side of a move. `base` is a segment or a page."""
        if kind > 1:
            raise _EmsError(_Failure.INVALID_KIND)
        if not kind:
            if (start := 16 * base + offset) + count > _LONGEST_MOVE:
                raise _EmsError(_Failure.WRAPS)
            return [range(start, start + count)]
        pages = self._handle(number).pages[base:]
        if offset >= _PAGE:
            raise _EmsError(_Failure.INVALID_OFFSET)
        if offset + count > _PAGE * len(pages):
            raise _EmsError(_Failure.PAST_THE_PAGES if pages else _Failure.INVALID_PAGE)
        starts = range(0, offset + count, _PAGE)
        return [
            range(page + max(0, offset - at), page + min(_PAGE, offset + count - at))
            for page, at in zip(pages, starts, strict=False)
        ]

    def _gather(self, runs: list[range]) -> bytes:
        return b"".join(self._memory.read(run.start, len(run)) for run in runs)

    def _scatter(self, runs: list[range], data: bytes) -> None:
        done = 0
        for run in runs:
            self._memory.write(run.start, data[done : done + len(run)])
            done += len(run)


def _slot_at(segment: int, failure: int = _Failure.INVALID_SLOT) -> int:
    if segment not in _SEGMENTS:
        raise _EmsError(failure)
    return _SEGMENTS.index(segment)
