"""The CRT controller: the size of the picture, where it lies in memory, and its timing.

Ports: 3D4h index, 3D5h data (3B4h and 3B5h in monochrome modes).
Not modelled: display enable skew, holding the retrace signals (17h bit 7), pictures of more than
1024 scan lines.
"""

from functools import cache

import numpy as np
from numpy.typing import NDArray

from vgaquant.vga import bios
from vgaquant.vga.registers import RegisterFile

HORIZONTAL_TOTAL = 0x00
HORIZONTAL_DISPLAY_END = 0x01
START_HORIZONTAL_BLANKING = 0x02
END_HORIZONTAL_BLANKING = 0x03
START_HORIZONTAL_RETRACE = 0x04
END_HORIZONTAL_RETRACE = 0x05
VERTICAL_TOTAL = 0x06
OVERFLOW = 0x07
PRESET_ROW_SCAN = 0x08
MAXIMUM_SCAN_LINE = 0x09
CURSOR_START = 0x0A
CURSOR_END = 0x0B
START_ADDRESS_HIGH = 0x0C
START_ADDRESS_LOW = 0x0D
CURSOR_LOCATION_HIGH = 0x0E
CURSOR_LOCATION_LOW = 0x0F
VERTICAL_RETRACE_START = 0x10
VERTICAL_RETRACE_END = 0x11
VERTICAL_DISPLAY_END = 0x12
OFFSET = 0x13
UNDERLINE_LOCATION = 0x14
START_VERTICAL_BLANKING = 0x15
END_VERTICAL_BLANKING = 0x16
MODE_CONTROL = 0x17
LINE_COMPARE = 0x18

# The beam reads these once a frame, so a write to one changes nothing at the time.
LATCHED = range(START_ADDRESS_HIGH, CURSOR_LOCATION_LOW + 1)
# These say which memory a scan line shows, and leave the timing alone.
LAYOUT = (PRESET_ROW_SCAN, CURSOR_START, CURSOR_END, OFFSET, UNDERLINE_LOCATION, LINE_COMPARE)

_MOST_LINES = 1024

