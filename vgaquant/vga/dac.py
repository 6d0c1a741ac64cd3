"""The DAC: 256 entries of three 6-bit components.

Ports: 3C6h PEL mask, 3C7h read index and state, 3C8h write index, 3C9h data.
Not modelled: the snow that some DACs show when written during the picture.
Sources: Thoegersen's VGADOC; where QEMU and DOSBox disagree, the behaviour of 86Box.
"""

from vgaquant.bios_palette import BIOS_PALETTE
from vgaquant.depth import DAC_MAX
from vgaquant.errors import DacMisuseError

COMPONENTS = ("red", "green", "blue")

_WRITING, _READING = 0b00, 0b11


class Dac:
    """One address, one component counter and one triplet buffer serve reads and writes alike."""

    def __init__(self, strict: bool) -> None:
        self.entries = bytearray(BIOS_PALETTE.tobytes())
        self.pel_mask = 0xFF
        self.strict = strict
        self.address = 0
        self.component = 0
        self.triplet = bytearray(3)
        self.state = _WRITING

    def write_pel_mask(self, value: int) -> None:
        self.pel_mask = value

    def read_pel_mask(self) -> int:
        return self.pel_mask

    def set_write_index(self, index: int) -> None:
        self._restart(index, _WRITING)

    def set_read_index(self, index: int) -> None:
        self._restart(index, _READING)
        self._fetch()

    def read_address(self) -> int:
        return self.address

    def read_state(self) -> int:
        return self.state

    def write_data(self, value: int) -> None:
        if value > DAC_MAX and self.strict:
            raise DacMisuseError(
                f"{value} written to 3C9h for entry {self.address} "
                f"{COMPONENTS[self.component]}: the DAC has 6 bits and keeps {value & DAC_MAX}"
            )
        self.triplet[self.component] = value & DAC_MAX
        if self.component < 2:
            self.component += 1
        else:
            first = 3 * self.address
            self.entries[first : first + 3] = self.triplet
            self.component = 0
            self.address = (self.address + 1) & 0xFF

    def read_data(self) -> int:
        value = self.triplet[self.component]
        self.component = (self.component + 1) % 3
        if self.component == 0:
            self._fetch()
        return value

    def read_many(self, count: int) -> bytes:
        """Do at once what `count` calls of `read_data` would."""
        first, start = 3 * self.address, self.component
        lap = self.entries[first:] + self.entries[:first]
        stream = self.triplet + lap * (count // len(lap) + 1)
        fetched, self.component = divmod(start + count, 3)
        self.triplet[:] = stream[3 * fetched : 3 * fetched + 3]
        self.address = (self.address + fetched) & 0xFF
        return bytes(stream[start : start + count])

    def _fetch(self) -> None:
        first = 3 * self.address
        self.triplet[:] = self.entries[first : first + 3]
        self.address = (self.address + 1) & 0xFF

    def _restart(self, index: int, state: int) -> None:
        # Cleared before the complaint, so that one mistake is reported once.
        written, self.component = self.component, 0
        if self.strict and written and self.state == _WRITING:
            raise DacMisuseError(
                f"triplet for entry {self.address} abandoned after {COMPONENTS[written - 1]}: "
                "the DAC stores nothing until blue arrives"
            )
        self.address = index
        self.state = state
