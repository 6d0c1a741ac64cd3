"""XMS 3.0: the high memory area, the A20 gate and blocks of extended memory. There are no UMBs."""

import functools
from collections.abc import Callable
from dataclasses import dataclass
from enum import IntEnum
from typing import Any

from vgaquant.dos.cpu.registers import Registers
from vgaquant.dos.extended.bios import copy_physical
from vgaquant.dos.extended.pool import KILOBYTE, Pool
from vgaquant.dos.hardware import Hardware
from vgaquant.dos.memory import linear
from vgaquant.dos.services import XMS_ENTRY, entry_point, service

_VERSION, _REVISION = 0x0300, 0x0310
_HANDLES = range(1, 129)
_MOST_LOCKS = 0xFF


class _Failure(IntEnum):
    NOT_IMPLEMENTED = 0x80
    HMA_IN_USE = 0x91
    HMA_NOT_TAKEN = 0x93
    A20_STILL_OPEN = 0x94
    OUT_OF_MEMORY = 0xA0
    OUT_OF_HANDLES = 0xA1
    INVALID_HANDLE = 0xA2
    INVALID_SOURCE = 0xA3  # and then its offset
    INVALID_TARGET = 0xA5  # likewise
    INVALID_LENGTH = 0xA7
    NOT_LOCKED = 0xAA
    LOCKED = 0xAB
    TOO_MANY_LOCKS = 0xAC
    NO_UMBS = 0xB1
    INVALID_UMB = 0xB2


class _XmsError(Exception):
    """Holds the code for BL."""


@dataclass
class _Block:
    address: int
    size: int
    locks: int = 0


def _function(*functions: int) -> Callable[[Callable[..., int | None]], Any]:
    """Mark a function that answers with AX=1, or with AX=0 and a code. It may return BL."""

    def mark(method: Callable[..., int | None]) -> Any:
        @functools.wraps(method)
        def answer(self: "Xms", r: Registers) -> None:
            try:
                r.bl, r.ax = method(self, r) or 0, 1
            except _XmsError as error:
                r.bl, r.ax = error.args[0], 0

        return service(XMS_ENTRY, *functions)(answer)

    return mark


