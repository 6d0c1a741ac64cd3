"""INT 10h, AH=12h and 1Ah to 1Ch: what the card is, its options, and saving its state."""

import struct

from vgaquant.dos.bios.data_area import START, DataArea
from vgaquant.dos.bios.video.colors import SUMS_TO_GREY
from vgaquant.dos.bios.video.fonts import VIDEO_ROM_SEGMENT
from vgaquant.dos.bios.video.modes import KEEPS_PALETTE, Modes
from vgaquant.dos.bios.video.parameters import parameter_table
from vgaquant.dos.bios.video.screen import NO_CURSOR_EMULATION
from vgaquant.dos.cpu.registers import Registers
from vgaquant.dos.hardware import Hardware
from vgaquant.dos.memory import linear
from vgaquant.dos.services import UnsupportedError, service
from vgaquant.driver import ALL_MODES, read_palette
from vgaquant.driver import registers as card
from vgaquant.vga import bios, crtc, ports, sequencer

_VGA_WITH_COLOR_MONITOR = 0x08
_SCREEN_OFF = 0x20
_ROM_HEADER = b"\x55\xaa\x40".ljust(0x1E, b"\0") + b"IBM compatible VGA"
_ABILITIES_OFFSET, _POINTERS_OFFSET, _PARAMETERS_OFFSET = 0x100, 0x140, 0x200
_PARAMETERS = parameter_table()
# Modes 0-7 and 0Dh-13h; text of all heights; 8 fonts, 2 at once; all features but the light pen.
_ABILITIES = bytes.fromhex("FF E0 0F 00 00 00 00 07 08 02 FF 0E 00 00 00 00")

# The three parts of a saved state, and the variables in the second as (offset, bytes).
_REGISTERS, _VARIABLES, _DAC = 1, 2, 4
_VIDEO_VARIABLES = ((START + 0x49, 0x1E), (START + 0x84, 7), (4 * 0x1F, 4), (4 * 0x43, 4))
_PART_SIZES = {_REGISTERS: 64, _VARIABLES: 64, _DAC: 13 * 64}
_UNITS = (bios.SEQUENCER, bios.CRTC, bios.GRAPHICS, bios.ATTRIBUTE)


