"""The graphics controller: the latches, and the logic between the CPU and the planes.

Ports: 3CEh index, 3CFh data.
Not modelled: odd/even addressing, the CGA shift mode.
Source: Abrash, Graphics Programming Black Book, chapters 23 to 28.
"""

from functools import lru_cache

import numpy as np
from numpy.typing import NDArray

from vgaquant.vga import bios
from vgaquant.vga.registers import RegisterFile

SET_RESET = 0x00
ENABLE_SET_RESET = 0x01
COLOR_COMPARE = 0x02
DATA_ROTATE = 0x03
READ_MAP_SELECT = 0x04
MODE = 0x05
MISCELLANEOUS = 0x06
COLOR_DONT_CARE = 0x07
BIT_MASK = 0x08

_WINDOWS = (
    range(0xA0000, 0xC0000),
    range(0xA0000, 0xB0000),
    range(0xB0000, 0xB8000),
    range(0xB8000, 0xC0000),
)
_LOGIC = (None, np.bitwise_and, np.bitwise_or, np.bitwise_xor)


class GraphicsController(RegisterFile):
    def __init__(self) -> None:
        super().__init__(bios.GRAPHICS)
        self.latches = bytes(4)

    @property
    def window(self) -> range:
        """The CPU addresses at which the card answers."""
        return _WINDOWS[self.registers[MISCELLANEOUS] >> 2 & 3]

    @property
    def shifts_256_colors(self) -> bool:
        return bool(self.registers[MODE] & 0x40 and self.registers[MISCELLANEOUS] & 0x01)

    @property
    def read_plane(self) -> int:
        return self.registers[READ_MAP_SELECT] & 3

    @property
    def compares_colors(self) -> bool:
        """Whether reads are in mode 1."""
        return bool(self.registers[MODE] & 0x08)

    def compare_colors(self, planes: NDArray[np.uint8]) -> NDArray[np.uint8]:
        """Read mode 1 on (n, 4) plane bytes: 1 bits where all planes that count match."""
        differences = np.zeros(len(planes), np.uint8)
        for plane in range(4):
            if self.registers[COLOR_DONT_CARE] >> plane & 1:
                differences |= planes[:, plane] ^ _spread(self.registers[COLOR_COMPARE], plane)
        return ~differences

    def write_table(self, plane: int) -> bytes:
        """Return what `plane` would store for each of the 256 bytes that the CPU can write."""
        return _write_table(bytes(self.registers), plane, self.latches[plane])


def _spread(value: int, bit: int) -> int:
    return 0xFF * (value >> bit & 1)


@lru_cache(maxsize=2048)
def _write_table(registers: bytes, plane: int, latch: int) -> bytes:
    mode = registers[MODE] & 3
    if mode == 1:
        return bytes([latch]) * 256

    data = np.arange(256)
    rotated = (data << 8 | data) >> (registers[DATA_ROTATE] & 7) & 0xFF
    set_reset = np.full(256, _spread(registers[SET_RESET], plane))
    mask = np.full(256, registers[BIT_MASK])
    if mode == 0:
        value = set_reset if registers[ENABLE_SET_RESET] >> plane & 1 else rotated
    elif mode == 2:
        value = 0xFF * (data >> plane & 1)
    else:
        value, mask = set_reset, mask & rotated

    if logic := _LOGIC[registers[DATA_ROTATE] >> 3 & 3]:
        value = logic(value, latch)
    return (value & mask | latch & ~mask).astype(np.uint8).tobytes()
