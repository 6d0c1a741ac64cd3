"""The attribute controller: the last stop before the DAC.

Ports: 3C0h index and data by turns, 3C1h data read. Reading the status resets the turns.
Not modelled: the effect of the 16 palette registers, plane enable and colour select on
256-colour pixels; panning by half a pixel; blinking in graphics modes.
"""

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
    def __init__(self, initial: bytes = bios.ATTRIBUTE) -> None:
        super().__init__(initial)
        self.picture_on = True
        self.expects_data = False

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

    def dac_indices(self, pel_mask: int) -> bytes:
        """Return the DAC entry that each of the 256 pixel values selects."""
        return _dac_indices(bytes(self.registers), self.picture_on, pel_mask)


def pixels_panned(panning: int, pixels_per_column: int) -> int:
    """Return how far a value of PEL_PANNING shifts the picture left. It counts dots."""
    if pixels_per_column == 9:
        return panning + 1 if panning < NO_PANNING else 0
    return panning % 8 * pixels_per_column // 8


@lru_cache(maxsize=1024)
def _dac_indices(registers: bytes, picture_on: bool, pel_mask: int) -> bytes:
    if not picture_on:
        return bytes([registers[OVERSCAN_COLOR] & pel_mask]) * 256
    if AttributeController(registers).eight_bit_color:
        return bytes(value & pel_mask for value in range(256))
    from_palette = 0x0F if registers[MODE_CONTROL] & 0x80 else 0x3F
    selected = registers[COLOR_SELECT] << 4 & ~from_palette
    entries = (registers[color & registers[PLANE_ENABLE]] for color in range(16))
    return bytes((entry & from_palette | selected) & pel_mask for entry in entries) * 16
