"""Text modes: putting characters on the screen, and glyphs in plane 2."""

from vgaquant.checks import whole_number
from vgaquant.driver.fonts import encode
from vgaquant.driver.registers import plain_access, read_crtc, read_graphics, select_plane
from vgaquant.errors import UsageError
from vgaquant.vga import VGA, ports
from vgaquant.vga.bus import Bus
from vgaquant.vga.sequencer import font_address
from vgaquant.vga.text import FONT_PLANE, GLYPH_STRIDE


def write_text(vga: VGA, text: str | bytes, column: int = 0, row: int = 0, color: int = 7) -> None:
    """Put text on a text screen, clipped to it. Each new line starts again at `column`.

    A string is turned into code page 437; bytes are codes, and break no lines. `color` is the
    attribute: the foreground, plus 16 times the background, plus 128 to blink.
    """
    if not isinstance(text, str | bytes):
        raise UsageError(f"text must be a string or bytes, not {type(text).__name__}")
    lines = [text] if isinstance(text, bytes) else [encode(line) for line in text.splitlines()]
    column = whole_number("column", column, -0xFFFF, 0xFFFF)
    row = whole_number("row", row, -0xFFFF, 0xFFFF)
    color = whole_number("color", color, 0, 255)
    graphics, crtc = read_graphics(vga), read_crtc(vga)
    if not graphics.shows_text:
        raise UsageError('the card is not in a text mode: call set_mode with "03h" first')

    for y, line in enumerate(lines, row):
        if 0 <= y * crtc.row_height < crtc.lines:
            codes = line[max(0, -column) : max(0, crtc.columns - column)]
            cell = crtc.start_address + y * crtc.pitch + max(0, column)
            cells = bytes(byte for code in codes for byte in (code, color))
            vga.write(graphics.window.start + 2 * cell, cells)


def clear_text(vga: Bus, color: int) -> None:
    """Fill every page with spaces."""
    window = read_graphics(vga).window
    vga.write(window.start, bytes([ord(" "), color]) * (len(window) // 2))


def load_font(vga: Bus, glyphs: bytes, height: int, first: int = 0, *, block: int = 0) -> None:
    """Write glyphs of `height` bytes each to one of the card's eight fonts, from code `first` on.

    A byte is a row of dots, with bit 7 leftmost. The height of the screen's rows stays as it is.
    """
    height = whole_number("height", height, 1, GLYPH_STRIDE)
    first = whole_number("first", first, 0, 255)
    start = font_address(whole_number("block", block, 0, 7)) + GLYPH_STRIDE * first
    if not isinstance(glyphs, bytes | bytearray):
        raise UsageError(f"glyphs must be bytes, not {type(glyphs).__name__}")
    count, rest = divmod(len(glyphs), height)
    if rest:
        raise UsageError(f"{len(glyphs)} bytes are no whole number of glyphs of {height} rows")
    if first + count > 256:
        raise UsageError(f"{count} glyphs do not fit in a font from code {first} on")

    with plain_access(vga):
        select_plane(vga, FONT_PLANE)
        slots = bytearray(vga.read(ports.VIDEO_MEMORY + start, GLYPH_STRIDE * count))
        for row in range(height):
            slots[row::GLYPH_STRIDE] = glyphs[row::height]
        vga.write(ports.VIDEO_MEMORY + start, slots)
