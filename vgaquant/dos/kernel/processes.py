"""Starting and ending programs, and the prefix (PSP) that each has in front of it."""

import contextlib
from collections.abc import Mapping
from pathlib import PureWindowsPath

from vgaquant.dos.cpu.processor import PROGRAM_LOADED
from vgaquant.dos.cpu.registers import CARRY, INTERRUPTS, Registers
from vgaquant.dos.errors import ProgramError
from vgaquant.dos.kernel import environment as variables
from vgaquant.dos.kernel import names
from vgaquant.dos.kernel.arena import Arena
from vgaquant.dos.kernel.executables import MOST_READ, Executable, paragraphs, read_executable
from vgaquant.dos.kernel.failures import DosError, Failure
from vgaquant.dos.kernel.handles import Handles
from vgaquant.dos.kernel.state import SHELL, State, fallible
from vgaquant.dos.memory import linear
from vgaquant.dos.services import service

# Places in a PSP.
_TOP, _SAVED_VECTORS, _PARENT, ENVIRONMENT = 0x02, 0x0A, 0x16, 0x2C
_DISPATCHER, _FIRST_FCB, _SECOND_FCB, TAIL = 0x50, 0x5C, 0x6C, 0x80
_PSP_SIZE = 0x10  # paragraphs

_EXIT_VECTORS, _EXIT_VECTORS_SIZE = 4 * 0x22, 12  # where to return to, Ctrl+C, critical errors
_EXTENDERS = ("CWSDPMI.EXE", "DOS4GW.EXE", "DOS32A.EXE", "PMODETSR.EXE", "DPMI16BI.OVL", "RTM.EXE")
_ROOM_FOR_PATH = 85
_ABORTED, _STAYS_RESIDENT = 0x0100, 0x0300


