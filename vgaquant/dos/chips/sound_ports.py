"""Where a sound card would be. Nothing answers, and a program that keeps asking is reported."""

from vgaquant.dos.clock import MILLISECOND, Clock
from vgaquant.dos.unsupported import Unsupported
from vgaquant.vga.ports import OPEN_BUS

_FM = range(0x388, 0x38C)
_SOUND_BLASTER = [base + port for base in range(0x210, 0x290, 0x10) for port in (0xA, 0xC, 0xE)]
_MIDI = (0x301, 0x331)
_DMA_COUNTS = (0x03, 0x07, 0xC6)  # of channels 1, 3 and 5, which tell how far a sample has played
PORTS = (*_FM, *_SOUND_BLASTER, *_MIDI, *_DMA_COUNTS)

# A search for a card gives up sooner than this, or pauses, or moves on to another port. A loop of
# reads counts once for each slice of time, which is four to a frame or more.
_PATIENCE, _LONGEST_PAUSE, _LEAST_READS = 500 * MILLISECOND, 20 * MILLISECOND, 100


class SoundPorts:
    def __init__(self, clock: Clock, unsupported: Unsupported) -> None:
        self._clock, self._unsupported = clock, unsupported
        self._polls: dict[int, tuple[int, int, int]] = {}  # first and last time, and count

    def read(self, port: int) -> int:
        now = self._clock.now
        first, last, count = self._polls.get(port, (now, now, 0))
        if now - last > _LONGEST_PAUSE:
            first, count = now, 0
        self._polls[port] = first, now, count + 1
        if now - first >= _PATIENCE and count >= _LEAST_READS:
            line = f"it waits for a sound card at port {port:X}h, and this PC has none"
            self._unsupported.report("sound", line)
        return OPEN_BUS

    def write(self, port: int, value: int) -> None:
        if port in _FM:  # music reads these ports only to pace its writes
            for fm_port in _FM:
                self._polls.pop(fm_port, None)
