"""The beam: an emulated clock, and where on the screen it has got to.

Time is in whole picoseconds and moves only with port accesses and waits. A scan line is drawn
at once, as the beam leaves its visible part.

Not modelled: changes within a line, the time that memory accesses take.
Source: Abrash, Graphics Programming Black Book, chapter 23, for when the start address latches.
"""

from typing import NamedTuple

from vgaquant.vga.ports import BLANK, RETRACE
from vgaquant.vga.raster import Raster
from vgaquant.vga.scanout import Scanout

SECOND = 10**12
PORT_ACCESS_TIME = SECOND // 1_000_000  # about what the ISA bus takes

_DOT_CLOCKS_HZ = (25_175_000, 28_322_000)


class Timing(NamedTuple):
    line_time: int
    visible_time: int
    total_lines: int
    visible_lines: int
    retrace_start: int
    retrace_lines: int

    @classmethod
    def of(cls, scanout: Scanout, misc: int) -> "Timing":
        crtc = scanout.crtc
        column_time = scanout.sequencer.clocks_per_column * SECOND // _DOT_CLOCKS_HZ[misc >> 2 & 1]
        return cls(
            line_time=crtc.total_columns * column_time,
            visible_time=min(crtc.columns, crtc.total_columns - 1) * column_time,
            total_lines=crtc.total_lines,
            visible_lines=min(crtc.lines, crtc.total_lines),
            # A retrace set beyond the last line never comes.
            retrace_start=min(crtc.retrace_start, crtc.total_lines),
            retrace_lines=crtc.retrace_lines if crtc.retrace_start < crtc.total_lines else 0,
        )

    def status(self, line: int, time_in_line: int) -> int:
        if (line - self.retrace_start) % self.total_lines < self.retrace_lines:
            return RETRACE | BLANK
        return BLANK if line >= self.visible_lines or time_in_line >= self.visible_time else 0


class Beam:
    """Starts as a vertical retrace begins, with one black frame behind it."""

    def __init__(self, scanout: Scanout, misc: int) -> None:
        self._scanout = scanout
        self.timing = Timing.of(scanout, misc)
        self.now = self.line_start = 0
        self.due = 0  # when `settle` next has work to do
        self.line = self.timing.retrace_start
        self.status = self.timing.status(self.line, 0)
        self.frames_drawn = 0
        self._start_address = 0
        self.raster = self.last_raster = Raster(scanout, 0, self._start_address)
        self.raster.finish()

    def retime(self, misc: int) -> None:
        """Follow a change to the registers that set the timing."""
        self.timing = Timing.of(self._scanout, misc)
        self.settle()

    @property
    def between_frames(self) -> bool:
        return self.raster is self.last_raster

    def catch_up(self) -> None:
        self.raster.catch_up()

    def steady_raster(self) -> Raster:
        """Return the frame that the present registers and memory give, blinking as it is now."""
        raster = Raster(self._scanout, self.raster.frame, self._scanout.crtc.start_address)
        raster.finish()
        return raster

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
        while passed := (self.now - self.line_start) // timing.line_time:
            before_retrace = self.line < timing.retrace_start
            landmark = timing.retrace_start if before_retrace else timing.total_lines
            lines = passed if passed <= landmark - self.line else max(1, landmark - self.line)
            self.line += lines
            self.line_start += lines * timing.line_time
            if self.line >= timing.visible_lines:
                self._draw(self.line)
            if self.line >= timing.total_lines:
                self.line = 0
                self.raster = Raster(self._scanout, self.frames_drawn, self._start_address)
            if self.line == timing.retrace_start:
                self._start_address = self._scanout.crtc.start_address

        time_in_line = self.now - self.line_start
        is_drawn = time_in_line >= timing.visible_time
        self._draw(self.line + is_drawn)
        self.status = timing.status(self.line, time_in_line)
        self.due = self.line_start + (timing.line_time if is_drawn else timing.visible_time)

    def _draw(self, lines: int) -> None:
        if self.between_frames:
            return
        if lines < self.timing.visible_lines:
            self.raster.extend(lines)
        else:
            self.raster.finish()
            self.last_raster = self.raster
            self.frames_drawn += 1

    def _run_to(self, line: int, time_in_line: int) -> None:
        timing = self.timing
        # The beam is past the last line if a register write has just shortened the frame.
        lines = (line - min(self.line, timing.total_lines - 1)) % timing.total_lines
        then = self.line_start + lines * timing.line_time + time_in_line
        self.now = then if then > self.now else then + timing.total_lines * timing.line_time
        self.settle()
