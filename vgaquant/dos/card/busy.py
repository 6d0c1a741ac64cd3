"""How much of each frame a program spends on anything but waiting."""

from vgaquant.dos.card.record import Slot
from vgaquant.dos.clock import MICROSECOND, Clock
from vgaquant.vga import VGA

_TOO_SHORT_TO_TELL = 500 * MICROSECOND  # the CPU may find no idle loop in such a slice


class BusyMeter:
    """Waiting is polling the status, which the slot's C adds up, a HLT, or an idle loop."""

    def __init__(self, vga: VGA, clock: Clock, slot: Slot) -> None:
        self.share = 0.0  # of the last whole frame
        self._vga, self._clock, self._slot = vga, clock, slot
        self._frame = vga.frames_drawn
        self._frame_start = self._slice_start = clock.now, slot.waited
        self._was_idle = False

    def end_slice(self, stopped: int, is_idle: bool) -> None:
        """The CPU ran until `stopped`. If it was found idle, it had been so all along."""
        slot, now, (start, waited) = self._slot, self._clock.now, self._slice_start
        is_brief = now - start < _TOO_SHORT_TO_TELL and slot.last_poll < start
        self._was_idle = is_idle or (self._was_idle and is_brief and not self._clock.acted)
        slot.waited = waited + now - start if self._was_idle else slot.waited + now - stopped
        self._slice_start = now, slot.waited
        if (frame := self._vga.frames_drawn) != self._frame:
            start, waited = self._frame_start
            self.share = max(0.0, 1 - (slot.waited - waited) / max(1, now - start))
            self._frame, self._frame_start = frame, self._slice_start
