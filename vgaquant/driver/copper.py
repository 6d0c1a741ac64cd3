"""Changing the palette between rows, by the beam."""

from vgaquant.copper_picture import ENTRIES, CopperPicture, on_screen
from vgaquant.driver.palette import load_palette
from vgaquant.driver.registers import read_crtc
from vgaquant.driver.screen import Screen, read_screen
from vgaquant.errors import UsageError
from vgaquant.vga import VGA, ports


def play_copper(vga: VGA, picture: CopperPicture) -> None:
    """Make one frame's changes to the palette of a picture that `display` has put on the screen.

    It returns at the next retrace, with the first palette loaded again.
    """
    if not isinstance(picture, CopperPicture):
        raise UsageError(f"play_copper needs a CopperPicture, not {type(picture).__name__}")
    picture = fitted(picture, read_screen(vga))
    lines_a_row = read_crtc(vga).pixel_height
    if not vga.in_vertical_blank:
        vga.wait_retrace()
    load_palette(vga, picture.palette)
    for row, index, red, green, blue in picture.changes.tolist():
        # The DAC takes a colour at its third byte, so only that one has to fall in the blank.
        vga.outb(ports.DAC_WRITE_INDEX, index)
        vga.outb(ports.DAC_DATA, red)
        vga.outb(ports.DAC_DATA, green)
        vga.wait_line(row * lines_a_row)
        vga.outb(ports.DAC_DATA, blue)
    vga.wait_retrace()
    load_palette(vga, picture.palette)


def fitted(picture: CopperPicture, screen: Screen) -> CopperPicture:
    if screen.colors != ENTRIES:
        raise UsageError("a copper picture needs a 16-colour mode, such as 12h")
    if picture.indices.shape == (screen.height, screen.width):
        return picture
    return on_screen(picture, screen.width, screen.height)
