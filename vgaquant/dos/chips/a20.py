"""The gate of address line 20, which port 92h and the keyboard controller both work."""

from vgaquant.dos.cpu.processor import Cpu

_OPEN = 0x02


class A20Gate:
    def __init__(self, cpu: Cpu) -> None:
        self._cpu = cpu

    @property
    def is_open(self) -> bool:
        return bool(self._cpu.board.a20_is_open)

    @is_open.setter
    def is_open(self, is_open: bool) -> None:
        self._cpu.board.a20_is_open = is_open
        self._cpu.forget_pages()

    def read(self, port: int) -> int:
        return _OPEN * self.is_open

    def write(self, port: int, value: int) -> None:
        self.is_open = bool(value & _OPEN)
