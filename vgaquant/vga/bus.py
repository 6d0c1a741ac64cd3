"""The card's edge connector, for an emulated CPU that is in too much of a hurry for `VGA`."""

from vgaquant.vga import ports
from vgaquant.vga.addressing import Addressing
from vgaquant.vga.card import VGA
from vgaquant.vga.dac import Dac
from vgaquant.vga.graphics import GraphicsController
from vgaquant.vga.sequencer import Sequencer
from vgaquant.vga.timing import Timing


class Bus:
    """Memory, the registers that steer it, the DAC and the clock, with no checks and no time taken.

    `VGA.restore` replaces all that this hands out. Times are in picoseconds.
    """

    def __init__(self, vga: VGA) -> None:
        self._vga = vga
        self._entries = bytes(self.dac.entries)

    @property
    def planes(self) -> bytearray:
        """Byte `a` of plane `p` is at `4 * a + p`. Call `catch_up` before changing it."""
        return self._vga._memory.bytes

    @property
    def sequencer(self) -> Sequencer:
        return self._vga._board.sequencer

    @property
    def graphics(self) -> GraphicsController:
        return self._vga._board.graphics

    @property
    def dac(self) -> Dac:
        """Call `run_to` before changing an entry."""
        return self._vga._board.dac

    def addressing(self) -> Addressing:
        return self._vga._memory.rewire().addressing

    def write(self, address: int, data: bytes) -> None:
        """Write memory as `VGA.write` does, but without `catch_up`."""
        self._vga._memory.write(address, data)

    def read(self, address: int, count: int) -> bytes:
        return self._vga._memory.read(address, count)

    def registers_changed(self) -> None:
        """Say that the map mask or the graphics controller's write logic was set in place."""
        self._vga._memory.wiring = None

    def catch_up(self) -> None:
        """Have the beam fetch the lines that it has passed."""
        self._vga._beam.catch_up()

    def hold(self) -> None:
        """Make `last_frame` what the screen goes on showing once the CPU has stopped."""
        self._vga._beam.hold()

    @property
    def timing(self) -> Timing:
        return self._vga._beam.timing

    @property
    def now(self) -> int:
        return self._vga._beam.now

    @property
    def line_start(self) -> int:
        """When the beam began the scan line that it is on."""
        return self._vga._beam.line_start

    def run_to(self, time: int) -> None:
        """Move the clock on to `time`, unless it is already past."""
        beam = self._vga._beam
        if (entries := self.dac.entries) != self._entries:  # the CPU has changed some in place
            for at in range(0, len(entries), 3):
                if entries[at : at + 3] != self._entries[at : at + 3]:
                    beam.note_dac(at // 3, int.from_bytes(entries[at : at + 3], "little"))
            self._entries = bytes(entries)
        beam.now = max(beam.now, time)
        if beam.now >= beam.due:
            beam.settle()

    def status(self) -> int:
        return self._vga._beam.status

    @property
    def status_port(self) -> int:
        return ports.STATUS if self._vga._board.misc & 0x01 else ports.MONO_STATUS

    def status_was_read(self) -> None:
        """Have the one side effect of reading `status_port`."""
        self._vga._board.attribute.expects_data = False

    @property
    def is_recording(self) -> bool:
        """Whether someone wants to see every port access."""
        return self._vga._events is not None
