"""The CPU's registers between two runs, under their assembler names."""

import ctypes

from vgaquant.dos.memory import linear

CARRY, ZERO, TRAP, INTERRUPTS = 0x0001, 0x0040, 0x0100, 0x0200

_WORDS = ("ax", "bx", "cx", "dx", "si", "di", "bp", "sp", "ip", "flags")
_SEGMENTS = ("cs", "ds", "es", "ss", "fs", "gs")
NAMES = (*(f"e{name}" for name in _WORDS), *_SEGMENTS)


def _view(kind: type, names: list[str]) -> type:
    return type("View", (ctypes.Structure,), {"_fields_": [(name, kind) for name in names]})


class Registers(ctypes.Union):
    """Each of `NAMES` fills four bytes, seen three ways. Values wrap, as in the CPU."""

    flags: int

    _anonymous_ = ("doublewords", "words", "halves")
    _fields_ = (
        ("doublewords", _view(ctypes.c_uint32, [f"e{name}" for name in _WORDS])),
        ("words", _view(ctypes.c_uint16, [n + up for n in _WORDS + _SEGMENTS for up in ("", "_")])),
        ("halves", _view(ctypes.c_uint8, [n + part for n in "abcd" for part in "lh23"])),
    )

    def set_flag(self, flag: int, on: object) -> None:
        self.flags = self.flags | flag if on else self.flags & ~flag

    def restore(self, saved: bytes) -> None:
        """Go back to an earlier `bytes(registers)`."""
        ctypes.memmove(ctypes.addressof(self), saved, len(saved))

    @property
    def ds_dx(self) -> int:
        return linear(self.ds, self.dx)

    @property
    def cx_dx(self) -> int:
        return self.cx << 16 | self.dx

    def location(self, back: int = 0) -> str:
        """Return CS:IP, or the place `back` bytes before it."""
        return f"{self.cs:04X}:{self.ip - back & 0xFFFF:04X}"
