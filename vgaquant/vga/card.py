"""The card as a program sees it: ports, a window of memory, and what the monitor shows."""

import copy
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import Literal, NamedTuple

import numpy as np
from numpy.typing import NDArray

from vgaquant.checks import byte_array, whole_number
from vgaquant.errors import UsageError
from vgaquant.picture import IndexedPicture
from vgaquant.vga.beam import PORT_ACCESS_TIME, SECOND
from vgaquant.vga.board import Board
from vgaquant.vga.ports import DAC_DATA, OPEN_BUS

Bytes = bytes | bytearray | memoryview | NDArray[np.integer] | Iterable[int]

_SEQUENCES = (bytes, list, bytearray, tuple)
_LAST_ADDRESS = 0xFFFF_FFFF
_LONGEST_READ = 1 << 24  # all that an ISA bus can address


class PortAccess(NamedTuple):
    """One byte that passed through a port."""

    direction: Literal["in", "out"]
    port: int
    value: int

    def __str__(self) -> str:
        return f"{self.direction:<3} {self.port:03X}h, {self.value:02X}h"


@dataclass(frozen=True)
class Snapshot:
    """A card's whole state, for `VGA.restore`. It can be restored any number of times."""

    _board: Board = field(repr=False)


class VGA:
    """A VGA card, as it stands after INT 10h with AX=0013h.

    As on a real bus, an unknown port or address reads FFh and ignores writes. With `strict`,
    a value above 63 at 3C9h or an abandoned triplet raises `DacMisuseError`.
    """

    def __init__(self, *, strict: bool = False) -> None:
        self._plug_in(Board(strict))
        self._recordings: list[list[PortAccess]] = []

    def outb(self, port: int, value: int) -> None:
        """Write a byte to a port."""
        # Programs call this in their innermost loops, so plain bytes skip the full check.
        if type(value) is not int or not 0 <= value <= 0xFF:
            value = whole_number("a byte", value, 0, 0xFF)
        if self._recordings:
            self._record("out", port, value)
        if write := self._writers.get(port):
            write(value)
        else:
            whole_number("a port", port, 0, 0xFFFF)
        beam = self._beam
        beam.now += PORT_ACCESS_TIME
        if beam.now >= beam.due:
            beam.settle()

    def outw(self, port: int, value: int) -> None:
        """Write a word: its low byte to `port`, then its high byte to the next port."""
        port = whole_number("a port", port, 0, 0xFFFF)
        value = whole_number("a word", value, 0, 0xFFFF)
        self.outb(port, value & 0xFF)
        self.outb((port + 1) & 0xFFFF, value >> 8)

    def outsb(self, port: int, data: Bytes) -> None:
        """Write each byte of `data` in turn to one port, like REP OUTSB."""
        values, beam = _as_bytes(data), self._beam
        if port != DAC_DATA or self._recordings:
            for value in values:
                self.outb(port, value)
            return
        write = self._board.dac.write_data  # spares a palette 768 trips through `outb`
        for value in values:
            write(value)
            beam.now += PORT_ACCESS_TIME
            if beam.now >= beam.due:
                beam.settle()

    def inb(self, port: int) -> int:
        """Read a byte from a port."""
        if read := self._readers.get(port):
            value = read()
        else:
            whole_number("a port", port, 0, 0xFFFF)
            value = OPEN_BUS
        if self._recordings:
            self._record("in", port, value)
        beam = self._beam
        beam.now += PORT_ACCESS_TIME
        if beam.now >= beam.due:
            beam.settle()
        return value

    def insb(self, port: int, count: int) -> bytes:
        """Read one port `count` times, like REP INSB."""
        count = whole_number("count", count, 0, _LONGEST_READ)
        if port != DAC_DATA or self._recordings:
            return bytes([self.inb(port) for _ in range(count)])
        values, beam = self._board.dac.read_many(count), self._beam
        beam.now += count * PORT_ACCESS_TIME  # all at once: reading changes nothing on screen
        beam.settle()
        return values

    def write(self, address: int, data: Bytes) -> None:
        """Write bytes at rising linear addresses; video memory starts at 0xA0000."""
        memory = self._memory
        if self._beam.raster.is_behind:
            self._beam.catch_up()
        # Plotting a pixel is what programs do most, so one plain byte skips the full checks.
        if isinstance(data, _SEQUENCES) and len(data) == 1 and type(address) is int:
            value = data[0]
            if type(value) is int and 0 <= value <= 0xFF and 0 <= address <= 0xFFFFF:
                (memory.wiring or memory.rewire()).write_byte(address, value)
                return
        memory.write(whole_number("an address", address, 0, _LAST_ADDRESS), _as_bytes(data))

    def read(self, address: int, count: int = 1) -> bytes:
        """Read bytes at rising linear addresses. The last one stays in the latches."""
        address = whole_number("an address", address, 0, _LAST_ADDRESS)
        return self._memory.read(address, whole_number("count", count, 0, _LONGEST_READ))

    def frame(self) -> NDArray[np.uint8]:
        """Return a new (height, width, 3) array: the picture if nothing changed from now on."""
        return self._beam.steady_raster().rgb(scan_lines=False)

    def picture(self) -> IndexedPicture:
        """Return what `frame` shows as DAC indices, with the DAC's 256 entries as the palette.

        The indices have passed the attribute palette and the PEL mask. While the screen is
        switched off, they and the palette are all zero.
        """
        return self._beam.steady_raster().picture()

    def last_frame(self, *, scan_lines: bool = False) -> NDArray[np.uint8]:
        """Return a new array of what the beam drew in its last whole frame.

        A row of pixels shows as on its first scan line. With `scan_lines`, every scan line is a
        row of the array: 400 of them in mode 13h.
        """
        return self._beam.last_raster.rgb(scan_lines)

    def last_indices(self, *, scan_lines: bool = False) -> NDArray[np.uint8]:
        """Return a new (height, width) array: the DAC entry behind each pixel of `last_frame`."""
        return self._beam.last_raster.indices(scan_lines)

    def wait_retrace(self) -> None:
        """Run the clock to the next start of vertical retrace, or of a frame if there is none."""
        self._beam.wait_retrace()

    def wait_line(self, line: int | None = None) -> None:
        """Run the clock to the next horizontal blank, or to the one just before scan `line`."""
        self._beam.wait_line(None if line is None else whole_number("line", line, 0, 1024))

    @property
    def scan_line(self) -> int:
        """The scan line that the beam is on; 0 is the top of the picture."""
        return self._beam.line

    @property
    def in_vertical_blank(self) -> bool:
        """Whether the beam has finished one frame and not yet begun the next."""
        return self._beam.between_frames

    @property
    def frames_drawn(self) -> int:
        """How many whole frames the beam has drawn."""
        return self._beam.frames_drawn

    @property
    def time(self) -> float:
        """Seconds on the emulated clock."""
        return self._beam.now / SECOND

    @property
    def refresh_rate(self) -> float:
        """Frames a second, by the present registers."""
        timing = self._beam.timing
        return SECOND / (timing.line_time * timing.total_lines)

    @property
    def drawable(self) -> bool:
        """Whether the registers agree on text or graphics. If they do not, the screen is black."""
        return self._board.scanout.drawable

    @property
    def dac_entries(self) -> bytes:
        """The DAC entry that each pixel value shows: 256 of them, or 16 in 16 colours and text."""
        attribute = self._board.attribute
        indices = attribute.dac_indices(self._board.dac.pel_mask)
        return indices if attribute.eight_bit_color else indices[:16]

    def snapshot(self) -> Snapshot:
        """Copy the card's state: registers, DAC, memory, latches and beam."""
        return Snapshot(copy.deepcopy(self._board))

    def restore(self, snapshot: Snapshot) -> None:
        """Go back to a snapshot of this card or another."""
        if not isinstance(snapshot, Snapshot):
            raise UsageError(f"restore needs a snapshot, not {type(snapshot).__name__}")
        self._plug_in(copy.deepcopy(snapshot._board))

    @contextmanager
    def record(self) -> Iterator[list[PortAccess]]:
        """Collect the port traffic of a `with` block in the list that this yields."""
        traffic: list[PortAccess] = []
        self._recordings.append(traffic)
        try:
            yield traffic
        finally:
            self._recordings = [other for other in self._recordings if other is not traffic]

    def __deepcopy__(self, memo: dict[int, object]) -> "VGA":
        """A second card in the same state, which is no part of this one's recordings."""
        twin = copy.copy(self)
        twin._plug_in(copy.deepcopy(self._board, memo))
        twin._recordings = []
        return twin

    def _plug_in(self, board: Board) -> None:
        self._board, self._writers, self._readers = board, board.writers(), board.readers()
        self._beam, self._memory = board.beam, board.memory

    def _record(self, direction: Literal["in", "out"], port: int, value: int) -> None:
        for traffic in self._recordings:
            traffic.append(PortAccess(direction, port, value))


def _as_bytes(data: Bytes) -> bytes:
    if isinstance(data, bytes | bytearray):
        return bytes(data)
    if isinstance(data, np.ndarray | memoryview):
        return byte_array("data", data).tobytes()
    if not isinstance(data, Iterable):
        raise UsageError(f"data must be bytes or a sequence of them, not {data!r}")
    return byte_array("data", list(data)).tobytes()
