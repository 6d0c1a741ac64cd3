"""The CRT controller: the size of the picture, where it lies in memory, and its timing.

Ports: 3D4h index, 3D5h data (3B4h and 3B5h in monochrome modes).
Not modelled: the cursor, preset row scan and byte panning (08h), word addressing, the
blanking and horizontal retrace registers, the retrace interrupt.
"""

from vgaquant.vga import bios
from vgaquant.vga.registers import RegisterFile

HORIZONTAL_TOTAL = 0x00
HORIZONTAL_DISPLAY_END = 0x01
VERTICAL_TOTAL = 0x06
OVERFLOW = 0x07
MAXIMUM_SCAN_LINE = 0x09
START_ADDRESS_HIGH = 0x0C
START_ADDRESS_LOW = 0x0D
VERTICAL_RETRACE_START = 0x10
VERTICAL_RETRACE_END = 0x11
VERTICAL_DISPLAY_END = 0x12
OFFSET = 0x13
UNDERLINE_LOCATION = 0x14
LINE_COMPARE = 0x18

# Where each ten-bit value keeps its bits 8 and 9, as (register, bit).
_HIGH_BITS = {
    VERTICAL_TOTAL: ((OVERFLOW, 0), (OVERFLOW, 5)),
    VERTICAL_DISPLAY_END: ((OVERFLOW, 1), (OVERFLOW, 6)),
    VERTICAL_RETRACE_START: ((OVERFLOW, 2), (OVERFLOW, 7)),
    LINE_COMPARE: ((OVERFLOW, 4), (MAXIMUM_SCAN_LINE, 6)),
}


class Crtc(RegisterFile):
    def __init__(self, initial: bytes = bios.CRTC) -> None:
        super().__init__(initial)

    def writable_bits(self) -> int:
        if self.index > OVERFLOW or not self.registers[VERTICAL_RETRACE_END] & 0x80:
            return 0xFF
        return 0x10 if self.index == OVERFLOW else 0x00  # line compare escapes the protection

    @property
    def total_columns(self) -> int:
        return self.registers[HORIZONTAL_TOTAL] + 5

    @property
    def columns(self) -> int:
        """Character clocks shown on a line. Each fetches four pixels, one from each plane."""
        return self.registers[HORIZONTAL_DISPLAY_END] + 1

    @property
    def total_lines(self) -> int:
        return self._ten_bits(VERTICAL_TOTAL) + 2

    @property
    def lines(self) -> int:
        """Scan lines shown."""
        return self._ten_bits(VERTICAL_DISPLAY_END) + 1

    @property
    def row_height(self) -> int:
        """Scan lines in a row of pixels."""
        value = self.registers[MAXIMUM_SCAN_LINE]
        return ((value & 0x1F) + 1) << (value >> 7)

    @property
    def rows(self) -> int:
        return max(1, self.lines // self.row_height)

    @property
    def retrace_start(self) -> int:
        return self._ten_bits(VERTICAL_RETRACE_START)

    @property
    def retrace_lines(self) -> int:
        """Retrace ends on the next line whose low four bits match the end register's."""
        return (self.registers[VERTICAL_RETRACE_END] - self.retrace_start - 1) % 16 + 1

    @property
    def split_line(self) -> int:
        """The first scan line of the lower screen."""
        return self._ten_bits(LINE_COMPARE) + 1

    @property
    def start_address(self) -> int:
        return self.registers[START_ADDRESS_HIGH] << 8 | self.registers[START_ADDRESS_LOW]

    @property
    def pitch(self) -> int:
        """How far the address counter moves from one row to the next."""
        return 2 * self.registers[OFFSET]

    @property
    def doubleword(self) -> bool:
        return bool(self.registers[UNDERLINE_LOCATION] & 0x40)

    def _ten_bits(self, index: int) -> int:
        value = self.registers[index]
        for place, (register, bit) in enumerate(_HIGH_BITS[index], start=8):
            value |= (self.registers[register] >> bit & 1) << place
        return value
