"""INT 15h: how much extended memory there is, copying to and from it, and the A20 gate.

As under HIMEM.SYS, the BIOS has none to offer once a program has used a driver.
"""

import struct

from vgaquant.dos.cpu.registers import CARRY, Registers
from vgaquant.dos.extended.pool import EXTENDED_START, KILOBYTE, Pool
from vgaquant.dos.hardware import Hardware
from vgaquant.dos.memory import linear
from vgaquant.dos.services import UnsupportedError, service

_SOURCE, _TARGET = 0x10, 0x18  # descriptors in the caller's table
_BELOW_16_MIB = 15 * 1024  # kilobytes
_SMAP, _USABLE, _RESERVED = 0x534D4150, 1, 2


def copy_physical(hardware: Hardware, source: int, target: int, count: int) -> None:
    """Copy with the A20 gate open. Addresses past the end of memory are left out."""
    memory, gate = hardware.memory, hardware.a20
    count = max(0, min(count, memory.size - source, memory.size - target))
    was_open, gate.is_open = gate.is_open, True
    memory.write(target, memory.read(source, count))
    gate.is_open = was_open
    hardware.clock.spend(count // 4)


class ExtendedBios:
    def __init__(self, hardware: Hardware, pool: Pool) -> None:
        self._hardware, self._memory, self._pool = hardware, hardware.memory, pool

    @service(0x15, (0x24, 0x00), (0x24, 0x01), (0x24, 0x02), (0x24, 0x03))
    def work_gate(self, r: Registers) -> None:
        if r.al < 2:
            self._hardware.a20.is_open = bool(r.al)
        elif r.al == 2:
            r.al = self._hardware.a20.is_open
        else:
            r.bx = 0x03  # through the keyboard controller, and port 92h
        r.ah, r.flags = 0, r.flags & ~CARRY

    @service(0x15, 0x87)
    def move(self, r: Registers) -> None:
        table = linear(r.es, r.si)
        source, target = self._base(table + _SOURCE), self._base(table + _TARGET)
        copy_physical(self._hardware, source, target, 2 * r.cx)
        r.ah, r.flags = 0, r.flags & ~CARRY

    @service(0x15, 0x88)
    def size(self, r: Registers) -> None:
        r.ax, r.flags = self._kilobytes, r.flags & ~CARRY

    @service(0x15, (0xE8, 0x01))
    def size_in_two_parts(self, r: Registers) -> None:
        r.ax = r.cx = min(self._kilobytes, _BELOW_16_MIB)
        r.bx = r.dx = (self._kilobytes - r.ax) // 64
        r.flags &= ~CARRY

    @service(0x15, (0xE8, 0x20))
    def next_region(self, r: Registers) -> None:
        regions = [(0, 0xA0000, _USABLE), (0xF0000, 0x10000, _RESERVED)]
        regions += [(EXTENDED_START, self._pool.end - EXTENDED_START, _USABLE)]
        if r.edx != _SMAP or r.ebx >= len(regions):
            raise UnsupportedError("AX=E820h")
        self._memory.write(linear(r.es, r.di), region := struct.pack("<QQI", *regions[r.ebx]))
        r.eax, r.ebx, r.ecx = _SMAP, (r.ebx + 1) % len(regions), len(region)
        r.flags &= ~CARRY

    @property
    def _kilobytes(self) -> int:
        return 0 if self._pool.is_claimed else (self._pool.end - EXTENDED_START) // KILOBYTE

    def _base(self, descriptor: int) -> int:
        low, middle, high = self._memory.unpack("<2xHB2xB", descriptor)
        return high << 24 | middle << 16 | low
