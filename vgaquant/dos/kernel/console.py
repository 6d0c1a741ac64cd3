"""The console: printing, and reading keys and lines. Ctrl+C is a key like any other."""

from collections import deque
from collections.abc import Generator

from vgaquant.dos.bios import Bios
from vgaquant.dos.cpu.registers import ZERO, Registers
from vgaquant.dos.kernel.state import State
from vgaquant.dos.services import Steps, service

_BACKSPACE, _RETURN, _ESCAPE = b"\b\r\x1b"
_LONGEST_LINE = 127


class Console:
    def __init__(self, state: State, bios: Bios) -> None:
        self._state, self._memory, self._keyboard = state, state.memory, bios.keyboard
        self.print = bios.screen.print
        self._scan_code: int | None = None  # a key with no character is read as a null and this
        self._line: deque[int] = deque()

    @property
    def has_key(self) -> bool:
        return self._scan_code is not None or self._keyboard.next_key() is not None

    def read(self, count: int, is_raw: bool) -> Generator[int, int, bytes]:
        """Read as from a file: `count` keys, or else no more than the rest of a line."""
        if is_raw:
            keys = bytearray()
            while len(keys) < count:
                keys.append((yield from self._key()))
            return bytes(keys)
        if count and not self._line:
            self._line.extend((yield from self._edit_line(_LONGEST_LINE)) + b"\r\n")
            self.print(b"\n")
        return bytes(self._line.popleft() for _ in range(min(count, len(self._line))))

    @service(0x21, 0x01, 0x07, 0x08)
    def read_key(self, r: Registers) -> Steps:
        echoes = r.ah == 0x01
        r.al = yield from self._key()
        if echoes:
            self.print(bytes([r.al]))

    @service(0x21, 0x02)
    def print_character(self, r: Registers) -> None:
        self.print(bytes([r.dl]))
        r.al = r.dl

    @service(0x29)
    def print_quickly(self, r: Registers) -> None:
        self.print(bytes([r.al]))

    @service(0x21, 0x06, only_looks=True)
    def print_or_look(self, r: Registers) -> Steps:
        if r.dl != 0xFF:
            self.print_character(r)
            return
        r.set_flag(ZERO, not self.has_key)
        r.al = (yield from self._key()) if self.has_key else 0

    @service(0x21, 0x09)
    def print_string(self, r: Registers) -> None:
        self.print(self._memory.string(r.ds_dx, b"$", 0x10000))
        r.al = ord("$")

    @service(0x21, 0x0A)
    def read_line(self, r: Registers) -> Steps:
        buffer = r.ds_dx
        if room := self._memory.byte(buffer):
            line = yield from self._edit_line(room - 1)
            self._memory.write(buffer + 1, bytes([len(line), *line, _RETURN]))

    @service(0x21, 0x0B, only_looks=True)
    def look(self, r: Registers) -> None:
        r.al = 0xFF * self.has_key

    @service(0x21, 0x0C)
    def flush_and_read(self, r: Registers) -> Steps:
        self._keyboard.forget_keys()
        self._scan_code = None
        if r.al in (0x01, 0x06, 0x07, 0x08, 0x0A):
            r.ah = r.al
            yield from {0x06: self.print_or_look, 0x0A: self.read_line}.get(r.al, self.read_key)(r)
            r.ah = 0x0C
        else:
            r.al = 0

    def _key(self) -> Generator[int, int, int]:
        if self._scan_code is not None:
            character, self._scan_code = self._scan_code, None
            return character
        r = self._state.hardware.registers
        saved, r.ah = r.ax, 0x00
        yield 0x16
        (code, character), r.ax = (r.ah, r.al), saved
        if not character:
            self._scan_code = code
        return character

    def _edit_line(self, longest: int) -> Generator[int, int, bytes]:
        line = b""
        while (character := (yield from self._key())) != _RETURN:
            if not character:
                self._scan_code = None
            elif character in (_BACKSPACE, _ESCAPE):
                kept = line[:-1] if character == _BACKSPACE else b""
                self.print(b"\b \b" * (len(line) - len(kept)))
                line = kept
            elif len(line) < longest:
                line += bytes([character])
                self.print(line[-1:])
        self.print(b"\r")
        return line
