"""The attribute controller: the last stop before the DAC.

Ports: 3C0h index and data by turns, 3C1h data read. Reading the status resets the turns.
Not modelled: panning 256-colour pixels by half of one; blinking in graphics modes.
"""

import ctypes
from functools import lru_cache

from vgaquant.vga import bios
from vgaquant.vga.ports import PALETTE_ADDRESS_SOURCE
from vgaquant.vga.registers import RegisterFile

MODE_CONTROL = 0x10
OVERSCAN_COLOR = 0x11
PLANE_ENABLE = 0x12
PEL_PANNING = 0x13
COLOR_SELECT = 0x14

NO_PANNING = 8  # the one value of PEL_PANNING that shifts no mode's picture


class AttributeController(RegisterFile):
    _fields_ = (("picture_on", ctypes.c_bool), ("expects_data", ctypes.c_bool))
    picture_on: bool
    expects_data: bool

    def __init__(self, initial: bytes = bios.ATTRIBUTE) -> None:
        super().__init__(initial)
        self.picture_on = True

    def write(self, value: int) -> None:
        if self.expects_data:
            self.write_data(value)
        else:
            self.index = value & 0x1F
            self.picture_on = bool(value & PALETTE_ADDRESS_SOURCE)
        self.expects_data = not self.expects_data

    def read_index(self) -> int:
        return self.index | PALETTE_ADDRESS_SOURCE * self.picture_on

    def writable_bits(self) -> int:
        return 0x00 if self.picture_on and self.index < MODE_CONTROL else 0xFF

    @property
    def shows_text(self) -> bool:
        return not self.registers[MODE_CONTROL] & 0x01

    @property
    def line_graphics(self) -> bool:
        """Whether characters C0h to DFh repeat their eighth dot as their ninth."""
        return bool(self.registers[MODE_CONTROL] & 0x04)

    @property
    def blinks(self) -> bool:
        """Whether bit 7 of a character's attribute makes it blink, or brightens its background."""
        return bool(self.registers[MODE_CONTROL] & 0x08)

    @property
    def split_stops_panning(self) -> bool:
        return bool(self.registers[MODE_CONTROL] & 0x20)

    @property
    def eight_bit_color(self) -> bool:
        """Whether two dots of four bits are joined into one pixel."""
        return self.registers[MODE_CONTROL] & 0x41 == 0x41

    @property
    def panning(self) -> int:
        return self.registers[PEL_PANNING] & 0x0F

    @property
    def overscan(self) -> int:
        return self.registers[OVERSCAN_COLOR]

    @property
    def planes_enabled(self) -> int:
        return self.registers[PLANE_ENABLE] & 0x0F

    def pixels_panned(self, pixels_per_column: int) -> int:
        return pixels_panned(self.panning, pixels_per_column)

    def entry_of(self, color: int) -> int:
        """Return the DAC entry that a palette register leads to."""
        from_palette = 0x0F if self.registers[MODE_CONTROL] & 0x80 else 0x3F
        selected = self.registers[COLOR_SELECT] << 4 & 0xFF & ~from_palette
        return self.registers[color] & from_palette | selected

    def dac_indices(self, even_if_off: bool = False) -> bytes:
        """Return the DAC entry that each of the 256 pixel values selects, before the PEL mask."""
        if self.picture_on or even_if_off:
            return _dac_indices(bytes(self.registers))
        return bytes([self.overscan]) * 256


def pixels_panned(panning: int, pixels_per_column: int) -> int:
    """Return how far a value of PEL_PANNING shifts the picture left. It counts dots."""
    if pixels_per_column == 9:
        return panning + 1 if panning < NO_PANNING else 0
    return panning % 8 * pixels_per_column // 8


@lru_cache(maxsize=1024)
def _dac_indices(registers: bytes) -> bytes:
    unit = AttributeController(registers)
    entries = bytes(unit.entry_of(color & unit.planes_enabled) for color in range(16))
    if not unit.eight_bit_color:
        return entries * 16
    # Each half of a pixel goes through the palette as a dot of its own, and keeps four bits.
    halves = [entry & 0x0F for entry in entries]
    return bytes([high << 4 | low for high in halves for low in halves])
