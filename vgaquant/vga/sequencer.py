"""The sequencer: the character clock, and which planes a write reaches.

Ports: 3C4h index, 3C5h data.
Not modelled: reset, character maps, odd/even addressing.
"""

from vgaquant.vga import bios
from vgaquant.vga.registers import RegisterFile

CLOCKING_MODE, MAP_MASK, MEMORY_MODE = 0x01, 0x02, 0x04


class Sequencer(RegisterFile):
    def __init__(self) -> None:
        super().__init__(bios.SEQUENCER)

    @property
    def dots_per_character(self) -> int:
        """Periods of the master clock in one CRTC column."""
        clocking = self.registers[CLOCKING_MODE]
        dots = 8 if clocking & 0x01 else 9
        return 2 * dots if clocking & 0x08 else dots

    @property
    def screen_off(self) -> bool:
        return bool(self.registers[CLOCKING_MODE] & 0x20)

    @property
    def map_mask(self) -> int:
        return self.registers[MAP_MASK]

    @property
    def chain_4(self) -> bool:
        return bool(self.registers[MEMORY_MODE] & 0x08)