class Xms:
    def __init__(self, hardware: Hardware, pool: Pool) -> None:
        self._hardware, self._pool = hardware, pool
        self._blocks: dict[int, _Block] = {}
        self._is_hma_taken = self._is_open_globally = False
        self._local_openings = 0

    @service(0x2F, (0x43, 0x00))
    def answer_search(self, r: Registers) -> None:
        r.al = 0x80

    @service(0x2F, (0x43, 0x10))
    def give_entry_point(self, r: Registers) -> None:
        r.es, r.bx = entry_point(XMS_ENTRY)

    @service(0x2F, (0x4A, 0x01), (0x4A, 0x02))
    def share_hma(self, r: Registers) -> None:
        """DOS is not in the HMA, so it has none of it to give."""
        r.bx, r.es, r.di = 0, 0xFFFF, 0xFFFF

    @service(XMS_ENTRY, 0x00)
    def version(self, r: Registers) -> None:
        r.ax, r.bx, r.dx = _VERSION, _REVISION, 1  # there is an HMA

    @_function(0x01)
    def take_hma(self, r: Registers) -> None:
        if self._is_hma_taken:
            raise _XmsError(_Failure.HMA_IN_USE)
        self._is_hma_taken = self._pool.is_claimed = True

    @_function(0x02)
    def free_hma(self, r: Registers) -> None:
        if not self._is_hma_taken:
            raise _XmsError(_Failure.HMA_NOT_TAKEN)
        self._is_hma_taken = False

    @_function(0x03, 0x04, 0x05, 0x06)
    def work_gate(self, r: Registers) -> None:
        opens = r.ah in (0x03, 0x05)
        if r.ah < 0x05:
            self._is_open_globally = opens
        else:
            self._local_openings = max(0, self._local_openings + (1 if opens else -1))
        self._hardware.a20.is_open = is_open = self._is_open_globally or self._local_openings > 0
        if is_open and r.ah == 0x04:
            raise _XmsError(_Failure.A20_STILL_OPEN)

    @service(XMS_ENTRY, 0x07)
    def read_gate(self, r: Registers) -> None:
        r.ax, r.bl = self._hardware.a20.is_open, 0

    @service(XMS_ENTRY, 0x08, 0x88)
    def count_free(self, r: Registers) -> None:
        self._pool.is_claimed = True
        sizes = [len(gap) // KILOBYTE for gap in self._pool.gaps()]
        r.bl = 0 if sizes else _Failure.OUT_OF_MEMORY
        if r.ah == 0x08:
            r.ax, r.dx = max(sizes, default=0), sum(sizes)
        else:
            r.eax, r.edx, r.ecx = max(sizes, default=0), sum(sizes), self._pool.end - 1

    @_function(0x09, 0x89)
    def allocate(self, r: Registers) -> None:
        size, r.dx = KILOBYTE * (r.dx if r.ah == 0x09 else r.edx), 0
        if not (handle := next((free for free in _HANDLES if free not in self._blocks), 0)):
            raise _XmsError(_Failure.OUT_OF_HANDLES)
        if (address := self._pool.take(size)) is None:
            raise _XmsError(_Failure.OUT_OF_MEMORY)
        self._blocks[handle], r.dx = _Block(address, size), handle

    @_function(0x0A)
    def free(self, r: Registers) -> None:
        self._pool.give_back(self._unlocked(r.dx).address)
        del self._blocks[r.dx]

    @_function(0x0B)
    def move(self, r: Registers) -> None:
        """An odd length is against the specification, but programs made in DOSBox have them."""
        count, *places = self._hardware.memory.unpack("<IHIHI", linear(r.ds, r.si))
        source = self._address(places[0], places[1], count, _Failure.INVALID_SOURCE)
        target = self._address(places[2], places[3], count, _Failure.INVALID_TARGET)
        copy_physical(self._hardware, source, target, count)

    @_function(0x0C)
    def lock(self, r: Registers) -> int:
        block = self._block(r.dx)
        if block.locks == _MOST_LOCKS:
            raise _XmsError(_Failure.TOO_MANY_LOCKS)
        block.locks += 1
        r.dx, r.bx = divmod(block.address, 0x10000)
        return r.bl

    @_function(0x0D)
    def unlock(self, r: Registers) -> None:
        block = self._block(r.dx)
        if not block.locks:
            raise _XmsError(_Failure.NOT_LOCKED)
        block.locks -= 1

    @_function(0x0E, 0x8E)
    def describe(self, r: Registers) -> int:
        block, free_handles = self._block(r.dx), len(_HANDLES) - len(self._blocks)
        r.bh, r.dx = block.locks, block.size // KILOBYTE
        if r.ah == 0x8E:
            r.cx, r.edx = free_handles, r.dx
        return free_handles

    @_function(0x0F, 0x8F)
    def resize(self, r: Registers) -> None:
        block, size = self._unlocked(r.dx), KILOBYTE * (r.bx if r.ah == 0x0F else r.ebx)
        self._pool.give_back(block.address)
        if (address := self._pool.take(size, preferably_at=block.address)) is None:
            self._pool.take(block.size, preferably_at=block.address)
            raise _XmsError(_Failure.OUT_OF_MEMORY)
        if address != block.address:
            copy_physical(self._hardware, block.address, address, min(size, block.size))
        block.address, block.size = address, size

    @_function(0x10, 0x11, 0x12)
    def lack_umbs(self, r: Registers) -> None:
        if r.ah == 0x10:
            r.dx = 0
        raise _XmsError(_Failure.NO_UMBS if r.ah == 0x10 else _Failure.INVALID_UMB)

    @_function()
    def lack_function(self, r: Registers) -> None:
        raise _XmsError(_Failure.NOT_IMPLEMENTED)

    def _block(self, handle: int, failure: int = _Failure.INVALID_HANDLE) -> _Block:
        if handle not in self._blocks:
            raise _XmsError(failure)
        return self._blocks[handle]

    def _unlocked(self, handle: int) -> _Block:
        if (block := self._block(handle)).locks:
            raise _XmsError(_Failure.LOCKED)
        return block

    def _address(self, handle: int, offset: int, count: int, failure: int) -> int:
        """Handle 0 is all that real mode can reach, and its offset is a far pointer."""
        if not handle:
            block, offset = _Block(0, 0x10FFF0), 16 * (offset >> 16) + (offset & 0xFFFF)
        elif offset > (block := self._block(handle, failure)).size:
            raise _XmsError(failure + 1)
        if offset + count > block.size:
            raise _XmsError(_Failure.INVALID_LENGTH)
        return block.address + offset
