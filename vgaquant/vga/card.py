"""The card as a program sees it: ports, a window of memory, and what the monitor shows."""

import copy
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import TextIO, TypeVar

from vgaquant.checks import whole_number
from vgaquant.errors import UsageError
from vgaquant.vga.board import Board
from vgaquant.vga.bus import Bytes, as_bytes
from vgaquant.vga.events import IN, OUT, Batch, EventBuffer, Recording
from vgaquant.vga.ports import DAC_DATA, OPEN_BUS
from vgaquant.vga.readout import Readout
from vgaquant.vga.timing import PORT_ACCESS_TIME
from vgaquant.vga.trace import Trace
from vgaquant.vga.view import View

_Answer = TypeVar("_Answer")

_SEQUENCES = (list, bytearray, tuple)
_FEW = 24
_NO_REGISTER = (0, 0)
_LAST_ADDRESS = 0xFFFF_FFFF
_LONGEST_READ = 1 << 24  # all that an ISA bus can address


@dataclass(frozen=True)
class Snapshot:
    """A card's whole state, for `VGA.restore`. It can be restored any number of times."""

    _board: Board = field(repr=False)


class VGA(Readout):
    """A VGA card, as it stands after INT 10h with AX=0013h.

    As on a real bus, an unknown port or address reads FFh and ignores writes. With `strict`,
    a value above 63 at 3C9h or an abandoned triplet raises `DacMisuseError`.
    """

    def __init__(self, *, strict: bool = False) -> None:
        self._plug_in(Board(strict))
        self._events: EventBuffer | None = None  # while anyone listens

    def outb(self, port: int, value: int) -> None:
        """Write a byte to a port."""
        # Programs call this in their innermost loops, so plain bytes skip the full check.
        if type(value) is not int or not 0 <= value <= 0xFF:
            value = whole_number("a byte", value, 0, 0xFF)
        write = self._writers.get(port) or _unconnected(port, None)
        if self._events is not None:
            selected = self._selectors[port]() if port in self._selectors else _NO_REGISTER
            self._events.note(self._beam, OUT, port, value, selected)
        if write(value):
            self._board.note_new_entry()
        beam = self._beam
        beam.now = now = beam.now + PORT_ACCESS_TIME
        if now >= beam.due:
            beam.settle()

    def outw(self, port: int, value: int) -> None:
        """Write a word: its low byte to `port`, then its high byte to the next port."""
        port = whole_number("a port", port, 0, 0xFFFF)
        value = whole_number("a word", value, 0, 0xFFFF)
        self.outb(port, value & 0xFF)
        self.outb((port + 1) & 0xFFFF, value >> 8)

    def outsb(self, port: int, data: Bytes) -> None:
        """Write each byte of `data` in turn to one port, like REP OUTSB."""
        values, beam = as_bytes(data), self._beam
        duration, dac = len(values) * PORT_ACCESS_TIME, self._board.dac
        # A palette loaded in the blank is spared 768 trips through `outb`.
        if port == DAC_DATA and len(values) > _FEW and self._events is None:
            first = dac.address
            if beam.stays_between_frames(duration) and dac.write_many(values):
                beam.note_palette(first, values)
                beam.now += duration
                beam.settle()
                return
        for value in values:
            self.outb(port, value)

    def inb(self, port: int) -> int:
        """Read a byte from a port."""
        read = self._readers.get(port) or _unconnected(port, OPEN_BUS)
        if self._events is None:
            value = read()
        else:
            selected = self._selectors[port]() if port in self._selectors else _NO_REGISTER
            self._events.note(self._beam, IN, port, value := read(), selected)
        beam = self._beam
        beam.now = now = beam.now + PORT_ACCESS_TIME
        if now >= beam.due:
            beam.settle()
        return value

    def insb(self, port: int, count: int) -> bytes:
        """Read one port `count` times, like REP INSB."""
        count = whole_number("count", count, 0, _LONGEST_READ)
        if port != DAC_DATA or self._events is not None:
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
        if type(data) is bytes:
            value = data[0] if len(data) == 1 else None
        elif isinstance(data, _SEQUENCES) and len(data) == 1 and type(data[0]) is int:
            value = data[0] if 0 <= data[0] <= 0xFF else None
        else:
            value = None
        if value is not None and type(address) is int and 0 <= address <= 0xFFFFF:
            (memory.wiring or memory.rewire()).write_byte(address, value)
        else:
            memory.write(whole_number("an address", address, 0, _LAST_ADDRESS), as_bytes(data))

    def read(self, address: int, count: int = 1) -> bytes:
        """Read bytes at rising linear addresses. The last one stays in the latches."""
        address = whole_number("an address", address, 0, _LAST_ADDRESS)
        return self._memory.read(address, whole_number("count", count, 0, _LONGEST_READ))

    def wait_retrace(self) -> None:
        """Run the clock to the next start of vertical retrace, or of a frame if there is none."""
        self._beam.wait_retrace()

    def wait_line(self, line: int | None = None) -> None:
        """Run the clock to the next horizontal blank, or to the one just before scan `line`."""
        self._beam.wait_line(None if line is None else whole_number("line", line, 0, 1024))

    def view(self) -> View:
        """Return the registers, memory, DAC and frames as they are now, to be read at leisure."""
        return View(self._board)

    def snapshot(self) -> Snapshot:
        """Copy the card's state: registers, DAC, memory, latches and beam."""
        return Snapshot(self._board.copy())

    def restore(self, snapshot: Snapshot) -> None:
        """Go back to a snapshot of this card or another."""
        if not isinstance(snapshot, Snapshot):
            raise UsageError(f"restore needs a snapshot, not {type(snapshot).__name__}")
        if self._events:
            self._events.flush()  # a batch is in order of time
        self._plug_in(snapshot._board.copy())

    @contextmanager
    def record(self) -> Iterator[Recording]:
        """Collect the port traffic of a `with` block in the list that this yields."""
        self._events = self._events or EventBuffer()
        traffic = Recording(self._events.flush)
        with listening(self, traffic.hear):
            yield traffic

    @contextmanager
    def trace(self, stream: TextIO) -> Iterator[None]:
        """Write the port traffic of a `with` block to an open text file, a line to each access."""
        trace = Trace(stream)
        try:
            with listening(self, trace.hear):
                yield
        finally:
            trace.end_polls()

    def __deepcopy__(self, memo: dict[int, object]) -> "VGA":
        """A second card in the same state, which is no part of this one's recordings."""
        twin = copy.copy(self)
        twin._plug_in(self._board.copy())
        return twin

    def __getstate__(self) -> dict[str, Board]:
        return {"board": self._board}

    def __setstate__(self, state: dict[str, Board]) -> None:
        self._plug_in(state["board"])
        self._events = None

    def _plug_in(self, board: Board) -> None:
        self._board, self._writers, self._readers = board, board.writers(), board.readers()
        self._selectors, self._beam, self._memory = board.selectors(), board.beam, board.memory


def _unconnected(port: int, answer: _Answer) -> Callable[..., _Answer]:
    whole_number("a port", port, 0, 0xFFFF)
    return lambda *_: answer


# The package's own ways in, for the PC that the card is plugged into and for the assertions.


def board_of(vga: VGA) -> Board:
    """Return the card's state. `VGA.restore` replaces it."""
    return vga._board


def events_of(vga: VGA) -> EventBuffer | None:
    """Return the buffer that accesses are to be noted in, if anyone listens."""
    return vga._events


@contextmanager
def listening(vga: VGA, listener: Callable[[Batch], None]) -> Iterator[EventBuffer]:
    """Have `listener` called with the events of a `with` block, some thousands at a time."""
    events = vga._events = vga._events or EventBuffer()
    events.flush()
    events.listeners.append(listener)
    try:
        yield events
    finally:
        try:
            events.flush()
        finally:
            events.listeners.remove(listener)
            if not events.listeners:
                vga._events = None
