"""How an interrupt reaches the BIOS or DOS, whose services are methods marked with `service`.

Each vector starts out pointing at a stub of its own in ROM, so programs can hook it and chain to
it. A service sees the caller's registers, and leaves them as the caller is to find them. One that
must let the CPU run is a generator: it yields a vector to call, and is sent the flags that come
back, or it yields `WAIT` to sleep until the next hardware interrupt.
"""

import struct
from collections.abc import Callable, Generator
from typing import Any, TypeVar

from vgaquant.dos.cpu.registers import CARRY, INTERRUPTS, TRAP, Registers
from vgaquant.dos.errors import ProgramError
from vgaquant.dos.hardware import Hardware
from vgaquant.dos.memory import linear

Steps = Generator[int, int, None]
Method = TypeVar("Method", bound=Callable[..., Any])

WAIT = -1
ROM_SEGMENT = 0xF000

_STUBS, _STUB_SIZE = 0x1000, 4
_SLEEP, _RESUME, _LET_INTERRUPTS_IN = 0x1400, 0x1402, 0x1404
_ROUTINES = bytes.fromhex("FB F4  CD FF  FB 90 CF")  # STI, HLT; INT FFh; STI, NOP, IRET
_FAR_POINTER = struct.Struct("<HH")
_FREE_VECTORS = range(0x60, 0x67)  # null, for programs that look for one to take
_ENABLING_INTERRUPTS = (0x10, 0x15, 0x16, 0x1A, 0x21)
_INSTRUCTIONS_A_CALL = 200
_MOST_SUSPENDED = 256


class UnsupportedError(Exception):
    """Raised by a service that knows the function but not this use of it. Holds the registers."""


def service(
    vector: int, *functions: int | tuple[int, int], only_looks: bool = False
) -> Callable[[Method], Method]:
    """Mark a method as serving a vector, or those of its functions given as AH or (AH, AL).

    It `only_looks` if a loop of calls changes nothing but RAM and registers until an interrupt.
    """

    def mark(method: Method) -> Method:
        keys = [(vector, *f) if isinstance(f, tuple) else (vector, f) for f in functions or [()]]
        marks = dict.fromkeys(keys, only_looks)
        vars(method).setdefault("serves", {}).update(marks)
        return method

    return mark


