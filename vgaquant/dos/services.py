"""How an interrupt reaches the BIOS or DOS, whose services are methods marked with `service`.

Each vector starts out pointing at a stub of its own in ROM, so programs can hook it and chain to
it. A service sees the caller's registers, and leaves them as the caller is to find them. One that
must let the CPU run first returns a `Step`, which says what to run and what to do then. That is
a bound method or a `partial` of one, never a closure, so that a PC can be copied in mid-service.
"""

import struct
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, TypeVar

from vgaquant.dos.cpu.registers import CARRY, INTERRUPTS, TRAP, Registers
from vgaquant.dos.errors import ProgramError
from vgaquant.dos.hardware import Hardware
from vgaquant.dos.memory import linear
from vgaquant.dos.refusals import is_probe, refuse

Continuation = Callable[[Registers], "Step"]
Method = TypeVar("Method", bound=Callable[..., Any])

ROM_SEGMENT = 0xF000
# Services that are reached by a far call to their `entry_point` are numbered after the vectors.
XMS_ENTRY, SHELL_ENTRY = _ENTRIES = range(0x100, 0x102)

_STUBS, _STUB_SIZE = 0x1000, 4
_SLEEP, _RESUME, _LET_INTERRUPTS_IN = 0x1400, 0x1402, 0x1404
_ROUTINES = bytes.fromhex("FB F4  CD FF  FB 90 CF")  # STI, HLT; INT FFh; STI, NOP, IRET
_FIRST_ENTRY = 0x1410
_ENTRY = bytes.fromhex("EB 03 90 90 90  CD FF  CB")  # room for a hook's far jump; INT FFh; RETF
_FAR_POINTER = struct.Struct("<HH")
_FREE_VECTORS = range(0x60, 0x67)  # null, for programs that look for one to take
_ENABLING_INTERRUPTS = (0x10, 0x15, 0x16, 0x1A, 0x21)
_INSTRUCTIONS_A_CALL = 200
_MOST_SUSPENDED = 256


@dataclass(frozen=True)
class Interrupt:
    """Call a vector. The flags are kept, or all but the carry."""

    vector: int
    then: Continuation
    passes_carry: bool = False


@dataclass(frozen=True)
class FarCall:
    """Call a routine of the program's, with interrupts enabled."""

    segment: int
    offset: int
    then: Continuation


@dataclass(frozen=True)
class Sleep:
    """Halt until the next hardware interrupt has been served."""

    then: Continuation


Step = Interrupt | FarCall | Sleep | None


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


def entry_point(entry: int) -> tuple[int, int]:
    """Return the segment and offset."""
    return ROM_SEGMENT, _FIRST_ENTRY + len(_ENTRY) * _ENTRIES.index(entry)


_ENTRY_TRAPS = {entry_point(entry)[1] + _ENTRY.index(0xCD): entry for entry in _ENTRIES}


