"""INT 10h, AH=0Bh and 10h: the attribute palette and the DAC."""

from vgaquant.dos.bios.data_area import DataArea
from vgaquant.dos.cpu.registers import Registers
from vgaquant.dos.hardware import Hardware
from vgaquant.dos.memory import linear
from vgaquant.dos.services import service
from vgaquant.driver.registers import read_attribute, write_attribute
from vgaquant.vga import ports
from vgaquant.vga.attribute import COLOR_SELECT, MODE_CONTROL, OVERSCAN_COLOR

SUMS_TO_GREY = 0x02

_PALETTE_AND_BORDER = (*range(16), OVERSCAN_COLOR)
_BLINKS, _SMALL_PAGES = 0x08, 0x80
_CGA_BLINKS = _SECOND_CGA_PALETTE = 0x20


class Colors:
    def __init__(self, hardware: Hardware, data: DataArea) -> None:
        self._video, self._memory, self._data = hardware.video, hardware.memory, data

    def make_grey(self, first: int, count: int) -> None:
        self._write_dac(first, _greys(self._read_dac(first, min(count, 256))))

    @service(0x10, 0x0B)
    def set_cga_colors(self, r: Registers) -> None:
        data = self._data
        if r.bh == 0:
            data.cga_colors = data.cga_colors & 0xE0 | r.bl & 0x1F
            background = r.bl << 1 & 0x10 | r.bl & 0x07
            self._write(OVERSCAN_COLOR, background)
            if data.mode > 3:
                self._write(0, background)
        else:
            data.cga_colors = data.cga_colors & 0xDF | _SECOND_CGA_PALETTE * (r.bl & 1)
        if data.mode > 3:
            for color in (1, 2, 3):
                self._write(color, data.cga_colors & 0x10 | 2 * color | data.cga_colors >> 5 & 1)

    @service(0x10, (0x10, 0x00), (0x10, 0x01))
    def set_attribute(self, r: Registers) -> None:
        self._write(OVERSCAN_COLOR if r.al == 0x01 else r.bl, r.bh)

    @service(0x10, (0x10, 0x07), (0x10, 0x08))
    def read_attribute(self, r: Registers) -> None:
        r.bh = self._read(OVERSCAN_COLOR if r.al == 0x08 else r.bl)

    @service(0x10, (0x10, 0x02))
    def set_palette(self, r: Registers) -> None:
        values = self._memory.read(linear(r.es, r.dx), len(_PALETTE_AND_BORDER))
        for index, value in zip(_PALETTE_AND_BORDER, values, strict=True):
            self._write(index, value)

    @service(0x10, (0x10, 0x09))
    def read_palette(self, r: Registers) -> None:
        self._memory.write(linear(r.es, r.dx), bytes(map(self._read, _PALETTE_AND_BORDER)))

    @service(0x10, (0x10, 0x03))
    def set_blinking(self, r: Registers) -> None:
        self._write(MODE_CONTROL, self._read(MODE_CONTROL) & ~_BLINKS | _BLINKS * (r.bl & 1))
        self._data.cga_mode = self._data.cga_mode & ~_CGA_BLINKS | _CGA_BLINKS * (r.bl & 1)

    @service(0x10, (0x10, 0x10), (0x10, 0x12))
    def set_dac(self, r: Registers) -> None:
        if r.al == 0x10:
            levels = bytes([r.dh, r.ch, r.cl])
        else:
            levels = self._memory.read(linear(r.es, r.dx), 3 * r.cx)
        self._write_dac(r.bl, _greys(levels) if self._data.mode_options & SUMS_TO_GREY else levels)

    @service(0x10, (0x10, 0x15))
    def read_dac_entry(self, r: Registers) -> None:
        r.dh, r.ch, r.cl = self._read_dac(r.bl, 1)

    @service(0x10, (0x10, 0x17))
    def read_dac_block(self, r: Registers) -> None:
        self._memory.write(linear(r.es, r.dx), self._read_dac(r.bl, r.cx))

    @service(0x10, (0x10, 0x13))
    def select_dac_page(self, r: Registers) -> None:
        control = self._read(MODE_CONTROL)
        if r.bl == 0:
            self._write(MODE_CONTROL, control & ~_SMALL_PAGES | _SMALL_PAGES * (r.bh & 1))
        else:
            self._write(COLOR_SELECT, (r.bh if control & _SMALL_PAGES else r.bh << 2) & 0x0F)

    @service(0x10, (0x10, 0x1A))
    def read_dac_page(self, r: Registers) -> None:
        r.bl = bool(self._read(MODE_CONTROL) & _SMALL_PAGES)
        r.bh = (self._read(COLOR_SELECT) & 0x0F) >> (0 if r.bl else 2)

    @service(0x10, (0x10, 0x18))
    def set_pel_mask(self, r: Registers) -> None:
        self._video.outb(ports.PEL_MASK, r.bl)

    @service(0x10, (0x10, 0x19))
    def read_pel_mask(self, r: Registers) -> None:
        r.bx = self._video.inb(ports.PEL_MASK)

    @service(0x10, (0x10, 0x1B))
    def sum_to_grey(self, r: Registers) -> None:
        self.make_grey(r.bl, r.cx)

    def _write(self, index: int, value: int) -> None:
        if index <= COLOR_SELECT:
            write_attribute(self._video, index, value)

    def _read(self, index: int) -> int:
        return read_attribute(self._video, index & 0x1F)

    def _write_dac(self, first: int, levels: bytes) -> None:
        vga = self._video
        vga.outb(ports.DAC_WRITE_INDEX, first)
        vga.outsb(ports.DAC_DATA, levels)

    def _read_dac(self, first: int, count: int) -> bytes:
        vga = self._video
        vga.outb(ports.DAC_READ_INDEX, first)
        return vga.insb(ports.DAC_DATA, 3 * count)


def _greys(levels: bytes) -> bytes:
    """IBM's weights are 30, 59 and 11 per cent."""
    colors = zip(levels[::3], levels[1::3], levels[2::3], strict=True)
    return bytes(77 * r + 151 * g + 28 * b + 0x80 >> 8 for r, g, b in colors for _ in range(3))
