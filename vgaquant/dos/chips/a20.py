"""The gate of address line 20, which port 92h and the keyboard controller both work.

DOS extenders wait for it to open before they find out what else is missing.
"""

_OPEN = 0x02


class A20Gate:
    def __init__(self) -> None:
        self.is_open = False

    def read(self, port: int) -> int:
        return _OPEN * self.is_open

    def write(self, port: int, value: int) -> None:
        self.is_open = bool(value & _OPEN)