class Services:
    def __init__(self, hardware: Hardware) -> None:
        self.unsupported: dict[str, str] = {}  # where each was first asked for
        self._hardware, self._memory, self._r = hardware, hardware.memory, hardware.registers
        self._methods: dict[tuple[int, ...], tuple[Callable[[Registers], Steps | None], bool]] = {}
        self._partly_served: set[tuple[int, ...]] = set()  # (vector, AH) that AL divides
        self._suspended: dict[tuple[int, int], Steps] = {}  # by SS:SP
        for vector in range(256):
            self._memory.burn(linear(ROM_SEGMENT, _stub(vector)), bytes([0xCD, vector, 0xCF]))
            if vector not in _FREE_VECTORS:
                self._memory.pack("<HH", 4 * vector, _stub(vector), ROM_SEGMENT)
        self._memory.burn(linear(ROM_SEGMENT, _SLEEP), _ROUTINES)
        shortcuts = hardware.shortcuts
        shortcuts.stubs = linear(ROM_SEGMENT, _STUBS)
        shortcuts.service_time = _INSTRUCTIONS_A_CALL * hardware.clock.instruction_time

    def install(self, *providers: object) -> None:
        for provider in providers:
            for name, method in vars(type(provider)).items():
                for key, only_looks in getattr(method, "serves", {}).items():
                    self._methods[key] = (getattr(provider, name), only_looks)
        self._partly_served = {key[:2] for key in self._methods if key[2:]}

    def is_hooked(self, vector: int) -> bool:
        offset, segment = _FAR_POINTER.unpack_from(self._memory.bytes, 4 * vector)
        return 16 * segment + offset not in (0, 16 * ROM_SEGMENT + _stub(vector))

    def execute_int(self, vector: int) -> None:
        """Carry out the INT instruction that the CPU has just passed."""
        r = self._r
        place = 16 * (r.cs - ROM_SEGMENT) + r.ip - 2
        if place == _stub(vector):
            self._pop_frame()
            self._serve(vector)
        elif place == _RESUME:
            if not (steps := self._suspended.pop((r.ss, r.sp), None)):
                raise ProgramError("a stray jump into the BIOS")
            flags = r.flags
            self._pop_frame()
            self._advance(steps, flags)
        else:
            self.interrupt(vector)

    def interrupt(self, vector: int) -> None:
        """Go through the vector table, as the CPU would."""
        if self.is_hooked(vector):
            self._call(*_FAR_POINTER.unpack_from(self._memory.bytes, 4 * vector))
        else:
            self._serve(vector)

    def report(self, vector: int, detail: str) -> None:
        self.unsupported.setdefault(f"INT {vector:02X}h {detail}", self._r.location(back=2))

    def _serve(self, vector: int) -> None:
        r, clock, methods = self._r, self._hardware.clock, self._methods
        found = methods.get((vector, r.ah, r.al)) or methods.get((vector, r.ah))
        method, only_looks = found or methods.get((vector,)) or (None, True)
        clock.spend(_INSTRUCTIONS_A_CALL)
        clock.acted |= not only_looks
        try:
            steps = method(r) if method else self._refuse(vector, self._function_asked(vector))
        except UnsupportedError as error:
            steps = self._refuse(vector, str(error))
        if steps:
            self._advance(steps, None)
        elif clock.interrupt_waiting and vector in _ENABLING_INTERRUPTS and ~r.flags & INTERRUPTS:
            self._call(_LET_INTERRUPTS_IN, ROM_SEGMENT)

    def _function_asked(self, vector: int) -> str:
        r = self._r
        if vector == 0x33 or (vector, r.ah) in self._partly_served:
            return f"AX={r.ax:04X}h"
        return f"AH={r.ah:02X}h"

    def _refuse(self, vector: int, detail: str) -> Steps | None:
        """Answer as a PC that lacks the service does. Most leave the registers as they are."""
        r = self._r
        self.report(vector, detail)
        if vector == 0x21:
            r.ax = 0x0001 if 0x38 <= r.ah <= 0x6C else r.ax & 0xFF00
        elif vector in (0x13, 0x15, 0x67):
            r.ah = {0x13: 0x01, 0x15: 0x86, 0x67: 0x84}[vector]
        if vector in (0x13, 0x15, 0x1A, 0x21):
            r.flags |= CARRY
        return None

    def _advance(self, steps: Steps, flags: int | None) -> None:
        try:
            vector = next(steps) if flags is None else steps.send(flags)
        except StopIteration:
            return
        self._call(_SLEEP if vector == WAIT else _RESUME, ROM_SEGMENT)
        self._suspended[self._r.ss, self._r.sp] = steps
        if len(self._suspended) > _MOST_SUSPENDED:  # handlers need not return
            del self._suspended[next(iter(self._suspended))]
        if vector != WAIT:
            self.interrupt(vector)

    def _call(self, offset: int, segment: int) -> None:
        r = self._r
        r.sp -= 6
        if r.sp <= 0x10000 - 6:
            self._memory.pack("<3H", linear(r.ss, r.sp), r.ip, r.cs, r.flags)
        else:  # it wraps round the segment
            for place, value in enumerate((r.ip, r.cs, r.flags)):
                self._memory.pack("<H", linear(r.ss, r.sp + 2 * place), value)
        r.cs, r.eip = segment, offset
        r.flags &= ~(INTERRUPTS | TRAP)

    def _pop_frame(self) -> None:
        r = self._r
        if r.sp <= 0x10000 - 6:
            r.eip, r.cs, r.flags = self._memory.unpack("<3H", linear(r.ss, r.sp))
        else:  # it wraps round the segment
            r.eip, r.cs, r.flags = (self._memory.word(linear(r.ss, r.sp + at)) for at in (0, 2, 4))
        r.sp += 6


def _stub(vector: int) -> int:
    return _STUBS + _STUB_SIZE * vector
