"""The screen's place in video memory: finding it out, flipping, scrolling and splitting."""

from typing import NamedTuple

from vgaquant.checks import whole_number
from vgaquant.driver.registers import (
    crtc_port,
    read_attribute,
    read_crtc,
    read_graphics,
    read_registers,
    write_attribute,
    write_bits,
    write_register,
)
from vgaquant.errors import UsageError
from vgaquant.vga import VGA, attribute, bios, crtc, ports, sequencer
from vgaquant.vga.memory import PLANE_SIZE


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

    @property
    def colors(self) -> int:
        """256 or 16."""
        return 256


class _PlanarScreen(Screen):
    """A class and not a seventh field, as programs unpack a `Screen` into six."""

    @property
    def colors(self) -> int:
        return 16


# By shift mode and number of colours: the kind of screen, and the pixels at one address.
_LAYOUTS = {(0, 16): (_PlanarScreen, 8), (2, 256): (Screen, 4), (3, 256): (Screen, 4)}


def top_of_page(screen: Screen, page: int) -> int:
    if whole_number("page", page, 0, 0xFFFF) >= screen.pages:
        raise UsageError(f"there is no page {page}: this mode has room for {screen.pages}")
    return int(page) * screen.height


def read_screen(vga: VGA) -> Screen:
    """Work out the present mode from the registers, however it was set."""
    registers, graphics = read_crtc(vga), read_graphics(vga)
    memory = sequencer.Sequencer(read_registers(vga, ports.SEQUENCER, len(bios.SEQUENCER)))
    kind, across = _LAYOUTS.get((graphics.shift_mode, len(vga.dac_entries)), (None, 0))
    is_linear = registers.pitch and not registers.interleaves_rows
    if graphics.shows_text or not (kind and vga.drawable and is_linear):
        raise UsageError(
            "the card is not in a 16- or 256-colour graphics mode: call set_mode first"
        )
    panned = attribute.pixels_panned(read_attribute(vga, attribute.PEL_PANNING), across)
    addresses = PLANE_SIZE // 4 if memory.chain_4 else PLANE_SIZE
    return kind(
        width=across * registers.columns,
        height=max(1, registers.lines // registers.pixel_height),
        virtual_width=across * registers.pitch,
        virtual_height=addresses // registers.pitch,
        start=across * (registers.start_address + registers.byte_panning) + panned,
        chained=memory.chain_4,
    )


def scroll(vga: VGA, x: int, y: int) -> None:
    """Show the canvas from pixel (x, y) on, starting with the frame after the next retrace.

    This waits for that retrace: the start address has to be written before it and the panning
    during it, or the two halves of one move would land in different frames.
    """
    screen = read_screen(vga)
    x = whole_number("x", x, 0, screen.virtual_width - 1)
    y = whole_number("y", y, 0, screen.virtual_height - 1)
    across, port = 4 if screen.colors == 256 else 8, crtc_port(vga)
    address, panning = divmod(y * screen.virtual_width + x, across)
    write_register(vga, port, crtc.START_ADDRESS_HIGH, address >> 8)
    write_register(vga, port, crtc.START_ADDRESS_LOW, address & 0xFF)
    vga.wait_retrace()
    write_attribute(vga, attribute.PEL_PANNING, panning * 8 // across)


def flip(vga: VGA, page: int) -> None:
    """Show `page`, and wait for the retrace after which the old page is free to draw on."""
    scroll(vga, 0, top_of_page(read_screen(vga), page))


def split_screen(vga: VGA, row: int | None) -> None:
    """From `row` down, show the top of the canvas, unmoved by scrolling. None ends the split."""
    registers, port = read_crtc(vga), crtc_port(vga)
    rows = max(1, registers.lines // registers.pixel_height)
    line = 0x3FF if row is None else whole_number("row", row, 1, rows) * registers.pixel_height - 1
    write_register(vga, port, crtc.LINE_COMPARE, line & 0xFF)
    write_bits(vga, port, crtc.OVERFLOW, 0x10, line >> 4)
    write_bits(vga, port, crtc.MAXIMUM_SCAN_LINE, 0x40, line >> 3)
    write_attribute(vga, attribute.MODE_CONTROL, read_attribute(vga, attribute.MODE_CONTROL) | 0x20)
