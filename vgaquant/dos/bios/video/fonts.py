"""INT 10h, AH=11h: the fonts in ROM, and loading fonts for text and graphics modes."""

from vgaquant.dos.bios.data_area import DataArea
from vgaquant.dos.bios.video.screen import ScreenServices
from vgaquant.dos.bios.video.surfaces import GRAPHICS_FONT_VECTOR, UPPER_FONT_VECTOR
from vgaquant.dos.cpu.registers import Registers
from vgaquant.dos.hardware import Hardware
from vgaquant.dos.memory import linear
from vgaquant.dos.services import ROM_SEGMENT, service
from vgaquant.driver import font, load_font
from vgaquant.driver.registers import crtc_port, read_crtc, write_bits, write_register
from vgaquant.vga import crtc, ports, sequencer

VIDEO_ROM_SEGMENT = 0xC000

_OFFSETS = {8: 0x1000, 14: 0x1800, 16: 0x2600}
_UPPER_HALF = _OFFSETS[8] + 8 * 0x80
_NO_ALTERNATES = 0x3600  # an empty list of glyphs for 9-dot cells
_PC_FONT = 0xFA6E  # where the first PC had its 128 glyphs, and programs still look
_TEXT_HEIGHTS = {1: 14, 2: 8, 4: 16}
_GRAPHICS_HEIGHTS = {0x22: 14, 0x23: 8, 0x24: 16}


class Fonts:
    def __init__(self, hardware: Hardware, data: DataArea, screen: ScreenServices) -> None:
        self._video, self._memory = hardware.video, hardware.memory
        self._data, self._screen = data, screen
        for height, offset in _OFFSETS.items():
            self._memory.burn(linear(VIDEO_ROM_SEGMENT, offset), font(height))
        self._memory.burn(linear(ROM_SEGMENT, _PC_FONT), font(8)[: 8 * 0x80])
        self._memory.pack("<HH", 4 * UPPER_FONT_VECTOR, _UPPER_HALF, VIDEO_ROM_SEGMENT)

    def use_for_graphics(self, height: int) -> None:
        self._memory.pack("<HH", 4 * GRAPHICS_FONT_VECTOR, _OFFSETS[height], VIDEO_ROM_SEGMENT)

    @service(0x10, (0x11, 0x00), (0x11, 0x10))
    def load_own_font(self, r: Registers) -> None:
        if 1 <= r.bh <= 32 and r.dx < 256:
            glyphs = self._memory.read(linear(r.es, r.bp), min(r.cx, 256 - r.dx) * r.bh)
            self._load(r, glyphs, r.bh, first=r.dx)

    @service(0x10, *((0x11, kind | refits) for kind in _TEXT_HEIGHTS for refits in (0, 0x10)))
    def load_rom_font(self, r: Registers) -> None:
        height = _TEXT_HEIGHTS[r.al & 0x0F]
        self._load(r, font(height), height, first=0)

    @service(0x10, (0x11, 0x03))
    def choose_fonts(self, r: Registers) -> None:
        write_register(self._video, ports.SEQUENCER, sequencer.CHARACTER_MAP_SELECT, r.bl)

    @service(0x10, (0x11, 0x20))
    def set_upper_font(self, r: Registers) -> None:
        self._memory.pack("<HH", 4 * UPPER_FONT_VECTOR, r.bp, r.es)

    @service(0x10, (0x11, 0x21), (0x11, 0x22), (0x11, 0x23), (0x11, 0x24))
    def set_graphics_font(self, r: Registers) -> None:
        if r.al in _GRAPHICS_HEIGHTS:
            self.use_for_graphics(_GRAPHICS_HEIGHTS[r.al])
        else:
            self._memory.pack("<HH", 4 * GRAPHICS_FONT_VECTOR, r.bp, r.es)
        self._data.character_height = _GRAPHICS_HEIGHTS.get(r.al, r.cx)
        self._data.last_row = {0: r.dl, 1: 14, 3: 43}.get(r.bl, 25) - 1

    @service(0x10, (0x11, 0x30))
    def find_font(self, r: Registers) -> None:
        if r.bh < 2:
            vector = GRAPHICS_FONT_VECTOR if r.bh else UPPER_FONT_VECTOR
            r.bp, r.es = self._memory.unpack("<HH", 4 * vector)
        else:
            offsets = {2: _OFFSETS[14], 3: _OFFSETS[8], 4: _UPPER_HALF, 6: _OFFSETS[16]}
            r.es, r.bp = VIDEO_ROM_SEGMENT, offsets.get(r.bh, _NO_ALTERNATES)
        r.cx, r.dl = self._data.character_height, self._data.last_row

    def _load(self, r: Registers, glyphs: bytes, height: int, first: int) -> None:
        vga, data = self._video, self._data
        load_font(vga, glyphs, height, first, block=r.bl & 7)
        if r.al & 0x10:  # fit the rows to the font
            unit = read_crtc(vga)
            rows = unit.lines // height // unit.lines_per_row_scan
            write_bits(vga, crtc_port(vga), crtc.MAXIMUM_SCAN_LINE, 0x1F, height - 1)
            data.character_height, data.last_row = height, rows - 1
            data.page_size = 2 * rows * data.columns + 0x100
            self._screen.shape_cursor(6, 7)
