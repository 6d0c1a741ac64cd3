"""The device CON: the screen, and keys, singly or as edited lines.

A read that lacks a key returns None. Its service then returns `wait_for_key`, and starts over.
"""

import functools
from collections import deque
from collections.abc import Callable
from typing import Any

from vgaquant.dos.bios import Bios
from vgaquant.dos.cpu.registers import CARRY, Registers
from vgaquant.dos.kernel.state import State
from vgaquant.dos.services import Continuation, Interrupt, Step, service

BREAK_VECTOR = 0x23

_CTRL_C, _BACKSPACE, _RETURN, _ESCAPE, _END_OF_FILE = b"\x03\b\r\x1b\x1a"
_LONGEST_LINE = 127


class BreakError(Exception):
    """Ctrl+C or Ctrl+Break has been pressed."""


def breakable(method: Callable[[Any, Registers], Step]) -> Callable[[Any, Registers], Step]:
    """Have a `BreakError` call INT 23h, and then start the service over or end the program."""

    @functools.wraps(method)
    def answer(self: Any, r: Registers) -> Step:
        try:
            return method(self, r)
        except BreakError:
            r.flags &= ~CARRY
            then = functools.partial(_after_break, self._state, getattr(self, method.__name__))
            return Interrupt(BREAK_VECTOR, then, passes_carry=True)

    return answer


def _after_break(state: State, start_over: Continuation, r: Registers) -> Step:
    if not r.flags & CARRY:
        return start_over(r)
    state.abort(r)
    return None


class Console:
    def __init__(self, bios: Bios) -> None:
        self.print, self._keyboard = bios.screen.print, bios.keyboard
        self._typed: deque[int] = deque()  # a key with no character is a null and its scan code
        self._edited = b""  # the line so far
        self._entered = b""  # what reads of the device have left of the last line
        self._break_pressed = False

    @property
    def has_key(self) -> bool:
        return bool(self._typed) or self._keyboard.next_key() is not None

    def check_break(self) -> None:
        """As in DOS, Ctrl+C is seen only when it is the next key."""
        key = self._keyboard.next_key()
        if self._break_pressed or (key is not None and key & 0xFF == _CTRL_C):
            self._keyboard.drop_key()
            self._break()

    def forget_keys(self) -> None:
        self._keyboard.forget_keys()
        self._typed.clear()

    def wait_for_key(self, r: Registers, then: Continuation) -> Step:
        ax, r.ah = r.ax, 0x00
        return Interrupt(0x16, functools.partial(self._take_key, ax, then))

    def read_key(self, *, minds_break: bool) -> int | None:
        if not self._typed:
            return None
        if minds_break and self._typed[0] == _CTRL_C:
            self._break()
        return self._typed.popleft()

    def read_line(self, longest: int) -> bytes | None:
        while (character := self.read_key(minds_break=True)) is not None:
            line = self._edited
            if character == _RETURN:
                self.print(b"\r")
                self._edited = b""
                return line[:longest]
            if not character:
                self._typed.clear()
            elif character in (_BACKSPACE, _ESCAPE):
                self._edited = line[:-1] if character == _BACKSPACE else b""
                self.print(b"\b \b" * (len(line) - len(self._edited)))
            elif len(line) < longest:
                self._edited += bytes([character])
                self.print(self._edited[-1:])
        return None

    def read(self, count: int, *, is_raw: bool) -> bytes | None:
        """Read as from a file: `count` keys, or else no more than the rest of a line."""
        if is_raw:
            has_enough = len(self._typed) >= count
            return bytes(self._typed.popleft() for _ in range(count)) if has_enough else None
        if count and not self._entered:
            if (line := self.read_line(_LONGEST_LINE)) is None:
                return None
            self.print(b"\n")
            self._entered = b"" if line[:1] == bytes([_END_OF_FILE]) else line + b"\r\n"
        data, self._entered = self._entered[:count], self._entered[count:]
        return data

    @service(0x1B)
    def note_break(self, r: Registers) -> None:
        self._break_pressed = True

    @service(0x29)
    def print_quickly(self, r: Registers) -> None:
        self.print(bytes([r.al]))

    def _take_key(self, ax: int, then: Continuation, r: Registers) -> Step:
        if self._break_pressed and not r.ax:
            self._typed.append(_CTRL_C)
        else:
            self._typed.extend([r.al] if r.al else [0, r.ah])
        r.ax, self._break_pressed = ax, False
        return then(r)

    def _break(self) -> None:
        self._typed.clear()
        self._edited, self._break_pressed = b"", False
        self.print(b"^C\r\n")
        raise BreakError
