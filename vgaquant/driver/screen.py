"""The screen's place in video memory: finding it out, flipping, scrolling and splitting."""

from typing import NamedTuple

from vgaquant.checks import whole_number
from vgaquant.driver.registers import (
    read_attribute,
    read_register,
    write_attribute,
    write_bits,
    write_register,
)
from vgaquant.errors import UsageError
from vgaquant.vga import VGA, attribute, bios, crtc, ports, sequencer


class Screen(NamedTuple):
    """The mode that is set. Memory is one canvas, `virtual_width` wide, with pages stacked on it.

    Sizes are in pixels. `start` is where the top left of the screen lies, counted along the rows
    of the canvas.
    """

    width: int
    height: int
    virtual_width: int
    virtual_height: int
    start: int
    chained: bool

    @property
    def pages(self) -> int:
        """How many whole screens fit in memory."""
        return max(1, self.virtual_height // self.height)


def top_of_page(screen: Screen, page: int) -> int:
    if whole_number("page", page, 0, 0xFFFF) >= screen.pages:
        raise UsageError(f"there is no page {page}: this mode has room for {screen.pages}")
    return int(page) * screen.height


def read_screen(vga: VGA) -> Screen:
    """Work out the present mode from the registers, however it was set."""
    registers = _read_crtc(vga)
    selected = vga.inb(ports.SEQUENCER)
    chained = bool(read_register(vga, ports.SEQUENCER, sequencer.MEMORY_MODE) & 0x08)
    vga.outb(ports.SEQUENCER, selected)
    if not vga.drawable or not registers.pitch:
        raise UsageError("the card is not in a 256-colour mode: call set_mode first")
    virtual_width = 4 * registers.pitch
    return Screen(
        width=4 * registers.columns,
        height=(registers.lines // registers.pixel_height),
        virtual_width=virtual_width,
        virtual_height=(0x10000 if chained else 0x40000) // virtual_width,
        start=4 * registers.start_address + (read_attribute(vga, attribute.PEL_PANNING) >> 1 & 3),
        chained=chained,
    )


def scroll(vga: VGA, x: int, y: int) -> None:
    """Show the canvas from pixel (x, y) on, starting with the frame after the next retrace.

    This waits for that retrace: the start address has to be written before it and the panning
    during it, or the two halves of one move would land in different frames.
    """
    screen = read_screen(vga)
    x = whole_number("x", x, 0, screen.virtual_width - 1)
    y = whole_number("y", y, 0, screen.virtual_height - 1)
    address, panning = divmod(y * screen.virtual_width + x, 4)
    write_register(vga, ports.CRTC, crtc.START_ADDRESS_HIGH, address >> 8)
    write_register(vga, ports.CRTC, crtc.START_ADDRESS_LOW, address & 0xFF)
    vga.wait_retrace()
    write_attribute(vga, attribute.PEL_PANNING, 2 * panning)


def flip(vga: VGA, page: int) -> None:
    """Show `page`, and wait for the retrace after which the old page is free to draw on."""
    scroll(vga, 0, top_of_page(read_screen(vga), page))


def split_screen(vga: VGA, row: int | None) -> None:
    """From `row` down, show the top of the canvas, unmoved by scrolling. None ends the split."""
    registers = _read_crtc(vga)
    if row is None:
        line = 0x3FF
    else:
        line = whole_number("row", row, 1, (registers.lines // registers.pixel_height)) * registers.row_height - 1
    write_register(vga, ports.CRTC, crtc.LINE_COMPARE, line & 0xFF)
    write_bits(vga, ports.CRTC, crtc.OVERFLOW, 0x10, line >> 4)
    write_bits(vga, ports.CRTC, crtc.MAXIMUM_SCAN_LINE, 0x40, line >> 3)
    write_attribute(vga, attribute.MODE_CONTROL, read_attribute(vga, attribute.MODE_CONTROL) | 0x20)


def _read_crtc(vga: VGA) -> crtc.Crtc:
    """Copy the CRTC's registers through its ports, into something that can decode them."""
    selected = vga.inb(ports.CRTC)
    values = bytes(read_register(vga, ports.CRTC, index) for index in range(len(bios.CRTC)))
    vga.outb(ports.CRTC, selected)
    return crtc.Crtc(values)