class Services:
    def __init__(self, hardware: Hardware) -> None:
        self._hardware, self._memory, self._r = hardware, hardware.memory, hardware.registers
        self._methods: dict[tuple[int, ...], tuple[Continuation, bool]] = {}
        self._partly_served: set[tuple[int, ...]] = set()  # (vector, AH) that AL divides
        self._suspended: dict[tuple[int, int], Interrupt | FarCall | Sleep] = {}  # by SS:SP
        for vector in range(256):
            self._memory.burn(linear(ROM_SEGMENT, _stub(vector)), bytes([0xCD, vector, 0xCF]))
            if vector not in _FREE_VECTORS:
                self._memory.pack("<HH", 4 * vector, _stub(vector), ROM_SEGMENT)
        self._memory.burn(linear(ROM_SEGMENT, _SLEEP), _ROUTINES)
        self._memory.burn(linear(ROM_SEGMENT, _FIRST_ENTRY), _ENTRY * len(_ENTRIES))
        hardware.cpu.board.stubs = linear(ROM_SEGMENT, _STUBS)
        hardware.cpu.board.service_instructions = _INSTRUCTIONS_A_CALL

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
            self._resume()
        elif place in _ENTRY_TRAPS:
            self._serve(_ENTRY_TRAPS[place])
        else:
            self.interrupt(vector)

    def interrupt(self, vector: int) -> None:
        """Go through the vector table, as the CPU would."""
        if self.is_hooked(vector):
            self._call(*_FAR_POINTER.unpack_from(self._memory.bytes, 4 * vector))
        else:
            self._serve(vector)

    def _serve(self, vector: int) -> None:
        r, clock, methods = self._r, self._hardware.clock, self._methods
        found = methods.get((vector, r.ah, r.al)) or methods.get((vector, r.ah))
        method, only_looks = found or methods.get((vector,)) or (None, True)
        clock.spend(_INSTRUCTIONS_A_CALL)
        clock.acted |= not only_looks
        try:
            step = method(r) if method else self._refuse(vector, self._function_asked(vector))
        except UnsupportedError as error:
            step = self._refuse(vector, str(error))
        if step:
            self._take(step)
        elif clock.interrupt_waiting and vector in _ENABLING_INTERRUPTS and ~r.flags & INTERRUPTS:
            self._call(_LET_INTERRUPTS_IN, ROM_SEGMENT)

    def _function_asked(self, vector: int) -> str:
        r = self._r
        if vector == 0x33 or (vector, r.ah) in self._partly_served:
            return f"AX={r.ax:04X}h"
        return f"AH={r.ah:02X}h"

    def _refuse(self, vector: int, detail: str) -> Step:
        if not is_probe(vector, self._r):
            what = f"INT {vector:02X}h {detail}"
            line = f"{what} is not supported (at {self._hardware.cpu.location.back(2)})"
            self._hardware.unsupported.report(what, line)
        refuse(vector, self._r)
        return None

    def _take(self, step: Interrupt | FarCall | Sleep) -> None:
        r = self._r
        self._call(_SLEEP if isinstance(step, Sleep) else _RESUME, ROM_SEGMENT)
        self._suspended[r.ss, r.sp] = step
        if len(self._suspended) > _MOST_SUSPENDED:  # handlers need not return
            del self._suspended[next(iter(self._suspended))]
        if isinstance(step, Interrupt):
            self.interrupt(step.vector)
        elif isinstance(step, FarCall):
            self._push(r.ip, r.cs)
            r.cs, r.eip = step.segment, step.offset
            r.flags |= INTERRUPTS

    def _resume(self) -> None:
        r = self._r
        if (r.ss, r.sp) not in self._suspended:
            r.sp += 2  # a handler of Ctrl+C may return by RETF, and leave the flags behind
        if not (step := self._suspended.pop((r.ss, r.sp), None)):
            raise ProgramError("a stray jump into the BIOS")
        carry = r.flags & CARRY
        self._pop_frame()
        if isinstance(step, Interrupt) and step.passes_carry:
            r.set_flag(CARRY, carry)
        if next_step := step.then(r):
            self._take(next_step)

    def _call(self, offset: int, segment: int) -> None:
        r = self._r
        self._push(r.ip, r.cs, r.flags)
        r.cs, r.eip = segment, offset
        r.flags &= ~(INTERRUPTS | TRAP)

    def _push(self, *words: int) -> None:
        """The first word ends up on top."""
        r = self._r
        r.sp -= 2 * len(words)
        if r.sp <= 0x10000 - 2 * len(words):
            self._memory.pack(f"<{len(words)}H", linear(r.ss, r.sp), *words)
        else:  # it wraps round the segment
            for place, word in enumerate(words):
                self._memory.pack("<H", linear(r.ss, r.sp + 2 * place), word)

    def _pop_frame(self) -> None:
        r = self._r
        if r.sp <= 0x10000 - 6:
            r.eip, r.cs, r.flags = self._memory.unpack("<3H", linear(r.ss, r.sp))
        else:  # it wraps round the segment
            r.eip, r.cs, r.flags = (self._memory.word(linear(r.ss, r.sp + at)) for at in (0, 2, 4))
        r.sp += 6


def _stub(vector: int) -> int:
    return _STUBS + _STUB_SIZE * vector
