"""Setting a mode, as the video BIOS does."""

from dataclasses import replace

from vgaquant.checks import one_of, whole_number
from vgaquant.driver.blit import fill_planes
from vgaquant.driver.fonts import font
from vgaquant.driver.modes import ALL_MODES, PICTURE_MODES, Mode, ModeRegisters
from vgaquant.driver.palette import load_palette
from vgaquant.driver.registers import crtc_port, reset_attribute_turns, write_bits, write_register
from vgaquant.driver.text import clear_text, load_font
from vgaquant.errors import UsageError
from vgaquant.vga import crtc, ports, sequencer
from vgaquant.vga.bus import Bus


def set_mode(
    vga: Bus, mode: str = "13h", *, virtual_width: int | None = None, clear: bool = True
) -> None:
    """Set one of `ALL_MODES` from any state, clear memory, and load the BIOS's palette and font.

    `virtual_width` makes the rows in memory longer than the screen's, for `scroll` to move
    across. It is a multiple of 8 pixels, or of 16 in 16 colours. Without `clear`, memory keeps
    all but a text mode's font.
    """
    mode = mode.lower() if isinstance(mode, str) else mode
    one_of("mode", mode, ALL_MODES)
    chosen = ALL_MODES[mode]
    if virtual_width is not None:
        offset = _offset_for(mode, virtual_width)
        chosen = replace(chosen, registers=chosen.registers.but(crtc={crtc.OFFSET: offset}))
    load_mode(vga, chosen, clear=clear)


def load_mode(vga: Bus, mode: Mode, *, clear: bool) -> None:
    """Set a mode that need not have a name."""
    _write_registers(vga, mode.registers)
    if clear:
        fill_planes(vga, bytes(4))
    if mode.is_text:
        load_font(vga, font(mode.cell[1]), mode.cell[1])
        if clear:
            clear_text(vga, 0x07)
    vga.outb(ports.PEL_MASK, 0xFF)
    load_palette(vga, mode.registers.dac)
    vga.outb(ports.ATTRIBUTE, ports.PALETTE_ADDRESS_SOURCE)
    reset_attribute_turns(vga)


def _offset_for(mode: str, virtual_width: int) -> int:
    if mode not in PICTURE_MODES:
        raise UsageError(f"virtual_width needs a graphics mode of 16 or 256 colours, not {mode}")
    width = PICTURE_MODES[mode].size[0]
    unit = 8 if PICTURE_MODES[mode].colors == 256 else 16
    offset, rest = divmod(whole_number("virtual_width", virtual_width, width, 0xFF * unit), unit)
    if rest:
        raise UsageError(f"virtual_width must be a multiple of {unit}, not {virtual_width}")
    return offset


def _write_registers(vga: Bus, registers: ModeRegisters) -> None:
    """This leaves the picture off, as writing the attribute palette must."""
    write_register(vga, ports.SEQUENCER, sequencer.RESET, 0x01)  # held while the clock changes
    vga.outb(ports.MISC_WRITE, registers.misc)
    for index, value in reversed(list(enumerate(registers.sequencer))):
        write_register(vga, ports.SEQUENCER, index, value)
    port = crtc_port(vga)
    write_bits(vga, port, crtc.VERTICAL_RETRACE_END, 0x80, 0)  # lifts the write protection
    for index, value in enumerate(registers.crtc):
        write_register(vga, port, index, value)
    for index, value in enumerate(registers.graphics):
        write_register(vga, ports.GRAPHICS, index, value)
    reset_attribute_turns(vga)
    for index, value in enumerate(registers.attribute):
        vga.outsb(ports.ATTRIBUTE, (index, value))