class Adapter:
    def __init__(self, hardware: Hardware, data: DataArea, modes: Modes) -> None:
        self._modes = modes
        self._video, self._memory, self._data = hardware.video, hardware.memory, data
        self._memory.burn(linear(VIDEO_ROM_SEGMENT), _ROM_HEADER)
        self._memory.burn(linear(VIDEO_ROM_SEGMENT, _ABILITIES_OFFSET), _ABILITIES)
        self._memory.burn(linear(VIDEO_ROM_SEGMENT, _PARAMETERS_OFFSET), _PARAMETERS)
        pointer = struct.pack("<HH", _PARAMETERS_OFFSET, VIDEO_ROM_SEGMENT)
        self._memory.burn(linear(VIDEO_ROM_SEGMENT, _POINTERS_OFFSET), pointer)
        data.save_pointers = VIDEO_ROM_SEGMENT << 16 | _POINTERS_OFFSET

    @service(0x10, 0x12)
    def choose_option(self, r: Registers) -> None:
        data, is_off = self._data, r.al & 1
        if r.bl == 0x10:
            r.bh, r.bl = data.crtc_port == ports.MONO_CRTC, 3  # 256 KiB
            r.ch, r.cl = divmod(data.video_switches, 0x10)
            return
        if r.bl == 0x30 and r.al < 3:
            self._modes.choose_text_lines(r.al)
        elif r.bl == 0x31:
            data.mode_options = data.mode_options & ~KEEPS_PALETTE | KEEPS_PALETTE * is_off
        elif r.bl == 0x33:
            data.mode_options = data.mode_options & ~SUMS_TO_GREY | SUMS_TO_GREY * (not is_off)
        elif r.bl == 0x34:
            data.video_control = data.video_control & ~NO_CURSOR_EMULATION | is_off
        elif r.bl == 0x36:
            vga, index = self._video, sequencer.CLOCKING_MODE
            card.write_bits(vga, ports.SEQUENCER, index, _SCREEN_OFF, _SCREEN_OFF * is_off)
        elif r.bl > 0x36 or r.bl < 0x20:  # a look for some maker's card
            return
        elif (r.bl, r.al) != (0x32, 0) and r.bl != 0x20:  # these are so already
            raise UnsupportedError(f"AX={r.ax:04X}h BL={r.bl:02X}h")
        r.al = 0x12

    @service(0x10, (0x1A, 0x00))
    def identify(self, r: Registers) -> None:
        r.ax, r.bx = 0x1A, _VGA_WITH_COLOR_MONITOR

    @service(0x10, 0x1B)
    def describe(self, r: Registers) -> None:
        data = self._data
        mode = ALL_MODES.get(f"{data.mode:02x}h", ALL_MODES["03h"])
        pages = min(8, (0x8000 if data.mode < 8 else 0x10000) // (data.page_size or 1))
        state = struct.pack(
            "<HH30sBHBxHBB2xB3xB14x",
            *(_ABILITIES_OFFSET, VIDEO_ROM_SEGMENT, self._memory.read(START + 0x49, 30)),
            *(data.last_row + 1 & 0xFF, data.character_height, _VGA_WITH_COLOR_MONITOR),
            *(mode.colors, 1 if data.mode == 0x13 else pages),
            (200, 350, 400, 480).index(mode.size[1]),
            0x11 | data.mode_options & 0x0E | data.cga_mode & 0x20,
            3,  # 256 KiB
        )
        self._memory.write(linear(r.es, r.di), state)
        r.al = 0x1B

    @service(0x10, (0x1C, 0x00), (0x1C, 0x01), (0x1C, 0x02))
    def keep_state(self, r: Registers) -> None:
        address = start = linear(r.es, r.bx)
        for part, size in _PART_SIZES.items():
            if r.cx & part:
                if r.al == 1:
                    self._memory.write(address, self._save(part))
                elif r.al == 2:
                    self._restore(part, self._memory.read(address, size))
                address += size
        if r.al == 0:
            r.bx = (address - start) // 64
        r.al = 0x1C

    def _save(self, part: int) -> bytes:
        vga = self._video
        if part == _VARIABLES:
            return b"".join(self._memory.read(*place) for place in _VIDEO_VARIABLES)
        if part == _DAC:
            return read_palette(vga).tobytes() + bytes([vga.inb(ports.PEL_MASK)])
        state = bytes([vga.inb(ports.MISC_READ)])
        for port, unit in zip(self._indexed_ports(), _UNITS, strict=False):
            state += card.read_registers(vga, port, len(unit))
        return state + bytes(card.read_attribute(vga, at) for at in range(len(bios.ATTRIBUTE)))

    def _restore(self, part: int, state: bytes) -> None:
        vga = self._video
        if part == _VARIABLES:
            for address, size in _VIDEO_VARIABLES:
                self._memory.write(address, state[:size])
                state = state[size:]
        elif part == _DAC:
            vga.outb(ports.DAC_WRITE_INDEX, 0)
            vga.outsb(ports.DAC_DATA, state[:768])
            vga.outb(ports.PEL_MASK, state[768])
        else:
            values = iter(state)
            vga.outb(ports.MISC_WRITE, next(values))
            card.write_bits(vga, card.crtc_port(vga), crtc.VERTICAL_RETRACE_END, 0x80, 0)
            for port, unit in zip(self._indexed_ports(), _UNITS, strict=False):
                for index in range(len(unit)):
                    card.write_register(vga, port, index, next(values))
            for index in range(len(bios.ATTRIBUTE)):
                card.write_attribute(vga, index, next(values))

    def _indexed_ports(self) -> tuple[int, ...]:
        return ports.SEQUENCER, card.crtc_port(self._video), ports.GRAPHICS
