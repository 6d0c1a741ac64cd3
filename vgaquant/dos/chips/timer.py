"""The 8254 timer at ports 40h to 43h, and port 61h, which gates and shows its third channel.

Channel 0 raises IRQ 0, channel 1 paces memory refresh, and channel 2 drives a silent speaker.
Not modelled: counting in BCD, and the odd counts of the square wave.
"""

from vgaquant.dos.chips.interrupt_controller import TIMER_LINE, InterruptControllers
from vgaquant.dos.clock import NEVER, Clock
from vgaquant.vga.timing import SECOND

PULSES_A_SECOND = 1_193_182

_LOW, _HIGH, _BOTH = 1, 2, 3
_RATE, _SQUARE_WAVE = 2, 3
_REFRESH_PULSES = 18


class _Channel:
    """Times here are in pulses of the timer's own clock."""

    def __init__(self, mode: int, period: int) -> None:
        self.mode, self._access = mode, _BOTH
        self.period = self._next_period = period
        self.start: int | None = 0  # None while it waits for a count
        self._reload_at = NEVER
        self._gated_at: int | None = None
        self._latched: list[int] = []
        self._low_written: int | None = None
        self._reads_high = False

    @property
    def repeats(self) -> bool:
        return self.mode in (_RATE, _SQUARE_WAVE)

    def next_expiry(self, now: int) -> int:
        elapsed = self._elapsed(now)
        if self.start is None or (elapsed >= self.period and not self.repeats):
            return NEVER
        return now + self.period - elapsed % self.period

    def output(self, now: int) -> bool:
        elapsed = self._elapsed(now)
        if self.mode == _SQUARE_WAVE:
            return self._gated_at is not None or 2 * (elapsed % self.period) < self.period
        return self.mode > 1 or elapsed >= self.period

    def set_gate(self, now: int, is_open: bool) -> None:
        if not is_open and self._gated_at is None:
            self._gated_at = now
        elif is_open and self._gated_at is not None:
            if self.start is not None:  # modes 0 and 4 go on, and the others start again
                self.start = now - self._elapsed(now) * (self.mode in (0, 4))
            self._gated_at = None

    def program(self, control: int) -> None:
        mode = control >> 1 & 7
        self.mode, self._access = mode - 4 if mode > 5 else mode, control >> 4 & 3
        self.start, self._reload_at = None, NEVER
        self._latched, self._low_written, self._reads_high = [], None, False

    def latch_count(self, now: int) -> None:
        if not self._latched:
            high, low = divmod(self._count(now), 0x100)
            self._latched = [low] * (self._access != _HIGH) + [high] * (self._access != _LOW)

    def latch_status(self, now: int) -> None:
        status = self.output(now) << 7 | (self.start is None) << 6 | self._access << 4
        self._latched = [status | self.mode << 1, *self._latched[-2:]]

    def read(self, now: int) -> int:
        if self._latched:
            return self._latched.pop(0)
        is_high = self._access == _HIGH or self._reads_high
        self._reads_high = self._access == _BOTH and not is_high
        return self._count(now) >> 8 * is_high & 0xFF

    def write(self, now: int, value: int) -> None:
        if self._access == _BOTH and self._low_written is None:
            self._low_written = value
            return
        count = (value if self._access == _LOW else value << 8) | (self._low_written or 0)
        self._low_written = None
        if self.repeats and self.start is not None:  # the present period runs out first
            self._reload_at, self._next_period = self.next_expiry(now), count or 0x10000
        else:
            self.start, self.period = now, count or 0x10000

    def _elapsed(self, now: int) -> int:
        if now >= self._reload_at:
            self.start, self.period, self._reload_at = self._reload_at, self._next_period, NEVER
        if self.start is None:
            return 0
        return max(0, (now if self._gated_at is None else self._gated_at) - self.start)

    def _count(self, now: int) -> int:
        elapsed = self._elapsed(now) * (2 if self.mode == _SQUARE_WAVE else 1)
        return self.period - (elapsed % self.period if self.repeats else elapsed) & 0xFFFF


class Timer:
    def __init__(self, clock: Clock, interrupts: InterruptControllers) -> None:
        self._clock, self._interrupts = clock, interrupts
        self._channels = (
            _Channel(_SQUARE_WAVE, 0x10000),
            _Channel(_RATE, _REFRESH_PULSES),
            _Channel(_SQUARE_WAVE, 1320),
        )
        self._control = 0
        self._channels[2].set_gate(0, is_open=False)
        self._schedule()

    def update(self) -> None:
        if self._clock.now >= self.due:
            self._interrupts.request(TIMER_LINE)
            self._schedule()

    def read(self, port: int) -> int:
        return self._channels[port & 3].read(self._now) if port & 3 < 3 else 0xFF

    def write(self, port: int, value: int) -> None:
        if port & 3 == 3 and value >> 6 < 3 and not value & 0x30:  # delay loops do little else
            self._channels[value >> 6].latch_count(self._now)
            return
        self.update()
        now, due = self._now, self.due
        if port & 3 < 3:
            self._channels[port & 3].write(now, value)
        elif value >> 6 == 3:
            self._read_back(value)
        else:
            self._channels[value >> 6].program(value)
        self._schedule()
        if self.due < due:
            self._clock.end_slice()

    def read_control(self, port: int) -> int:
        now = self._now
        refresh = now // _REFRESH_PULSES & 1
        return self._control | refresh << 4 | self._channels[2].output(now) << 5

    def write_control(self, port: int, value: int) -> None:
        self._control = value & 0x0F
        self._channels[2].set_gate(self._now, is_open=bool(value & 0x01))

    @property
    def _now(self) -> int:
        return self._clock.now * PULSES_A_SECOND // SECOND

    def _read_back(self, command: int) -> None:
        for number, channel in enumerate(self._channels):
            if command & 2 << number:
                if not command & 0x20:
                    channel.latch_count(self._now)
                if not command & 0x10:
                    channel.latch_status(self._now)

    def _schedule(self) -> None:
        expiry = self._channels[0].next_expiry(self._now)
        self.due = min(NEVER, -(-expiry * SECOND // PULSES_A_SECOND))