# Where each ten-bit value keeps its bits 8 and 9, as (register, bit).
_HIGH_BITS = {
    VERTICAL_TOTAL: ((OVERFLOW, 0), (OVERFLOW, 5)),
    VERTICAL_DISPLAY_END: ((OVERFLOW, 1), (OVERFLOW, 6)),
    VERTICAL_RETRACE_START: ((OVERFLOW, 2), (OVERFLOW, 7)),
    START_VERTICAL_BLANKING: ((OVERFLOW, 3), (MAXIMUM_SCAN_LINE, 5)),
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
    def unlatched_registers(self) -> bytes:
        """The registers with the latched ones as zeros: a key for what is worked out from them."""
        registers = self.registers
        return bytes(registers[: LATCHED.start] + bytes(len(LATCHED)) + registers[LATCHED.stop :])

    @property
    def total_columns(self) -> int:
        return self.registers[HORIZONTAL_TOTAL] + 5

    @property
    def columns(self) -> int:
        """Character clocks shown on a line. Each fetches one byte from every plane."""
        return self.registers[HORIZONTAL_DISPLAY_END] + 1

    @property
    def blank_columns(self) -> range:
        start, end = self.registers[START_HORIZONTAL_BLANKING : END_HORIZONTAL_BLANKING + 1]
        end = end & 0x1F | self.registers[END_HORIZONTAL_RETRACE] >> 7 << 5
        return _pulse(start, end, 0x40, self.total_columns, delay=1)

    @property
    def retrace_columns(self) -> range:
        start, end = self.registers[START_HORIZONTAL_RETRACE : END_HORIZONTAL_RETRACE + 1]
        return _pulse(start, end & 0x1F, 0x20, self.total_columns, delay=end >> 5 & 3)

    @property
    def blank_lines(self) -> range:
        start, end = self._ten_bits(START_VERTICAL_BLANKING), self.registers[END_VERTICAL_BLANKING]
        counts = _pulse(start, end, 0x100, self._ten_bits(VERTICAL_TOTAL) + 2, delay=1)
        return range(self._scan_lines(counts.start), self._scan_lines(counts.stop))

    @property
    def total_lines(self) -> int:
        return self._scan_lines(self._ten_bits(VERTICAL_TOTAL) + 2)

    @property
    def lines(self) -> int:
        """Scan lines shown."""
        return min(self._scan_lines(self._ten_bits(VERTICAL_DISPLAY_END) + 1), _MOST_LINES)

    @property
    def retrace_start(self) -> int:
        return self._scan_lines(self._ten_bits(VERTICAL_RETRACE_START))

    @property
    def retrace_lines(self) -> int:
        """Retrace ends on the next line whose low four bits match the end register's."""
        start, end = self.registers[VERTICAL_RETRACE_START], self.registers[VERTICAL_RETRACE_END]
        return self._scan_lines((end - start - 1) % 16 + 1)

    @property
    def holds_interrupt_clear(self) -> bool:
        return not self.registers[VERTICAL_RETRACE_END] & 0x10

    @property
    def split_line(self) -> int:
        """The first scan line of the lower screen."""
        return self._scan_lines(self._ten_bits(LINE_COMPARE) + 1)

    @property
    def row_scans(self) -> int:
        """How far the row scan counter runs before the address moves on: a character's height."""
        return (self.registers[MAXIMUM_SCAN_LINE] & 0x1F) + 1

    @property
    def lines_per_row_scan(self) -> int:
        return 2 if self.registers[MAXIMUM_SCAN_LINE] & 0x80 else 1

    @property
    def row_height(self) -> int:
        return self.row_scans * self.lines_per_row_scan

    @property
    def interleaves_rows(self) -> bool:
        """Whether the row scan chooses a bank of memory, as on the CGA and the Hercules card."""
        return self.registers[MODE_CONTROL] & 0x03 != 0x03

    @property
    def pixel_height(self) -> int:
        """Scan lines that show the same pixels in a graphics mode."""
        return self.lines_per_row_scan if self.interleaves_rows else self.row_height

    @property
    def preset_row_scan(self) -> int:
        return self.registers[PRESET_ROW_SCAN] & 0x1F

    @property
    def byte_panning(self) -> int:
        return self.registers[PRESET_ROW_SCAN] >> 5 & 3

    @property
    def start_address(self) -> int:
        return self.registers[START_ADDRESS_HIGH] << 8 | self.registers[START_ADDRESS_LOW]

    @property
    def pitch(self) -> int:
        """How far the address counter moves from one row to the next."""
        return 2 * self.registers[OFFSET]

    @property
    def cursor_address(self) -> int:
        return self.registers[CURSOR_LOCATION_HIGH] << 8 | self.registers[CURSOR_LOCATION_LOW]

    @property
    def cursor_rows(self) -> range:
        """Empty if the first is past the last, as it is with bit 5, "cursor off", set."""
        return range(self.registers[CURSOR_START] & 0x3F, (self.registers[CURSOR_END] & 0x1F) + 1)

    @property
    def cursor_skew(self) -> int:
        """Columns by which the cursor lags its address."""
        return self.registers[CURSOR_END] >> 5 & 3

    @property
    def underline_row(self) -> int:
        return self.registers[UNDERLINE_LOCATION] & 0x1F

    @property
    def address_step(self) -> int:
        """How far one count moves in the planes: a byte, a word or a doubleword."""
        if self.registers[UNDERLINE_LOCATION] & 0x40:
            return 4
        return 1 if self.registers[MODE_CONTROL] & 0x40 else 2

    def counts_along_row(self) -> NDArray[np.uint16]:
        """Return the address counter's advance at each column, and one more for panning."""
        counts = np.arange(self.columns + 1, dtype=np.uint16)
        if self.registers[UNDERLINE_LOCATION] & 0x20:
            return counts // 4
        return counts // 2 if self.registers[MODE_CONTROL] & 0x08 else counts

    def addresses(
        self, counters: NDArray[np.uint16], row_scans: NDArray[np.intp]
    ) -> NDArray[np.uint16]:
        """Return the address in the planes for (rows, columns) values of the address counter."""
        mode, step, addresses = self.registers[MODE_CONTROL], self.address_step, counters
        if step > 1:
            wrapped_bit = 12 if step == 4 else 15 if mode & 0x20 else 13
            addresses = _shifted_addresses(step, wrapped_bit).take(counters)
        if replaced := (~mode & 0x03) << 13:
            return addresses & (0xFFFF ^ replaced) | (row_scans << 13 & replaced).astype(np.uint16)
        return addresses

    def _scan_lines(self, counts: int) -> int:
        """The vertical counter may be clocked on every second scan line."""
        return 2 * counts if self.registers[MODE_CONTROL] & 0x04 else counts

    def _ten_bits(self, index: int) -> int:
        registers = self.registers
        (eighth, at_8), (ninth, at_9) = _HIGH_BITS[index]
        return (
            registers[index]
            | (registers[eighth] >> at_8 & 1) << 8
            | (registers[ninth] >> at_9 & 1) << 9
        )


@cache
def _shifted_addresses(step: int, wrapped_bit: int) -> NDArray[np.uint16]:
    """Word and doubleword modes shift the counter left, and bring high bits round to the gap."""
    counters = np.arange(0x10000)
    return (counters * step | counters >> wrapped_bit & step - 1).astype(np.uint16)


def _pulse(start: int, end: int, modulus: int, total: int, delay: int) -> range:
    """A signal rises at count `start`, and falls when the counter's low bits next equal `end`."""
    if start >= total:
        return range(0)
    stop = start + (end - start - 1) % modulus + 1
    if stop >= total:  # the counter starts again first
        stop = total + min(end, start)
    return range(start + delay, stop + delay)
