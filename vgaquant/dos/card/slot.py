"""The slot that holds the card, and keeps its beam in step with the PC's clock.

Between two of the beam's landmarks, the C of slot.h works on the card alone. The beam is moved only
at a landmark, or for an access that C leaves to Python. The frames do not depend on how often.
"""

import ctypes
from ctypes import addressof, byref

from vgaquant.dos.card.record import UNITS, Slot, slot_functions
from vgaquant.dos.clock import MILLISECOND, NEVER, Clock
from vgaquant.dos.cpu.processor import Stop
from vgaquant.dos.native import address_of
from vgaquant.vga import VGA, ports
from vgaquant.vga.bus import Bytes, as_bytes
from vgaquant.vga.card import board_of, events_of
from vgaquant.vga.events import NOWHERE
from vgaquant.vga.text import FONT_PLANE
from vgaquant.vga.timing import PORT_ACCESS_TIME

BYTE_TIMES = {None: 0, "isa": PORT_ACCESS_TIME}  # for each byte of video memory, by the bus

_FONT_INTERVAL = 2 * MILLISECOND  # so a change to a font may show 64 lines early
_BYTES_AN_INSTRUCTION = 2  # what the BIOS and DOS move with REP MOVSW


class VideoSlot:
    """To the BIOS it is the card: a `Bus` whose accesses take the PC's time.

    The card's owner may use it only while it is unplugged, which is between runs.
    """

    def __init__(self, vga: VGA, clock: Clock, stop: Stop, bus: str | None) -> None:
        self.record = Slot(byte_time=BYTE_TIMES[bus], last_poll=-MILLISECOND)
        self._vga, self._clock, self._stop = vga, clock, stop
        self._registers_are_busy = False  # one has changed mid-picture since the last wake
        self.plug_in()

    def __getstate__(self) -> dict[str, object]:
        """A copy is unplugged."""
        kept = ("record", "_vga", "_clock", "_stop", "_registers_are_busy")
        return {name: vars(self)[name] for name in kept} | {"_is_plugged": False}

    def plug_in(self) -> None:
        """Take the card as it is now: its owner may have used or restored it since the last run."""
        slot, clock = self.record, self._clock
        self._c = slot_functions()
        self._arguments = byref(slot), byref(clock), byref(self._stop.where)
        self._board = board = board_of(self._vga)
        self._beam, self._events = board.beam, events_of(self._vga)
        for name in UNITS:
            unit = getattr(board, name)
            setattr(slot, name, addressof(unit))
            setattr(slot, f"{name}_registers", address_of(unit.registers))
        slot.planes, slot.dac = address_of(board.memory.bytes), addressof(board.dac)
        slot.dac_entries = address_of(board.dac.entries)
        slot.dac_triplet = address_of(board.dac.triplet)
        slot.event_buffer = addressof(self._events) if self._events else 0
        slot.events = address_of(self._events.bytes) if self._events else 0
        slot.lead = board.beam.now - clock.now
        self._is_plugged = True
        self._follow_beam()

    def unplug(self) -> None:
        """Leave the card up to date, for its owner."""
        self._meet_beam()
        self._is_plugged = False

    def hold_picture(self) -> None:
        """Make the last frame what the screen goes on showing once the CPU has stopped."""
        board_of(self._vga).beam.hold()

    def pass_landmarks(self) -> int:
        """Return when the beam next ends the picture, starts a frame, or turns retrace over."""
        if self._clock.now >= self.record.landmark:
            self._meet_beam()
            self._follow_beam()
        return self.record.landmark

    @property
    def next_line_start(self) -> int:
        slot, now = self.record, self._clock.now
        return now + slot.line_time - (now - slot.line_start) % slot.line_time

    @property
    def frame_size(self) -> tuple[int, int]:
        """The (width, height) of a frame in the present mode."""
        scanout = board_of(self._vga).scanout
        rows = max(1, scanout.crtc.lines // scanout.pixel_height)
        return scanout.crtc.columns * scanout.pixels_per_column, rows

    # ---- What C leaves to Python ----

    def wake_beam(self) -> None:
        """Make it safe for C to write to memory now."""
        slot, board, beam, now = self.record, self._board, self._beam, self._clock.now
        self._meet_beam()
        if self._events:
            self._events.flush()
        writes_fonts = board.graphics.shows_text and board.sequencer.map_mask >> FONT_PLANE & 1
        if writes_fonts and now >= slot.next_font_fetch:
            beam.catch_up()
            slot.next_font_fetch = now + _FONT_INTERVAL
        self.pass_landmarks()
        self._follow_fetches()
        if now >= slot.next_fetch:
            # A plan is wasted if a register changes on every line, so it waits for a quiet one.
            if self._registers_are_busy or beam.raster.prefetch:
                beam.catch_up()
            if not self._registers_are_busy:
                beam.raster.plan_prefetch(board.scanout)
            self._registers_are_busy = False
            self._follow_fetches()

    def read_port(self, port: int) -> int:
        self._enter_python()
        try:
            value = self._vga.inb(port)
        finally:
            self._leave_python()
        if port == self.record.crtc_port + ports.STATUS - ports.CRTC:
            self._clock.status = value
        else:
            self._clock.acted = True
        return value

    def write_port(self, port: int, value: int) -> None:
        self._enter_python()
        raster, upsets = self._beam.raster, self._beam.raster.upsets
        try:
            self._vga.outb(port, value)
        finally:
            self._leave_python()
        self._registers_are_busy |= raster.upsets > upsets and not self._beam.between_frames

    # ---- For the BIOS and DOS ----

    def outb(self, port: int, value: int) -> None:
        self._out(port, 0, bytes([value]))

    def outw(self, port: int, value: int) -> None:
        self._out(port, 1, value.to_bytes(2, "little"))

    def outsb(self, port: int, data: Bytes) -> None:
        self._out(port, 0, as_bytes(data))

    def inb(self, port: int) -> int:
        value = self._c.slot_in(*self._arguments, port)
        return self.read_port(port) if value < 0 else value

    def insb(self, port: int, count: int) -> bytes:
        return bytes([self.inb(port) for _ in range(count)])

    def write(self, address: int, data: Bytes) -> None:
        data = as_bytes(data)
        while (done := self._c.slot_write(*self._arguments, address, data, len(data))) < len(data):
            address, data = address + done, data[done:]
            self.wake_beam()

    def read(self, address: int, count: int = 1) -> bytes:
        block = ctypes.create_string_buffer(count)
        self._c.slot_read(*self._arguments[:2], address, block, count)
        return block.raw

    def read_block(self, address: int, count: int) -> bytes:
        """Read, and take the time of the instructions too. Between runs it leaves no trace."""
        if not self._is_plugged:
            return board_of(self._vga).copy().memory.read(address, count)
        block = self.read(address, count)
        self._clock.spend(count // _BYTES_AN_INSTRUCTION)
        return block

    def write_block(self, address: int, data: bytes) -> None:
        """Write, and take the time of the instructions too. Between runs it takes none."""
        if not self._is_plugged:
            self._vga.write(address, data)
            return
        self.write(address, data)
        self._clock.spend(len(data) // _BYTES_AN_INSTRUCTION)

    def _out(self, port: int, step: int, values: bytes) -> None:
        while values:
            done = self._c.slot_out(*self._arguments, port, step, values, len(values))
            if done < len(values):
                self.write_port(port + step * done, values[done])
            port, values = port + step * (done + 1), values[done + 1 :]

    # ---- Keeping the two clocks in step ----

    def _enter_python(self) -> None:
        self._meet_beam()
        if self._events and (where := self._stop.where).linear:
            self._events.location = 8 if where.is_32_bit else 4, where.selector, where.offset

    def _leave_python(self) -> None:
        slot, beam = self.record, self._beam
        if self._events:
            self._events.location = NOWHERE
        self._clock.now = beam.now - slot.lead
        if (beam.timing, self._board.misc) != self._followed:
            self._clock.end_slice()
            self._follow_beam()
        elif self._clock.now >= slot.landmark:
            self._follow_beam()
        else:
            self._follow_fetches()

    def _meet_beam(self) -> None:
        """Bring the card up to the PC's time, and tell it what C has done."""
        slot, beam = self.record, self._beam
        if count := slot.dac_change_count:
            beam.colors.changes.frombytes(ctypes.string_at(slot.dac_changes, 8 * count))
            slot.dac_change_count = 0
        self._board.memory.wiring = None
        beam.now = self._clock.now + slot.lead
        if beam.now >= beam.due:
            beam.settle()

    def _follow_beam(self) -> None:
        """Tell C where the beam is, and until when it can do without Python."""
        slot, beam, timing = self.record, self._beam, self._beam.timing
        self._followed = timing, self._board.misc
        slot.line, slot.line_start = beam.line, beam.line_start - slot.lead
        slot.line_time, slot.visible_time = timing.line_time, timing.visible_time
        slot.dots_per_line = timing.horizontal.total
        slot.line_status = timing.status(beam.line, 0) | ports.BLANK * beam.picture_has_ended
        slot.crtc_port = ports.CRTC if self._board.misc & 0x01 else ports.MONO_CRTC
        slot.landmark = beam.next_landmark - slot.lead
        self._follow_fetches()

    def _follow_fetches(self) -> None:
        slot, beam, raster = self.record, self._beam, self._beam.raster
        self._prefetch = prefetch = raster.prefetch  # kept alive while C points at it
        slot.next_line, unsaved = NEVER, raster.lines_fetched
        if prefetch:
            slot.prefetch, slot.prefetch_words = addressof(prefetch), address_of(prefetch.words)
            slot.prefetch_addresses = address_of(prefetch.addresses)
            slot.prefetch_lines, slot.prefetch_columns = len(prefetch.words), len(prefetch.words.T)
            unsaved = prefetch.first_line + slot.prefetch_lines
            if prefetch.lines < slot.prefetch_lines:
                slot.next_line = beam.end_of(prefetch.first_line + prefetch.lines) - slot.lead
        next_fetch = NEVER if beam.between_frames else beam.end_of(unsaved) - slot.lead
        slot.next_fetch = min(next_fetch, slot.landmark)
