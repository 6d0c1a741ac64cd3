"""The sequencer: the character clock, which planes a write reaches, and where the fonts lie.

Ports: 3C4h index, 3C5h data.
Not modelled: reset, loading the shift registers every second or fourth clock, the 64 KiB limit.
"""

from vgaquant.vga import bios
from vgaquant.vga.registers import RegisterFile

RESET, CLOCKING_MODE, MAP_MASK, CHARACTER_MAP_SELECT, MEMORY_MODE = range(5)


def font_address(block: int) -> int:
    """Return where one of the eight fonts starts in plane 2. The EGA had only the first four."""
    return 0x4000 * (block & 3) + 0x2000 * (block >> 2)


class Sequencer(RegisterFile):
    def __init__(self, initial: bytes = bios.SEQUENCER) -> None:
        super().__init__(initial)

    @property
    def character_width(self) -> int:
        return 8 if self.registers[CLOCKING_MODE] & 0x01 else 9

    @property
    def clocks_per_column(self) -> int:
        """Periods of the master clock in one CRTC column."""
        return self.character_width << (self.registers[CLOCKING_MODE] >> 3 & 1)

    @property
    def screen_off(self) -> bool:
        return bool(self.registers[CLOCKING_MODE] & 0x20)

    @property
    def map_mask(self) -> int:
        return self.registers[MAP_MASK] & 0x0F

    @property
    def font_blocks(self) -> tuple[int, int]:
        """The fonts for characters with attribute bit 3 clear, and set."""
        maps = self.registers[CHARACTER_MAP_SELECT]
        return maps & 3 | maps >> 2 & 4, maps >> 2 & 3 | maps >> 3 & 4

    @property
    def writes_odd_even(self) -> bool:
        return not self.registers[MEMORY_MODE] & 0x04

    @property
    def chain_4(self) -> bool:
        return bool(self.registers[MEMORY_MODE] & 0x08)
