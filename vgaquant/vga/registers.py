"""The index and data port pair that most of the card's units share."""

import ctypes
from collections.abc import Sequence
from typing import ClassVar, Self

from vgaquant.vga.ports import OPEN_BUS


class RegisterFile(ctypes.Structure):
    """Registers chosen by an index. One that does not exist ignores writes and reads FFh.

    A unit's fields and its `registers` never move in memory, so the PC's C works on them in place.
    """

    _fields_: ClassVar[Sequence[tuple[str, type]]] = (("index", ctypes.c_uint8),)
    index: int

    def __init__(self, initial: bytes) -> None:
        self.registers = bytearray(initial)

    def __deepcopy__(self, memo: dict[int, object]) -> Self:
        twin = type(self).from_buffer_copy(self)
        twin.registers = self.registers.copy()
        return twin

    def write_index(self, value: int) -> None:
        self.index = value

    def read_index(self) -> int:
        return self.index

    def write_data(self, value: int) -> None:
        index, registers = self.index, self.registers
        if index < len(registers):
            writable = self.writable_bits()
            registers[index] = value & writable | registers[index] & ~writable

    def read_data(self) -> int:
        index = self.index
        return self.registers[index] if index < len(self.registers) else OPEN_BUS

    def writable_bits(self) -> int:
        """Return the bits of the indexed register that a write may change."""
        return 0xFF
