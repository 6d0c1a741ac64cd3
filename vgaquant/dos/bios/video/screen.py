"""INT 10h: the cursor, pages, characters, pixels, scrolling and the teletype."""

from collections.abc import Iterable
from itertools import repeat

from vgaquant.dos.bios.data_area import DataArea
from vgaquant.dos.bios.video.surfaces import Cell, Graphics, Text, surface_of
from vgaquant.dos.cpu.registers import Registers
from vgaquant.dos.hardware import Hardware
from vgaquant.dos.memory import linear
from vgaquant.dos.services import service
from vgaquant.dos.transcript import Transcript
from vgaquant.driver.registers import write_register
from vgaquant.vga import crtc

NO_CURSOR_EMULATION = 0x01

_CURSOR_SHAPE, _CURSOR_LOCATION = 0x0A, 0x0E
_BELL, _BACKSPACE, _TAB, _LINE_FEED, _RETURN = b"\a\b\t\n\r"
_WHITE = 0x0F
_INSTRUCTIONS_A_CHARACTER, _INSTRUCTIONS_A_GLYPH = 50, 400  # in text and in graphics modes
_INSTRUCTIONS_A_FONT_SEARCH = 1500  # a dozen for each glyph compared, through half of the font
_MOST_CHARGED = 80 * 30  # characters a call, since the beam must draw every frame that passes


