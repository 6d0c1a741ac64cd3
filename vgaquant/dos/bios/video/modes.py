"""INT 10h: setting and reading the mode, and the little of VESA that a VGA can do."""

from vgaquant.dos.bios.data_area import DataArea
from vgaquant.dos.bios.mouse.driver import MouseDriver
from vgaquant.dos.bios.video.colors import SUMS_TO_GREY, Colors
from vgaquant.dos.bios.video.fonts import Fonts
from vgaquant.dos.bios.video.parameters import numbered_mode, page_size
from vgaquant.dos.cpu.registers import Registers
from vgaquant.dos.hardware import Hardware
from vgaquant.dos.services import UnsupportedError, service
from vgaquant.driver import load_palette, read_palette
from vgaquant.driver.mode_set import load_mode
from vgaquant.driver.registers import crtc_port

KEEPS_MEMORY = 0x80
KEEPS_PALETTE = 0x08

_VESA = "VESA"
_VESA_DONE, _VESA_KEEPS_MEMORY = 0x004F, 0x8000
_TEXT_LINES = {0x80: 200, 0x00: 350, 0x10: 400}  # by two of the options
_LINE_OPTIONS = 0x90
_CGA_MODES = bytes.fromhex("2C 28 2D 29 2A 2E 1E 29")  # what a CGA's port 3D8h would have had


class Modes:
    def __init__(
        self, hardware: Hardware, data: DataArea, fonts: Fonts, colors: Colors, mouse: MouseDriver
    ) -> None:
        self._cpu, self._unsupported, self._mouse = hardware.cpu, hardware.unsupported, mouse
        self._video, self._data, self._fonts, self._colors = hardware.video, data, fonts, colors
        data.video_control, data.mode_options = 0x60, 0x51

    def set(self, request: int) -> None:
        number, data, vga = request & ~KEEPS_MEMORY, self._data, self._video
        if not (
            mode := numbered_mode(number, _TEXT_LINES.get(data.mode_options & _LINE_OPTIONS, 400))
        ):
            raise UnsupportedError(f"AX={request:04X}h")
        self._mouse.before_mode_set()
        kept = read_palette(vga) if data.mode_options & KEEPS_PALETTE else None
        load_mode(vga, mode, clear=not request & KEEPS_MEMORY)
        if kept is not None:
            load_palette(vga, kept)
        elif data.mode_options & SUMS_TO_GREY:
            self._colors.make_grey(0, 256)

        data.mode, data.crtc_port = number, crtc_port(vga)
        data.columns, data.last_row = mode.text_size[0], mode.text_size[1] - 1
        data.character_height = mode.cell[1]
        data.page_size = page_size(number)
        data.page = data.page_start = data.cursors = 0
        data.video_control = data.video_control & ~KEEPS_MEMORY | request & KEEPS_MEMORY
        data.video_switches = 0x09
        if mode.is_text:
            data.cursor_shape = 0x0607
        if number < len(_CGA_MODES):
            data.cga_mode, data.cga_colors = _CGA_MODES[number], 0x3F if number == 6 else 0x30
        self._fonts.use_for_graphics(8 if mode.is_text else mode.cell[1])
        self._mouse.after_mode_set()
        if not mode.is_text:
            self._unsupported.withdraw(_VESA)

    def choose_text_lines(self, choice: int) -> None:
        """0, 1 and 2 are 200, 350 and 400 lines, from the next mode set on."""
        data = self._data
        data.mode_options = data.mode_options & ~_LINE_OPTIONS | [*_TEXT_LINES][choice]

    @service(0x10, 0x00)
    def set_mode(self, r: Registers) -> None:
        self.set(r.al)

    @service(0x10, 0x4F)
    def ask_for_vesa(self, r: Registers) -> None:
        """Failure leaves AX as it is. Many programs only look, and then settle for a VGA mode."""
        where, number = self._cpu.location.back(2), r.bx & 0x1FF
        if r.al == 0x02 and numbered_mode(number):
            self.set(number | (KEEPS_MEMORY if r.bx & _VESA_KEEPS_MEMORY else 0))
            r.ax = _VESA_DONE
        elif r.al == 0x02:
            line = f"it asks for VESA mode {number:X}h, and the card is a plain VGA (at {where})"
            self._unsupported.report(_VESA, line)
        elif r.al < 0x02 and self._data.mode < 0x0D:
            line = f"it asks for VESA modes, and the card is a plain VGA (at {where})"
            self._unsupported.suspect(_VESA, line)

    @service(0x10, 0x0F, only_looks=True)
    def read_mode(self, r: Registers) -> None:
        data = self._data
        r.al, r.ah, r.bh = data.mode | data.video_control & KEEPS_MEMORY, data.columns, data.page