class Processes:
    def __init__(self, state: State, arena: Arena, handles: Handles) -> None:
        self.exit_code: int | None = None
        self._state, self._memory, self._arena, self._handles = state, state.memory, arena, handles
        self._parents: dict[int, bytes] = {}  # by PSP, the registers when it last made a child
        self._child_status = 0
        self.origins: dict[str, int] = {}  # by name, what each program's addresses count from
        self._make_psp(SHELL, SHELL + _PSP_SIZE, environment=SHELL + _PSP_SIZE)
        self._memory.write(linear(SHELL + _PSP_SIZE), variables.packed(variables.USUAL))
        state.abort = self._abort
        handles.open_standard()

    def start_first(self, data: bytes, path: str, tail: bytes, env: Mapping[str, str]) -> None:
        psp, start = self._load(read_executable(data), path, variables.packed(env))
        self.write_tail(psp, (TAIL, _FIRST_FCB, _SECOND_FCB), tail)
        self._enter(psp, *start)

    def write_tail(self, segment: int, places: tuple[int, int, int], tail: bytes) -> None:
        """Store a command line, and its first two words as FCBs."""
        self._memory.write(linear(segment, places[0]), bytes([len(tail)]) + tail + b"\r")
        for place, word in zip(places[1:], [*tail.split(), b"", b""], strict=False):
            self._memory.pack("B11s", linear(segment, place), *names.parse(word)[:2])

    @property
    def is_in_first(self) -> bool:
        return self._memory.word(linear(self._state.psp, _PARENT)) == SHELL

    def take_child_status(self) -> int:
        status, self._child_status = self._child_status, 0
        return status

    @fallible((0x4B, 0x00), (0x4B, 0x01))
    def execute(self, r: Registers) -> None:
        memory, block = self._memory, linear(r.es, r.bx)
        executable, path = self._read(r)
        parent, saved = self._state.psp, bytes(r)
        environment = memory.word(block) or memory.word(linear(parent, ENVIRONMENT))
        psp, start = self._load(executable, path, variables.block_at(memory, environment))
        self._parents[parent] = saved
        for address in (_EXIT_VECTORS, linear(psp, _SAVED_VECTORS)):
            memory.pack("<HH", address, r.ip, r.cs)
        for pointer, place, size in ((2, TAIL, 0x80), (6, _FIRST_FCB, 12), (10, _SECOND_FCB, 12)):
            memory.write(linear(psp, place), memory.read(memory.pointer(block + pointer), size))
        if r.al == 0:
            self._enter(psp, *start)
        else:  # the caller starts it, and finds AX on its stack
            cs, ip, ss, sp = start
            memory.pack("<H", linear(ss, sp - 2), 0)
            memory.pack("<4H", block + 0x0E, sp - 2 & 0xFFFF, ss, ip, cs)

    @fallible((0x4B, 0x03))
    def load_overlay(self, r: Registers) -> None:
        self._read(r)[0].place(self._memory, *self._memory.unpack("<HH", linear(r.es, r.bx)))

    @service(0x20)
    @service(0x21, 0x00)
    def exit_quietly(self, r: Registers) -> None:
        self._end(r, 0)

    @service(0x21, 0x4C)
    def exit(self, r: Registers) -> None:
        self._end(r, r.al)

    @service(0x21, 0x31)
    def stay_resident(self, r: Registers) -> None:
        self._end(r, _STAYS_RESIDENT | r.al, kept=r.dx)

    @service(0x27)
    def stay_resident_quietly(self, r: Registers) -> None:
        self._end(r, _STAYS_RESIDENT, kept=paragraphs(r.dx))

    @service(0x19)
    def reboot(self, r: Registers) -> None:
        raise ProgramError("the program restarted the PC")

    @fallible(0x4D)
    def child_status(self, r: Registers) -> None:
        r.ax = self.take_child_status()

    @service(0x21, 0x26, 0x55)
    def new_psp(self, r: Registers) -> None:
        old = linear(self._state.psp)
        top = r.si if r.ah == 0x55 else self._memory.word(old + _TOP)
        self._make_psp(r.dx, top, self._memory.word(old + ENVIRONMENT))
        self._memory.write(linear(r.dx, _FIRST_FCB), self._memory.read(old + _FIRST_FCB, 0xA4))
        if r.ah == 0x55:
            self._parents[self._state.psp] = bytes(r)
            self._state.psp, r.al = r.dx, 0xF0

    @service(0x21, 0x50)
    def set_psp(self, r: Registers) -> None:
        if self._state.psp != SHELL:  # it may be handing over to a process of its own making
            self._parents.setdefault(self._state.psp, bytes(r))
        self._state.psp = r.bx

    @service(0x21, 0x51, 0x62)
    def read_psp(self, r: Registers) -> None:
        r.bx = self._state.psp

    def _read(self, r: Registers) -> tuple[Executable, str]:
        file = self._state.drive.find_file(self._state.path_at(r.ds, r.dx))
        data = self._state.drive.read(file, 0, MOST_READ)
        self._state.hardware.clock.spend(len(data) // 2)
        return read_executable(data), file.path

    def _load(self, program: Executable, path: str, strings: bytes) -> tuple[int, list[int]]:
        """Make a new process the current one. Return its PSP, and its CS, IP, SS and SP."""
        arena = self._arena
        environment = self._make_environment(strings, path)
        size = min(arena.largest, _PSP_SIZE + program.most_size)
        if size < _PSP_SIZE + program.least_size:
            arena.give(environment, 0)
            cause = f"it needs {program.least_size // 64} KiB of memory, and {size // 64} are free"
            raise DosError(Failure.OUT_OF_MEMORY, cause)
        psp = arena.allocate(size, self._state.psp)
        arena.give(environment, psp)
        arena.give(psp, psp, name=names.padded(path.rpartition("\\")[2])[:8].rstrip())
        self._make_psp(psp, psp + size, environment)
        self._state.psp, self._state.dta = psp, (psp, TAIL)

        base = psp + size - program.least_size if program.loads_high else psp + _PSP_SIZE
        program.place(self._memory, base, base)
        self.origins[PureWindowsPath(path).stem] = linear(base if program.stack else psp)
        self._state.hardware.cpu.debugger.tell(PROGRAM_LOADED)
        ss, sp = program.stack or (-_PSP_SIZE, min(16 * size, 0x10000) - 2)
        if not program.stack:
            self._memory.pack("<H", linear(psp, sp), 0)  # so that RET finds the PSP's INT 20h
        cs, ip = program.entry
        return psp, [base + cs & 0xFFFF, ip, base + ss & 0xFFFF, sp]

    def _make_environment(self, strings: bytes, path: str) -> int:
        segment = self._arena.allocate(paragraphs(len(strings) + _ROOM_FOR_PATH), self._state.psp)
        self._memory.write(linear(segment), strings + b"\1\0C:\\" + path.encode("cp437") + b"\0")
        return segment

    def _make_psp(self, psp: int, top: int, environment: int) -> None:
        memory, start = self._memory, linear(psp)
        memory.write(start, bytes(16 * _PSP_SIZE))
        memory.pack("<2sHx5s", start, b"\xcd\x20", top, b"\xea\xff\xff\xad\xde")
        memory.write(start + _SAVED_VECTORS, memory.read(_EXIT_VECTORS, _EXIT_VECTORS_SIZE))
        memory.pack("<H", start + _PARENT, self._state.psp)
        memory.pack("<H", start + ENVIRONMENT, environment)
        memory.write(start + _DISPATCHER, b"\xcd\x21\xcb")  # INT 21h, RETF
        self._handles.bequeath(psp)

    def _enter(self, psp: int, cs: int, ip: int, ss: int, sp: int) -> None:
        """Tiny programs count on what MS-DOS happens to leave in the registers."""
        r = self._state.hardware.registers
        r.cs, r.eip, r.ss, r.sp, r.ds, r.es = cs, ip, ss, sp, psp, psp
        r.ax, r.bx, r.cx, r.dx, r.si, r.di, r.bp = 0, 0, 0x00FF, psp, ip, sp, 0x091C
        r.flags = 0x7002 | INTERRUPTS

    def _report_missing_extender(self) -> None:
        drive = self._state.drive
        for name in _EXTENDERS:
            if name in drive.missed:
                line = f"it needs its DOS extender: put {name} beside it, in {drive.folder}"
                self._state.hardware.unsupported.report("extender", line)

    def _abort(self, r: Registers) -> None:
        self._end(r, _ABORTED)

    def _end(self, r: Registers, status: int, kept: int | None = None) -> None:
        state, memory, psp = self._state, self._memory, self._state.psp
        parent = memory.word(linear(psp, _PARENT))
        if status & 0xFF:
            self._report_missing_extender()
        state.drive.missed.clear()
        if parent not in self._parents or parent == psp:
            self.exit_code = status & 0xFF
            state.hardware.clock.end_slice()
            return
        with contextlib.suppress(DosError):  # the parent finds out if memory is damaged
            if kept is None:
                self._handles.close_all()
                self._arena.free_all(psp)
            else:
                self._arena.resize(psp, max(kept, 6))
        memory.write(_EXIT_VECTORS, memory.read(linear(psp, _SAVED_VECTORS), _EXIT_VECTORS_SIZE))
        state.psp, state.dta, self._child_status = parent, (parent, TAIL), status
        r.restore(self._parents[parent])
        r.eip, r.cs = memory.unpack("<HH", _EXIT_VECTORS)
        r.flags &= ~CARRY
