"""The text modes at 200 and 350 lines, and the table of modes that programs find in ROM."""

import struct
from dataclasses import replace

from vgaquant.driver import ALL_MODES
from vgaquant.driver.modes import Mode

_PAGE_SIZES = {0: 0x800, 1: 0x800, 4: 0x4000, 5: 0x4000, 6: 0x4000, 0x0D: 0x2000, 0x0E: 0x4000}
_PAGE_SIZES |= {0x0F: 0x8000, 0x10: 0x8000, 0x11: 0xA000, 0x12: 0xA000, 0x13: 0x2000}

# By the number of lines: the miscellaneous output, the character's height and the CRTC's changes.
_SHORTER_TEXT = {
    200: (0x62, 8, {0x09: 0xC7, 0x0A: 0x06, 0x0B: 0x07}),
    350: (0xA2, 14, {0x09: 0x4D, 0x0A: 0x0B, 0x0B: 0x0C}
        | {0x10: 0x83, 0x11: 0x85, 0x12: 0x5D, 0x15: 0x63, 0x16: 0xBA}),
}  # fmt: skip
# The table's rows, in IBM's order, as (mode, lines of text). Modes 8 to 0Ch are blank.
_ROWS = [
    *((number, 200) for number in range(7)),
    *((number, 350) for number in (*range(0x07, 0x11), 0x0F, 0x10, 0, 1, 2, 3)),
    *((number, 400) for number in (1, 3, 7, 0x11, 0x12, 0x13)),
]
_ROW = struct.Struct("<3BH4sB25s20s9s")


def page_size(number: int) -> int:
    return _PAGE_SIZES.get(number, 0x1000)


def numbered_mode(number: int, text_lines: int = 400) -> Mode | None:
    mode = ALL_MODES.get(f"{number:02x}h")
    if not mode or not mode.is_text or text_lines == 400:
        return mode
    (misc, height, crtc), usual = _SHORTER_TEXT[text_lines], mode.registers
    registers = usual.but(
        misc=misc | usual.misc & 0x01,
        crtc=crtc,
        sequencer={0x01: usual.sequencer[0x01] | 0x01},  # cells of 8 dots
        attribute={0x10: usual.attribute[0x10] & ~0x04, 0x13: 0},
    )
    size = 8 * mode.text_size[0], text_lines
    return replace(mode, size=size, cell=(8, height), registers=registers)


def parameter_table() -> bytes:
    return b"".join(_row(number, numbered_mode(number, lines)) for number, lines in _ROWS)


def _row(number: int, mode: Mode | None) -> bytes:
    if not mode:
        return bytes(_ROW.size)
    (columns, rows), values = mode.text_size, mode.registers
    sizes = columns, rows - 1, mode.cell[1], page_size(number)
    units = values.sequencer[1:], values.misc, values.crtc, values.attribute, values.graphics
    return _ROW.pack(*sizes, *units)
