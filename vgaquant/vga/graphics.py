"""The graphics controller: the latches, and the logic between the CPU and the planes.

Ports: 3CEh index, 3CFh data.
Source: Abrash, Graphics Programming Black Book, chapters 23 to 28.
"""

import ctypes
from functools import lru_cache
from typing import NamedTuple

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

# One byte from each plane makes a word. These words hold FFh in the planes of a 4-bit mask.
PLANE_WORDS: list[int] = (
    (0xFF * (np.arange(16)[:, None] >> np.arange(4) & 1)).astype(np.uint8).view(np.uint32)[:, 0]
).tolist()
_EVERY_PLANE = 0x01010101

_WINDOWS = (
    range(0xA0000, 0xC0000),
    range(0xA0000, 0xB0000),
    range(0xB0000, 0xB8000),
    range(0xB8000, 0xC0000),
)
_LOGIC = (None, np.bitwise_and, np.bitwise_or, np.bitwise_xor)


class WriteLogic(NamedTuple):
    """Any write mode as two tables of words: a byte `b` becomes `latches & keep[b] ^ flip[b]`."""

    keep: memoryview
    flip: memoryview
    is_plain: bool  # every plane gets the byte as it is


class GraphicsController(RegisterFile):
    _fields_ = (("latches", ctypes.c_uint32),)
    latches: int

    def __init__(self, initial: bytes = bios.GRAPHICS) -> None:
        super().__init__(initial)

    @property
    def window(self) -> range:
        """The CPU addresses at which the card answers."""
        return _WINDOWS[self.registers[MISCELLANEOUS] >> 2 & 3]

    @property
    def shows_text(self) -> bool:
        return not self.registers[MISCELLANEOUS] & 0x01

    @property
    def chains_odd_even(self) -> bool:
        """Whether an even address and the odd one after it share one address in the planes."""
        return bool(self.registers[MISCELLANEOUS] & 0x02)

    @property
    def shift_mode(self) -> int:
        """0 for bit planes, 1 for the CGA's pairs of bits, 2 or 3 for whole bytes."""
        return self.registers[MODE] >> 5 & 3

    @property
    def reads_odd_even(self) -> bool:
        return bool(self.registers[MODE] & 0x10)

    @property
    def read_plane(self) -> int:
        return self.registers[READ_MAP_SELECT] & 3

    @property
    def compares_colors(self) -> bool:
        """Whether reads are in mode 1."""
        return bool(self.registers[MODE] & 0x08)

    def compare_colors(self, words: NDArray[np.uint32]) -> NDArray[np.uint8]:
        """Read mode 1: 1 bits where all planes that count match."""
        wanted, counted = (self.registers[at] & 0x0F for at in (COLOR_COMPARE, COLOR_DONT_CARE))
        differences = (words ^ PLANE_WORDS[wanted]) & PLANE_WORDS[counted]
        differences |= differences >> 16
        return ~(differences | differences >> 8).astype(np.uint8)

    def write_logic(self) -> WriteLogic:
        set_reset, enabled, _, rotate, _, mode, _, _, bit_mask = self.registers
        return _write_logic(mode & 3, set_reset & 0x0F, enabled & 0x0F, rotate & 0x1F, bit_mask)


@lru_cache(maxsize=1024)
def _write_logic(mode: int, color: int, enabled: int, rotate: int, bit_mask: int) -> WriteLogic:
    data = np.arange(256, dtype=np.uint32)
    rotated = ((data << 8 | data) >> (rotate & 7) & 0xFF) * _EVERY_PLANE
    set_reset = np.full_like(data, PLANE_WORDS[color])
    mask = np.full_like(data, 0 if mode == 1 else bit_mask * _EVERY_PLANE)
    if mode == 2:
        value = np.array(PLANE_WORDS, np.uint32)[data & 0x0F]
    elif mode == 3:
        value, mask = set_reset, mask & rotated
    else:
        value = rotated ^ (rotated ^ set_reset) & PLANE_WORDS[enabled]

    def stored(latches: np.uint32) -> NDArray[np.uint32]:
        logic = _LOGIC[rotate >> 3]
        return (logic(value, latches) if logic else value) & mask | latches & ~mask

    flip = stored(np.uint32(0))
    keep = stored(~np.uint32(0)) ^ flip
    return WriteLogic(keep.data, flip.data, not keep.any() and (flip == data * _EVERY_PLANE).all())
