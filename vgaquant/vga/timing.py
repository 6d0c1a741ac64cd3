"""The raster's geometry: where each of the beam's two sweeps shows, blanks and returns.

Source: 86Box, for where the blanks start and end.
"""

from dataclasses import dataclass
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from vgaquant.vga.crtc import Crtc
from vgaquant.vga.ports import BLANK, RETRACE
from vgaquant.vga.sequencer import Sequencer

SECOND = 10**12  # times are in whole picoseconds
PORT_ACCESS_TIME = SECOND // 1_000_000  # about what the ISA bus takes

_DOT_CLOCKS_HZ = (25_175_000, 28_322_000)


class Sweep(NamedTuple):
    """A scan line in dots, or a frame in scan lines, counted from the start of the picture.

    `blank` and `retrace` may run past `total`, and then go on from 0. What is neither shown,
    blank nor retrace is border.
    """

    total: int
    shown: int
    blank: range
    retrace: range

    def is_blank(self, places: ArrayLike) -> NDArray[np.bool_]:
        return (np.asarray(places) - self.blank.start) % self.total < len(self.blank)

    def is_retrace(self, places: ArrayLike) -> NDArray[np.bool_]:
        return (np.asarray(places) - self.retrace.start) % self.total < len(self.retrace)

    @property
    def borders(self) -> tuple[int, int]:
        """How much border comes before the picture, and how much after it."""
        outside = np.arange(self.shown, self.total)
        dark = np.flatnonzero(self.is_blank(outside) | self.is_retrace(outside))
        if not len(dark):
            return len(outside) // 2, (len(outside) + 1) // 2
        return int(len(outside) - 1 - dark[-1]), int(dark[0])

    def is_lit_through(self, last: int) -> bool:
        """Whether nothing is blank from 0 to `last`."""
        return not self.blank or (last < self.blank.start and self.blank.stop <= self.total)


@dataclass(frozen=True, slots=True)
class Timing:
    line_time: int
    visible_time: int
    total_lines: int
    visible_lines: int
    retrace_start: int
    retrace_lines: int
    horizontal: Sweep
    vertical: Sweep

    @staticmethod
    def of(sequencer: Sequencer, crtc: Crtc, misc: int) -> "Timing":
        clock = _DOT_CLOCKS_HZ[misc >> 2 & 1]
        column_time = sequencer.clocks_per_column * SECOND // clock
        return _timing(crtc.unlatched_registers, sequencer.character_width, column_time)

    @property
    def refresh_rate(self) -> float:
        return SECOND / (self.line_time * self.total_lines)

    def dot_at(self, time_in_line: int) -> int:
        return time_in_line * self.horizontal.total // self.line_time

    def status(self, line: int, time_in_line: int) -> int:
        if (line - self.retrace_start) % self.total_lines < self.retrace_lines:
            return RETRACE | BLANK
        return BLANK if line >= self.visible_lines or time_in_line >= self.visible_time else 0


@lru_cache(maxsize=256)
def _timing(registers: bytes, column_dots: int, column_time: int) -> Timing:
    crtc = Crtc(registers)
    columns, lines = crtc.total_columns, crtc.total_lines
    shown_columns, shown_lines = min(crtc.columns, columns - 1), min(crtc.lines, lines)
    blank, retrace = (
        range(column_dots * pulse.start, column_dots * pulse.stop)
        for pulse in (crtc.blank_columns, crtc.retrace_columns)
    )
    # A retrace set beyond the last line never comes.
    retrace_start = min(crtc.retrace_start, lines)
    retrace_lines = crtc.retrace_lines if retrace_start < lines else 0
    return Timing(
        line_time=columns * column_time,
        visible_time=shown_columns * column_time,
        total_lines=lines,
        visible_lines=shown_lines,
        retrace_start=retrace_start,
        retrace_lines=retrace_lines,
        horizontal=Sweep(column_dots * columns, column_dots * shown_columns, blank, retrace),
        vertical=Sweep(
            lines,
            shown_lines,
            crtc.blank_lines,
            range(retrace_start, retrace_start + retrace_lines),
        ),
    )
