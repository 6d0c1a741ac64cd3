"""The index and data port pair that most of the card's units share."""

from vgaquant.vga.ports import OPEN_BUS


class RegisterFile:
    """Registers chosen by an index. One that does not exist ignores writes and reads FFh."""

    def __init__(self, initial: bytes) -> None:
        self.registers = bytearray(initial)
        self.index = 0

    def write_index(self, value: int) -> None:
        self.index = value

    def read_index(self) -> int:
        return self.index

    def write_data(self, value: int) -> None:
        if self.index < len(self.registers):
            writable = self.writable_bits()
            self.registers[self.index] = value & writable | self.registers[self.index] & ~writable

    def read_data(self) -> int:
        return self.registers[self.index] if self.index < len(self.registers) else OPEN_BUS

    def writable_bits(self) -> int:
        """Return the bits of the indexed register that a write may change."""
        return 0xFF
