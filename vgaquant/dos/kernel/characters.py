"""INT 21h, functions 01h to 0Ch: characters and lines, through the standard handles."""

from vgaquant.dos.cpu.registers import ZERO, Registers
from vgaquant.dos.kernel.console import Console, breakable
from vgaquant.dos.kernel.handles import AUXILIARY, INPUT, OUTPUT, PRINTER, Handles
from vgaquant.dos.kernel.state import State
from vgaquant.dos.services import Continuation, Step, service

_END_OF_FILE = b"\x1a"


class Characters:
    def __init__(self, state: State, console: Console, handles: Handles) -> None:
        self._state, self._memory = state, state.memory
        self._console, self._handles = console, handles

    @service(0x21, 0x01)
    @breakable
    def read_and_echo(self, r: Registers) -> Step:
        if wait := self._read(r, self.read_and_echo, minds_break=True):
            return wait
        self._handles.put(OUTPUT, bytes([r.al]))
        return None

    @service(0x21, 0x07)
    def read_raw(self, r: Registers) -> Step:
        return self._read(r, self.read_raw, minds_break=False)

    @service(0x21, 0x08)
    @breakable
    def read(self, r: Registers) -> Step:
        return self._read(r, self.read, minds_break=True)

    @service(0x21, 0x02)
    @breakable
    def print_character(self, r: Registers) -> None:
        self._console.check_break()
        self._handles.put(OUTPUT, bytes([r.dl]))
        r.al = r.dl

    @service(0x21, 0x03)
    def read_auxiliary(self, r: Registers) -> None:
        r.al = (self._handles.get(AUXILIARY, 1) or _END_OF_FILE)[0]

    @service(0x21, 0x04, 0x05)
    def print_elsewhere(self, r: Registers) -> None:
        self._handles.put(AUXILIARY if r.ah == 0x04 else PRINTER, bytes([r.dl]))

    @service(0x21, 0x06, only_looks=True)
    def print_or_look(self, r: Registers) -> Step:
        if r.dl != 0xFF:
            self._handles.put(OUTPUT, bytes([r.dl]))
            r.al = r.dl
            return None
        has_input = self._handles.has_input(INPUT)
        r.set_flag(ZERO, not has_input)
        r.al = 0
        return self.read_raw(r) if has_input else None

    @service(0x21, 0x09)
    @breakable
    def print_string(self, r: Registers) -> None:
        self._console.check_break()
        self._handles.put(OUTPUT, self._memory.string(r.ds_dx, b"$", 0x10000))
        r.al = ord("$")

    @service(0x21, 0x0A)
    @breakable
    def read_line(self, r: Registers) -> Step:
        if not (room := self._memory.byte(r.ds_dx)):
            return None
        if not self._handles.is_console(INPUT):
            line = self._handles.get_line(INPUT)[: room - 1]
            self._handles.put(OUTPUT, line + b"\r")
        elif (typed := self._console.read_line(room - 1)) is not None:
            line = typed
        else:
            return self._console.wait_for_key(r, then=self.read_line)
        self._memory.write(r.ds_dx + 1, bytes([len(line)]) + line + b"\r")
        return None

    @service(0x21, 0x0B, only_looks=True)
    @breakable
    def look(self, r: Registers) -> None:
        self._console.check_break()
        r.al = 0xFF if self._handles.has_input(INPUT) else 0

    @service(0x21, 0x0C)
    def flush_and_read(self, r: Registers) -> Step:
        if self._handles.is_console(INPUT):
            self._console.forget_keys()
        reads: dict[int, Continuation] = {
            0x01: self.read_and_echo,
            0x06: self.print_or_look,
            0x07: self.read_raw,
            0x08: self.read,
            0x0A: self.read_line,
        }
        if r.al in reads:
            return reads[r.al](r)
        r.al = 0
        return None

    def _read(self, r: Registers, start_over: Continuation, *, minds_break: bool) -> Step:
        """Put the next character in AL, or wait for it."""
        if not self._handles.is_console(INPUT):
            r.al = (self._handles.get(INPUT, 1) or _END_OF_FILE)[0]
        elif (character := self._console.read_key(minds_break=minds_break)) is not None:
            r.al = character
        else:
            return self._console.wait_for_key(r, then=start_over)
        return None