class ScreenServices:
    def __init__(self, hardware: Hardware, data: DataArea, transcript: Transcript) -> None:
        self._hardware, self._data, self._transcript = hardware, data, transcript

    def print(self, text: bytes, color: int = _WHITE) -> None:
        """Write at the cursor like a teletype. In text modes the cells keep their colours."""
        self._hardware.clock.acted = True
        self._transcript.add(text)
        self._type(self._data.page, zip(text, repeat(color)), sets_attribute=False)

    def shape_cursor(self, first: int, last: int) -> None:
        """Programs give the lines of a CGA's 8-line cell, which are scaled to the real one."""
        data = self._data
        data.cursor_shape, height = first << 8 | last, data.character_height
        if not data.video_control & NO_CURSOR_EMULATION and first <= last and 3 < last < 8 < height:
            if last - first <= 2:  # an underline
                bottom = height - 1 - (height > 13)
                first, last = bottom - (last - first), bottom
            else:
                first, last = height // 2 if first > 2 else first, height - 1
        self._write_crtc(_CURSOR_SHAPE, first << 8 | last & 0xFF)

    @service(0x10, 0x01)
    def set_cursor_shape(self, r: Registers) -> None:
        self.shape_cursor(r.ch, r.cl)

    @service(0x10, 0x02)
    def set_cursor(self, r: Registers) -> None:
        self._move_cursor(r.bh, r.dl, r.dh)

    @service(0x10, 0x03, only_looks=True)
    def read_cursor(self, r: Registers) -> None:
        (r.dl, r.dh), r.cx = self._data.cursor(r.bh), self._data.cursor_shape

    @service(0x10, 0x04)
    def read_light_pen(self, r: Registers) -> None:
        r.ax = 0

    @service(0x10, 0x05)
    def show_page(self, r: Registers) -> None:
        data = self._data
        data.page, data.page_start = r.al & 7, (r.al & 7) * data.page_size
        self._write_crtc(crtc.START_ADDRESS_HIGH, data.page_start >> (data.mode < 8))
        self._move_cursor(data.page, *data.cursor(data.page))

    @service(0x10, 0x06, 0x07)
    def scroll(self, r: Registers) -> None:
        data = self._data
        columns = range(r.cl, min(r.dl + 1, data.columns))
        rows = range(r.ch, min(r.dh, data.last_row) + 1)
        if columns and rows:
            up = (r.al or len(rows)) * (1 if r.ah == 0x06 else -1)
            self._surface(data.page).scroll(columns, rows, up, r.bh)

    @service(0x10, 0x08)
    def read_character(self, r: Registers) -> None:
        surface = self._surface(r.bh)
        if isinstance(surface, Graphics):
            self._hardware.clock.spend(_INSTRUCTIONS_A_FONT_SEARCH)
        r.ax = surface.read_character(*self._data.cursor(r.bh))

    @service(0x10, 0x09, 0x0A)
    def repeat_character(self, r: Registers) -> None:
        page = r.bh if self._data.mode != 0x13 else 0
        surface, (column, row) = self._surface(page), self._data.cursor(page)
        if isinstance(surface, Text):
            surface.repeat_character(column, row, r.cx, r.al, r.bl if r.ah == 0x09 else None)
        else:
            self._hardware.clock.spend(min(r.cx, _MOST_CHARGED) * _INSTRUCTIONS_A_GLYPH)
            surface.repeat_character(column, row, r.cx, r.al, r.bl)

    @service(0x10, 0x0C)
    def write_pixel(self, r: Registers) -> None:
        self._surface(r.bh).write_pixel(r.cx, r.dx, r.al)

    @service(0x10, 0x0D)
    def read_pixel(self, r: Registers) -> None:
        r.al = self._surface(r.bh).read_pixel(r.cx, r.dx)

    @service(0x10, 0x0E)
    def teletype(self, r: Registers) -> None:
        self.print(bytes([r.al]), r.bl)

    @service(0x10, 0x13)
    def write_string(self, r: Registers) -> None:
        moves_cursor, has_colors = r.al & 1, r.al >> 1 & 1
        string = self._hardware.memory.read(linear(r.es, r.bp), r.cx << has_colors)
        text, colors = (string[::2], string[1::2]) if has_colors else (string, repeat(r.bl))
        cursor = self._data.cursor(r.bh)
        if r.dh != 0xFF:
            self._data.set_cursor(r.bh, r.dl, r.dh)
        self._transcript.add(text)
        self._type(r.bh, zip(text, colors, strict=False), sets_attribute=True)
        if not moves_cursor:
            self._move_cursor(r.bh, *cursor)

    def _type(self, page: int, text: Iterable[tuple[int, int]], sets_attribute: bool) -> None:
        """Scroll once, as far as all the text needs, and then draw what is still in sight."""
        data, surface = self._data, self._surface(page)
        columns, last_row = data.columns, data.last_row
        cells, column, row = _lay_out(text, *data.cursor(page), columns)
        is_text = isinstance(surface, Text)
        cost = _INSTRUCTIONS_A_CHARACTER if is_text else _INSTRUCTIONS_A_GLYPH
        self._hardware.clock.spend(cost * min(len(cells), _MOST_CHARGED))
        if data.cursor(page)[1] <= last_row < row and columns:
            up, row = row - last_row, last_row
            fill = surface.read_character(column, row) >> 8 if is_text else 0
            surface.scroll(range(columns), range(last_row + 1), up, fill)
            cells = [(x, y - up, code, color) for x, y, code, color in cells if y >= up]
        if isinstance(surface, Graphics):
            surface.write_characters(cells)
        else:
            for x, y, code, color in {cell[:2]: cell for cell in cells}.values():
                surface.write_character(x, y, code, color if sets_attribute else None)
        self._move_cursor(page, column, row)

    def _surface(self, page: int) -> Text | Graphics:
        return surface_of(self._hardware.video, self._data, page)

    def _move_cursor(self, page: int, column: int, row: int) -> None:
        data = self._data
        data.set_cursor(page, column, row)
        if page == data.page:
            self._write_crtc(_CURSOR_LOCATION, data.page_start // 2 + row * data.columns + column)

    def _write_crtc(self, index: int, word: int) -> None:
        """Write a pair of registers, the high byte to the first."""
        vga, port = self._hardware.video, self._data.crtc_port
        write_register(vga, port, index, word >> 8 & 0xFF)
        write_register(vga, port, index + 1, word & 0xFF)


def _lay_out(
    text: Iterable[tuple[int, int]], column: int, row: int, columns: int
) -> tuple[list[Cell], int, int]:
    """Return the cells that (code, colour) pairs fill on an endless screen, and the cursor."""
    cells = []
    for code, color in text:
        if code == _RETURN:
            column = 0
        elif code == _LINE_FEED:
            row += 1
        elif code == _BACKSPACE:
            column = max(0, column - 1)
        elif code != _BELL:
            for shown in b" " * (8 - column % 8) if code == _TAB else [code]:
                cells.append((column, row, shown, color))
                column += 1
        if column >= columns:
            column, row = 0, row + 1
    return cells, column, row
