"""What a program can do to a card. `VGA` offers it to Python, and the PC's slot to its BIOS."""

from collections.abc import Iterable
from typing import Protocol

import numpy as np
from numpy.typing import NDArray

from vgaquant.checks import byte_array
from vgaquant.errors import UsageError

Bytes = bytes | bytearray | memoryview | NDArray[np.integer] | Iterable[int]


class Bus(Protocol):
    def outb(self, port: int, value: int) -> None: ...
    def outw(self, port: int, value: int) -> None: ...
    def outsb(self, port: int, data: Bytes) -> None: ...
    def inb(self, port: int) -> int: ...
    def insb(self, port: int, count: int) -> bytes: ...
    def write(self, address: int, data: Bytes) -> None: ...
    def read(self, address: int, count: int = 1) -> bytes: ...


def as_bytes(data: Bytes) -> bytes:
    if isinstance(data, bytes | bytearray):
        return bytes(data)
    if isinstance(data, np.ndarray | memoryview):
        return byte_array("data", data).tobytes()
    if not isinstance(data, Iterable):
        raise UsageError(f"data must be bytes or a sequence of them, not {data!r}")
    return byte_array("data", list(data)).tobytes()
