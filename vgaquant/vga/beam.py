"""The beam: an emulated clock, and where on the screen it has got to.

Time is in whole picoseconds and moves only with port accesses and waits. A scan line's pixels are
fetched at once, as the beam leaves its visible part.

Not modelled: changes within a line, other than to the DAC.
Sources: Abrash, Graphics Programming Black Book, chapter 23, for when the start address latches;
86Box, for the cursor's address being read once a frame.
"""

import copy

import numpy as np

from vgaquant.vga.colors import DOT_SHIFT, ENTRY_SHIFT, LINE_SHIFT
from vgaquant.vga.raster import Raster
from vgaquant.vga.scanout import Scanout
from vgaquant.vga.timing import PORT_ACCESS_TIME, Timing


class Beam:
    """Starts as a vertical retrace begins, with one black frame behind it."""

    def __init__(self, scanout: Scanout, misc: int) -> None:
        self._scanout = scanout
        self.timing = Timing.of(scanout.sequencer, scanout.crtc, misc)
        self.now = self.line_start = 0
        self.due = 0  # when `settle` next has work to do
        self.line = self.timing.retrace_start
        self.status = self.timing.status(self.line, 0)
        self.frames_drawn = 0
        self._start_address = 0
        self._look = scanout.look(self.timing)
        self.colors = scanout.new_log(self._look)  # the log that changes go to
        self.raster = self.last_raster = self._steady_raster(0, 0)

    def copy(self, scanout: Scanout) -> "Beam":
        """Return a beam in the same state, on a copy of the card's other units."""
        twin, memo = copy.copy(self), dict[int, object]()
        twin._scanout = scanout
        for name in ("colors", "raster", "last_raster"):
            setattr(twin, name, copy.deepcopy(getattr(self, name), memo))
        return twin

    @property
    def dot(self) -> int:
        return self.timing.dot_at(self.now - self.line_start)

    @property
    def between_frames(self) -> bool:
        return self.raster is self.last_raster

    @property
    def picture_has_ended(self) -> bool:
        return self.now >= self.end_of(self.timing.visible_lines - 1)

    @property
    def next_landmark(self) -> int:
        """When the beam next ends the picture, starts a frame, or starts or ends the retrace."""
        timing, line, start = self.timing, self.line, self.line_start
        retrace_end = (timing.retrace_start + timing.retrace_lines) % timing.total_lines
        edges = (timing.retrace_start, retrace_end, max(timing.total_lines, line + 1))
        times = [start + (edge - line) * timing.line_time for edge in edges]
        times.append(self.end_of(timing.visible_lines - 1))
        if self.picture_has_ended and not self.between_frames:  # it has just been shortened
            times += [start + timing.visible_time, start + timing.line_time]
        return min(time for time in times if time > self.now)

    def end_of(self, line: int) -> int:
        """Return when the beam leaves the visible part of a scan line in this frame."""
        timing = self.timing
        return self.line_start + (line - self.line) * timing.line_time + timing.visible_time

    def retime(self, misc: int) -> None:
        """Follow a change to the registers that set the timing."""
        self.timing = Timing.of(self._scanout.sequencer, self._scanout.crtc, misc)
        self.restyle()
        self.settle()

    def restyle(self) -> None:
        """Follow a change to what colours or blanks whole lines, from the next one drawn."""
        if (look := self._scanout.look(self.timing)) != self._look:
            looks = self.colors.looks
            line = self.line + (self.now - self.line_start >= self.timing.visible_time)
            self._look = looks[max(line, next(reversed(looks)))] = look

    def note_dac(self, entry: int, levels: int) -> None:
        """Note that an entry of the DAC has changed at this dot. Red is the low byte."""
        dot = self.timing.dot_at(self.now - self.line_start)
        place = self.line << LINE_SHIFT | dot << DOT_SHIFT
        self.colors.changes.append(place | entry << ENTRY_SHIFT | levels)

    def note_palette(self, first: int, levels: bytes) -> None:
        """Note a run of entries that is written from now on, a byte to each port access."""
        timing = self.timing
        blues = self.now - self.line_start + PORT_ACCESS_TIME * np.arange(2, len(levels), 3)
        lines, times = divmod(blues, timing.line_time)
        dots = times * timing.horizontal.total // timing.line_time
        self.colors.note_many(self.line + lines, dots, first, levels)

    def stays_between_frames(self, duration: int) -> bool:
        top = self.line_start + (self.timing.total_lines - self.line) * self.timing.line_time
        return self.between_frames and self.now + duration < top

    def catch_up(self) -> None:
        self.raster.catch_up(self._scanout)

    def steady_raster(self, start_address: int | None = None) -> Raster:
        """Return the frame that the present registers and memory give, blinking as it is now."""
        if start_address is None:
            start_address = self._scanout.crtc.start_address
        return self._steady_raster(self.raster.frame, start_address)

    def hold(self) -> None:
        """Let the steady picture stand as the last frame, without any time passing."""
        was_between_frames, self.last_raster = self.between_frames, self.steady_raster()
        if was_between_frames:
            self.raster = self.last_raster

    def wait_retrace(self) -> None:
        self._run_to(self.timing.retrace_start, 0)

    def wait_line(self, line: int | None) -> None:
        """Run to the next horizontal blank, or to the one that precedes `line`."""
        timing = self.timing
        if line is None:
            line = self.line + 1 + (self.now - self.line_start >= timing.visible_time)
        self._run_to(line - 1, timing.visible_time)

    def settle(self) -> None:
        """Move the beam to where the clock says it is, drawing and latching on the way."""
        timing = self.timing
        while (time_in_line := self.now - self.line_start) >= timing.line_time:
            passed = time_in_line // timing.line_time
            before_retrace = self.line < timing.retrace_start
            landmark = timing.retrace_start if before_retrace else timing.total_lines
            lines = passed if passed <= landmark - self.line else max(1, landmark - self.line)
            self.line += lines
            self.line_start += lines * timing.line_time
            if self.line >= timing.visible_lines and self.raster is not self.last_raster:
                self._draw(self.line)
            if self.line >= timing.total_lines:
                self.line = 0
                self._begin_frame()
            if self.line == timing.retrace_start:
                self._start_address = self._scanout.crtc.start_address

        is_drawn = time_in_line >= timing.visible_time
        if self.raster is not self.last_raster:
            self._draw(self.line + is_drawn)
        self.status = timing.status(self.line, time_in_line)
        self.due = self.line_start + (timing.line_time if is_drawn else timing.visible_time)

    def _steady_raster(self, frame: int, start_address: int) -> Raster:
        scanout, colors = self._scanout, self._scanout.new_log(self._look)
        raster = Raster(scanout.top_of_frame(frame, start_address), colors, colors)
        raster.finish(scanout, self.timing)
        return raster

    def _begin_frame(self) -> None:
        above, self.colors = self.colors, self._scanout.new_log(self._look)
        counters = self._scanout.top_of_frame(self.frames_drawn, self._start_address)
        self.raster = Raster(counters, above, self.colors, self.line_start)

    def _draw(self, lines: int) -> None:
        raster = self.raster
        if lines < self.timing.visible_lines:
            raster.extend(lines)
        else:
            raster.finish(self._scanout, self.timing)
            raster.below = self.colors = self._scanout.new_log(self._look)
            self.last_raster = raster
            self.frames_drawn += 1

    def _run_to(self, line: int, time_in_line: int) -> None:
        timing = self.timing
        # The beam is past the last line if a register write has just shortened the frame.
        lines = (line - min(self.line, timing.total_lines - 1)) % timing.total_lines
        then = self.line_start + lines * timing.line_time + time_in_line
        self.now = then if then > self.now else then + timing.total_lines * timing.line_time
        self.settle()
