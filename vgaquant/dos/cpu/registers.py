"""The CPU's registers between two runs, under their assembler names."""

import ctypes

from vgaquant.dos.native import Embedded

CARRY, ZERO, TRAP, INTERRUPTS = 0x0001, 0x0040, 0x0100, 0x0200

_WORDS = ("ax", "cx", "dx", "bx", "sp", "bp", "si", "di", "zero", "ip", "flags")
_SEGMENTS = ("es", "cs", "ss", "ds", "fs", "gs")


def _fields(kind: type, names: list[str]) -> type:
    return type("Fields", (ctypes.Structure,), {"_fields_": [(name, kind) for name in names]})


class Registers(Embedded, ctypes.Union):
    """`Registers` of cpu.h, seen three ways. Values wrap, as in the CPU."""

    flags: int

    _anonymous_ = ("doublewords", "words", "halves")
    _fields_ = (
        ("doublewords", _fields(ctypes.c_uint32, [f"e{name}" for name in _WORDS])),
        (
            "words",
            _fields(ctypes.c_uint16, [*(n + up for n in _WORDS for up in ("", "_")), *_SEGMENTS]),
        ),
        ("halves", _fields(ctypes.c_uint8, [n + part for n in "acdb" for part in "lh23"])),
    )

    def set_flag(self, flag: int, on: object) -> None:
        self.flags = self.flags | flag if on else self.flags & ~flag

    def restore(self, saved: bytes) -> None:
        """Go back to an earlier `bytes(registers)`."""
        ctypes.memmove(ctypes.addressof(self), saved, len(saved))

    @property
    def ds_dx(self) -> int:
        return 16 * self.ds + self.dx

    @property
    def cx_dx(self) -> int:
        return self.cx << 16 | self.dx
