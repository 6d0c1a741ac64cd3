"""The handle on the interpreter. cpu.h explains the records that the two share."""

import ctypes
import functools
from ctypes import c_int64, c_uint16, c_uint32, c_void_p
from enum import IntEnum
from typing import Any

from vgaquant.dos.clock import NEVER, Clock
from vgaquant.dos.cpu.registers import Registers
from vgaquant.dos.native import Embedded, SparseBytes, address_of, check_layout, layout, library
from vgaquant.errors import UsageError

# Events after which the CPU can be told to stop. C knows the first two.
CARD_WRITTEN, ENTERED_32_BIT_CODE, PROGRAM_LOADED = 1, 2, 4


class Model(IntEnum):
    I8086, I286, I386, I486, PENTIUM_PRO = range(5)

    @classmethod
    def named(cls, name: str | None) -> "Model":
        if name is None:
            return cls.PENTIUM_PRO
        if f"I{name}" not in cls.__members__:
            raise UsageError(f'cpu must be "8086", "286", "386" or "486", not {name!r}')
        return cls[f"I{name}"]


class Reason(IntEnum):
    """Why the CPU stopped."""

    RUNNING, PAUSED, IDLE, HALTED, AT_BREAKPOINT, PORT_READ, PORT_WRITE, BEAM_DUE = range(8)
    FIRMWARE_CALL, UNHOOKED, UNHANDLED, SHUTDOWN, VIRTUAL_8086 = range(8, 13)


class Location(ctypes.Structure):
    _fields_ = (
        ("linear", c_uint32),
        ("offset", c_uint32),
        ("selector", c_uint16),
        ("is_32_bit", c_uint16),
    )

    def back(self, size: int) -> "Location":
        offset = self.offset - size & (0xFFFF_FFFF if self.is_32_bit else 0xFFFF)
        return Location(self.linear - size, offset, self.selector, self.is_32_bit)

    def __str__(self) -> str:
        return f"{self.selector:04X}:{self.offset:0{8 if self.is_32_bit else 4}X}"


class Stop(Embedded, ctypes.Structure):
    _fields_ = (
        ("reason", c_uint32),
        ("port", c_uint32),
        ("size", c_uint32),
        ("value", c_uint32),
        ("where", Location),
    )


class Crash(Embedded, ctypes.Structure):
    _fields_ = (("time", c_int64), ("exception", c_uint32), ("where", Location))


class Debugger(Embedded, ctypes.Structure):
    _fields_ = (
        ("stop_time", c_int64),
        ("breakpoint", c_int64),
        ("stops_after", c_uint32),
        ("events", c_uint32),
        ("is_stepping", c_uint32),
        ("passes_first", c_uint32),
    )

    def tell(self, event: int) -> None:
        if self.stops_after & event:
            self.events |= event
            self.is_stepping = 1

    def disarm(self) -> None:
        self.stop_time, self.breakpoint = NEVER, -1
        self.stops_after = self.events = self.is_stepping = self.passes_first = 0


class Motherboard(Embedded, ctypes.Structure):
    _fields_ = (
        ("memory", c_void_p),
        ("clock", c_void_p),
        ("timer", c_void_p),
        ("slot", c_void_p),
        ("blocks", c_void_p),
        ("model", c_uint32),
        ("a20_is_open", c_uint32),
        ("upper_pages", c_uint32 * 64),
        ("stubs", c_uint32),
        ("service_instructions", c_uint32),
    )


@functools.cache
def _functions() -> ctypes.CDLL:
    functions = library()
    functions.cpu_location.restype = Location
    functions.cpu_descriptor_base.restype = functions.cpu_physical_address.restype = c_int64
    for record in (Clock, Location):
        check_layout(record)
    return functions


class Cpu:
    """In real mode, as after a reset. `registers` may be changed between runs."""

    def __init__(self, model: Model) -> None:
        self._state = state = bytearray(layout("Cpu"))
        self._blocks = SparseBytes(layout("BlockCache"))
        self.registers: Registers = Registers.inside(state, layout("Cpu.registers"))
        self.stop: Stop = Stop.inside(state, layout("Cpu.stop"))
        self.crash: Crash = Crash.inside(state, layout("Cpu.crash"))
        self.debugger: Debugger = Debugger.inside(state, layout("Cpu.debugger"))
        self.board: Motherboard = Motherboard.inside(state, layout("Cpu.board"))
        self.board.model = model
        self._bind()
        self._c.cpu_reset(self._pointer)

    def connect(
        self, memory: SparseBytes, clock: Clock, slot: ctypes.Structure, timer: bytearray
    ) -> None:
        board = self.board
        board.memory, board.blocks = address_of(memory), address_of(self._blocks)
        board.clock, board.slot = ctypes.addressof(clock), ctypes.addressof(slot)
        board.timer = address_of(timer)

    def close(self) -> None:
        self._blocks.close()

    def begin_slice(self) -> None:
        self._c.cpu_begin_slice(self._pointer)

    def run(self) -> int:
        """Run until the host is needed. Return the `Reason`; `stop` says the rest."""
        return self._c.cpu_run(self._pointer)

    def interrupt(self, vector: int) -> int:
        """Enter a hardware interrupt's handler. Return RUNNING, or as `run` does."""
        return self._c.cpu_interrupt(self._pointer, vector)

    def forget_pages(self) -> None:
        """Call after changing the board's A20 gate or its upper pages."""
        self._c.cpu_forget_pages(self._pointer)

    def before_write(self, start: int, stop: int) -> None:
        """Call before changing RAM, so that a loop that does so is not taken for idle."""
        self._c.cpu_watch_memory(self._pointer, start, stop)

    @property
    def location(self) -> Location:
        return self._c.cpu_location(self._pointer)

    @property
    def is_protected(self) -> bool:
        return bool(self._c.cpu_is_protected(self._pointer))

    def descriptor_base(self, selector: int) -> int | None:
        """Return where a selector's segment starts, or None if the tables have no such one."""
        base = self._c.cpu_descriptor_base(self._pointer, selector)
        return None if base < 0 else base

    def physical_address(self, address: int) -> int | None:
        """Return where a linear address leads, or None if its page is absent."""
        physical = self._c.cpu_physical_address(self._pointer, c_uint32(address))
        return None if physical < 0 else physical

    def __getstate__(self) -> dict[str, Any]:
        return {name: part for name, part in vars(self).items() if name not in ("_c", "_pointer")}

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update(state)
        self._bind()

    def _bind(self) -> None:
        self._c, self._pointer = _functions(), c_void_p(address_of(self._state))
