"""The DAC: 256 entries of three 6-bit components.

Ports: 3C6h PEL mask, 3C7h read index and state, 3C8h write index, 3C9h data.
Not modelled: the snow that some DACs show when written during the picture.
Sources: Thoegersen's VGADOC; where QEMU and DOSBox disagree, the behaviour of 86Box.
"""

import ctypes

from vgaquant.bios_palette import BIOS_PALETTE
from vgaquant.depth import DAC_MAX
from vgaquant.errors import DacMisuseError

COMPONENTS = ("red", "green", "blue")

_WRITING, _READING = 0b00, 0b11
_LEVELS = bytes(range(DAC_MAX + 1))


class Dac(ctypes.Structure):
    """One address, one component counter and one triplet buffer serve reads and writes alike."""

    _fields_ = (
        ("address", ctypes.c_uint8),
        ("component", ctypes.c_uint8),
        ("state", ctypes.c_uint8),
        ("pel_mask", ctypes.c_uint8),
        ("strict", ctypes.c_bool),
    )
    address: int
    component: int
    state: int
    pel_mask: int
    strict: bool

    def __init__(self, strict: bool) -> None:
        super().__init__(state=_WRITING, pel_mask=0xFF, strict=bool(strict))
        self.entries = bytearray(BIOS_PALETTE.tobytes())
        self.triplet = bytearray(3)

    def __deepcopy__(self, memo: dict[int, object]) -> "Dac":
        twin = Dac.from_buffer_copy(self)
        twin.entries, twin.triplet = self.entries.copy(), self.triplet.copy()
        return twin

    @property
    def selected_entry(self) -> int:
        """The entry that the data port leads to. Reading has fetched it, and moved on."""
        return (self.address - (self.state == _READING)) & 0xFF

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

    def write_data(self, value: int) -> bool:
        """Return whether an entry has changed."""
        component, triplet = self.component, self.triplet
        if value > DAC_MAX and self.strict:
            raise DacMisuseError(
                f"{value} written to 3C9h for entry {self.address} "
                f"{COMPONENTS[component]}: the DAC has 6 bits and keeps {value & DAC_MAX}"
            )
        triplet[component] = value & DAC_MAX
        if component < 2:
            self.component = component + 1
            return False
        entry = self.address
        self.component, self.address, first = 0, entry + 1 & 0xFF, 3 * entry
        if self.entries[first : first + 3] == triplet:
            return False
        self.entries[first : first + 3] = triplet
        return True

    def write_many(self, levels: bytes) -> bool:
        """Store whole triplets at once, if they neither wrap nor hold a mistake. Return whether."""
        first, stop = 3 * self.address, 3 * self.address + len(levels)
        if (
            self.component
            or stop % 3
            or stop > len(self.entries)
            or levels.translate(None, _LEVELS)
        ):
            return False
        self.entries[first:stop], self.triplet[:] = levels, levels[-3:]
        self.address = stop // 3 & 0xFF
        return True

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

    def check_triplet(self) -> None:
        """If strict, complain of a triplet that has been written only in part."""
        if self.strict and self.component and self.state == _WRITING:
            raise DacMisuseError(
                f"triplet for entry {self.address} abandoned after "
                f"{COMPONENTS[self.component - 1]}: the DAC stores nothing until blue arrives"
            )

    def _restart(self, index: int, state: int) -> None:
        if self.component:
            try:
                self.check_triplet()
            finally:  # so that one mistake is reported once
                self.component = 0
        self.address = index
        self.state = state
