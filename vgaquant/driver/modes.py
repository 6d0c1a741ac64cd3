"""Setting the 256-colour modes.

Each is the BIOS's mode 13h with some registers changed. Mode X is Michael Abrash's (Graphics
Programming Black Book, chapter 47); the 360x480 timing is John Bridges's (chapter 32).
"""

from collections.abc import Mapping
from types import MappingProxyType
from typing import NamedTuple

from vgaquant.bios_palette import BIOS_PALETTE
from vgaquant.checks import one_of, whole_number
from vgaquant.driver.blit import clear
from vgaquant.driver.palette import load_palette
from vgaquant.driver.registers import write_bits, write_register
from vgaquant.errors import UsageError
from vgaquant.vga import VGA, bios, crtc, ports, sequencer


class _Setup(NamedTuple):
    size: tuple[int, int]
    misc: int
    crtc_changes: Mapping[int, int]


_BYTE_ADDRESSING = {0x14: 0x00, 0x17: 0xE3}
_SINGLE_SCAN = {0x09: 0x40}
_480_LINES = {0x06: 0x0D, 0x07: 0x3E, 0x10: 0xEA, 0x11: 0xAC, 0x12: 0xDF, 0x15: 0xE7, 0x16: 0x06}
_360_WIDE = {0x00: 0x6B, 0x01: 0x59, 0x02: 0x5A, 0x03: 0x8E, 0x04: 0x5E, 0x05: 0x8A, 0x13: 0x2D}

_SETUPS = {
    "13h": _Setup((320, 200), bios.MISC, {}),
    "y": _Setup((320, 200), bios.MISC, _BYTE_ADDRESSING),
    "x": _Setup((320, 240), 0xE3, _BYTE_ADDRESSING | _480_LINES),
    "320x400": _Setup((320, 400), bios.MISC, _BYTE_ADDRESSING | _SINGLE_SCAN),
    "360x480": _Setup((360, 480), 0xE7, _BYTE_ADDRESSING | _SINGLE_SCAN | _480_LINES | _360_WIDE),
}

MODES: Mapping[str, tuple[int, int]] = MappingProxyType(
    {name: setup.size for name, setup in _SETUPS.items()}
)
"""The (width, height) of each mode that `set_mode` knows."""


def set_mode(vga: VGA, mode: str = "13h", *, virtual_width: int | None = None) -> None:
    """Set one of `MODES` from any state, clear memory and load the BIOS's palette.

    `virtual_width`, a multiple of 8, makes the rows in memory longer than the screen's, for
    `scroll` to move across.
    """
    one_of("mode", mode, MODES)
    setup = _SETUPS[mode]
    crtc_values = dict(enumerate(bios.CRTC)) | dict(setup.crtc_changes)
    if virtual_width is not None:
        if whole_number("virtual_width", virtual_width, setup.size[0], 2040) % 8:
            raise UsageError(f"virtual_width must be a multiple of 8, not {virtual_width}")
        crtc_values[crtc.OFFSET] = int(virtual_width) // 8

    write_register(vga, ports.SEQUENCER, 0x00, 0x01)  # held in reset while the clock changes
    vga.outb(ports.MISC_WRITE, setup.misc)
    for index, value in reversed(list(enumerate(bios.SEQUENCER))):
        write_register(vga, ports.SEQUENCER, index, value)
    write_bits(vga, ports.CRTC, crtc.VERTICAL_RETRACE_END, 0x80, 0)  # lifts the write protection
    for index, value in crtc_values.items():
        write_register(vga, ports.CRTC, index, value)
    for index, value in enumerate(bios.GRAPHICS):
        write_register(vga, ports.GRAPHICS, index, value)
    vga.inb(ports.STATUS)
    for index, value in enumerate(bios.ATTRIBUTE):
        vga.outsb(ports.ATTRIBUTE, (index, value))

    write_bits(vga, ports.SEQUENCER, sequencer.MEMORY_MODE, 0x08, 0)  # reaches all 256 KiB
    clear(vga)
    if mode == "13h":
        write_bits(vga, ports.SEQUENCER, sequencer.MEMORY_MODE, 0x08, 0x08)

    vga.outb(ports.PEL_MASK, 0xFF)
    load_palette(vga, BIOS_PALETTE)
    vga.outb(ports.ATTRIBUTE, ports.PALETTE_ADDRESS_SOURCE)
    vga.inb(ports.STATUS)
