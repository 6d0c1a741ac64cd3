"""The attribute controller: the last stop before the DAC.

Ports: 3C0h index and data by turns, 3C1h data read. Reading the status resets the turns.
Not modelled: the effect of the 16 palette registers, plane enable and colour select on
256-colour pixels; panning by half a pixel.
"""

from vgaquant.vga import bios
from vgaquant.vga.ports import PALETTE_ADDRESS_SOURCE
from vgaquant.vga.registers import RegisterFile

MODE_CONTROL, OVERSCAN_COLOR, PEL_PANNING = 0x10, 0x11, 0x13


class AttributeController(RegisterFile):
    def __init__(self) -> None:
        super().__init__(bios.ATTRIBUTE)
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
    def eight_bit_color(self) -> bool:
        return self.registers[MODE_CONTROL] & 0x41 == 0x41

    @property
    def split_stops_panning(self) -> bool:
        return bool(self.registers[MODE_CONTROL] & 0x20)

    @property
    def overscan_color(self) -> int:
        return self.registers[OVERSCAN_COLOR]

    @property
    def panning(self) -> int:
        """Pixels to shift left. The register counts dots, and a pixel is two."""
        return self.registers[PEL_PANNING] >> 1 & 3
