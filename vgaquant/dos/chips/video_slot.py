"""The slot that holds the card, which keeps the beam in step with the PC's clock.

The beam is moved only when something that it shows is about to change, or a slice of time ends.
Slices end wherever the beam does something of note, so the picture does not depend on how often
it was moved.
"""

from vgaquant.dos.card.shortcuts import Shortcuts
from vgaquant.dos.clock import MILLISECOND, NEVER, Clock
from vgaquant.dos.native import address_of
from vgaquant.vga import VGA, ports
from vgaquant.vga.beam import PORT_ACCESS_TIME
from vgaquant.vga.bus import Bus

_FETCH_INTERVAL = 2 * MILLISECOND  # so drawing that goes on near the beam may show 64 lines early
_BYTES_AN_INSTRUCTION = 2  # what the BIOS and DOS move with REP MOVSW


class VideoSlot:
    def __init__(self, vga: VGA, clock: Clock, shortcuts: Shortcuts) -> None:
        self._vga, self._bus, self._clock, self._shortcuts = vga, Bus(vga), clock, shortcuts
        self._lent_at: int | None = None  # by the card's clock
        self.plug_in()

    def plug_in(self) -> None:
        """Take the card as it is now: its owner may have used or restored it since the last run."""
        bus, shortcuts = self._bus, self._shortcuts
        self._lead = bus.now - self._clock.now
        self._timing = bus.timing
        self._status_port = bus.status_port
        self._sequencer, self._graphics, self._dac = bus.sequencer, bus.graphics, bus.dac
        shortcuts.planes = address_of(bus.planes)
        shortcuts.sequencer = address_of(self._sequencer.registers)
        shortcuts.graphics = address_of(self._graphics.registers)
        shortcuts.dac_entries = address_of(self._dac.entries)
        shortcuts.dac_triplet, shortcuts.is_strict = address_of(self._dac.triplet), self._dac.strict
        shortcuts.takes_ports, shortcuts.port_time = not bus.is_recording, PORT_ACCESS_TIME
        self._hand_to_shortcuts()

    def unplug(self) -> None:
        """Leave the card up to date, for its owner to look at."""
        self.take_back()
        self._hand_to_card()
        self.move_beam()

    def hold_picture(self) -> None:
        self._bus.hold()

    def move_beam(self) -> None:
        self._bus.run_to(self._clock.now + self._lead)

    def wake_beam(self, fetches: bool) -> None:
        """Have the beam draw up to now, before the DAC changes, or memory if it `fetches`."""
        shortcuts, now = self._shortcuts, self._clock.now
        self._bus.run_to(now + self._lead)
        if fetches:
            self._bus.catch_up()
            shortcuts.next_fetch = now + _FETCH_INTERVAL
        else:
            to_go = (shortcuts.line_start + shortcuts.visible_time - now - 1) % shortcuts.line_time
            shortcuts.next_line_drawn = now + 1 + to_go

    def begin_slice(self) -> int:
        """Return when the beam next ends the picture, starts a frame, or turns retrace over."""
        bus, shortcuts, now = self._bus, self._shortcuts, self._clock.now
        shortcuts.next_line_drawn = NEVER if self._vga.in_vertical_blank else now
        timing, line, start = bus.timing, self._vga.scan_line, bus.line_start - self._lead
        picture_end = start + (timing.visible_lines - 1 - line) * timing.line_time
        picture_end += timing.visible_time

        shortcuts.status_port, shortcuts.line_start = self._status_port, start
        shortcuts.line_time, shortcuts.visible_time = timing.line_time, timing.visible_time
        shortcuts.line_status = timing.status(line, 0) | ports.BLANK * (now >= picture_end)

        retrace_end = (timing.retrace_start + timing.retrace_lines) % timing.total_lines
        edges = (timing.retrace_start, retrace_end, max(timing.total_lines, line + 1))
        times = [picture_end, *(start + (edge - line) * timing.line_time for edge in edges)]
        if now >= picture_end and not self._vga.in_vertical_blank:  # it has just been shortened
            times += [start + timing.visible_time, start + timing.line_time]
        return min(time for time in times if time > now)

    def borrow(self) -> VGA:
        """Return the card, up to date, to be used until the machine calls `take_back`."""
        if self._lent_at is None:
            self._hand_to_card()
            self.move_beam()
            self._lent_at = self._bus.now
        return self._vga

    def take_back(self) -> None:
        if self._lent_at is None:
            return
        bus = self._bus
        self._clock.now += bus.now - self._lent_at
        self._lent_at = None
        self._hand_to_shortcuts()
        if bus.timing != self._timing or bus.status_port != self._status_port:
            self._timing, self._status_port = bus.timing, bus.status_port
            self._clock.end_slice()

    def read_port(self, port: int) -> int:
        value = self.borrow().inb(port)
        self.take_back()
        if port == self._status_port:
            self._clock.status = value
        else:
            self._clock.acted = True
        return value

    def write_port(self, port: int, value: int) -> None:
        if port == ports.DAC_DATA and self._clock.now >= self._shortcuts.next_line_drawn:
            self.wake_beam(fetches=False)
        self.borrow().outb(port, value)
        self.take_back()

    def read_block(self, address: int, count: int) -> bytes:
        """Read for the BIOS or DOS."""
        vga = self.borrow()
        self._clock.spend(count // _BYTES_AN_INSTRUCTION)
        return vga.read(address, count)

    def write_block(self, address: int, data: bytes) -> None:
        """Write for the BIOS or DOS."""
        if self._clock.now >= self._shortcuts.next_fetch:
            self.take_back()
            self.wake_beam(fetches=True)
        self.borrow()
        self._bus.write(address, data)
        self._clock.acted = True
        self._clock.spend(len(data) // _BYTES_AN_INSTRUCTION)

    def _hand_to_card(self) -> None:
        shortcuts, graphics, dac = self._shortcuts, self._graphics, self._dac
        self._sequencer.index = shortcuts.sequencer_index
        graphics.index, graphics.latches = shortcuts.graphics_index, shortcuts.latches
        dac.address, dac.component = shortcuts.dac_address, shortcuts.dac_component
        dac.state = shortcuts.dac_state
        self._bus.registers_changed()
        if shortcuts.status_was_read:
            shortcuts.status_was_read = False
            self._bus.status_was_read()

    def _hand_to_shortcuts(self) -> None:
        shortcuts, graphics, dac = self._shortcuts, self._graphics, self._dac
        shortcuts.sequencer_index = self._sequencer.index
        shortcuts.graphics_index, shortcuts.latches = graphics.index, graphics.latches
        shortcuts.dac_address, shortcuts.dac_component = dac.address, dac.component
        shortcuts.dac_state = dac.state
