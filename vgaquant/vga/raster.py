"""One frame as the beam draws it: bands of pixels and logs of colours, joined on demand."""

import copy
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from vgaquant.picture import IndexedPicture
from vgaquant.vga.colors import ColorLog, Grid
from vgaquant.vga.scanout import Band, Counters, Prefetch, Scanout
from vgaquant.vga.timing import Timing

# Where blanking leaves less border than the BIOS's modes have, the frame keeps that much, in black.
_LEAST_BORDER_COLUMNS, _LEAST_BORDER_LINES = 1, 6


class Shape(NamedTuple):
    """What the registers said of a frame as it ended."""

    columns: int
    pixels_per_column: int
    dots_per_column: int
    pixel_height: int
    split_line: int
    timing: Timing


class Raster:
    """The colours come in three logs: from the last picture's end, in this one, and after it."""

    def __init__(
        self, counters: Counters, above: ColorLog, colors: ColorLog, start: int = -1
    ) -> None:
        self._counters = counters
        self.above, self.colors, self.below = above, colors, colors
        self.bands: list[Band] = []
        self.prefetch: Prefetch | None = None
        self.frame, self.start_address = counters.frame, counters.address
        self.start = start  # by the clock; negative if no beam drew it
        self.lines = 0
        self.is_behind = False  # some lines have been drawn, but not yet fetched
        self.upsets = 0  # how many changes would have spoilt a prefetch

    def __deepcopy__(self, memo: dict[int, object]) -> "Raster":
        """Bands never change, so copies share them."""
        twin = copy.copy(self)
        twin._counters, twin.bands = copy.copy(self._counters), self.bands.copy()
        for name in ("above", "colors", "below", "prefetch"):
            setattr(twin, name, copy.deepcopy(getattr(self, name), memo))
        return twin

    @property
    def lines_fetched(self) -> int:
        return self._counters.line

    def extend(self, lines: int) -> None:
        """Note that the beam has drawn `lines` lines."""
        if lines > self.lines:
            self.lines, self.is_behind = lines, True

    def catch_up(self, scanout: Scanout) -> None:
        """Fetch the pixels of the lines drawn so far, before memory or a register changes."""
        if self.is_behind:
            self.bands += scanout.fetch(self._counters, self.lines, self.prefetch)
        self.is_behind, self.prefetch = False, None
        self.upsets += 1

    def before_new_pitch(self, scanout: Scanout) -> None:
        """Do instead of `catch_up`, which would be slow for a picture that waves line by line."""
        noted = self._counters.old_pitches
        self.upsets += 1
        if self.prefetch:
            self.catch_up(scanout)
        elif self.is_behind and not (noted and noted[-1][0] == self.lines):
            self._counters.old_pitches += ((self.lines, scanout.crtc.pitch),)

    def plan_prefetch(self, scanout: Scanout) -> Prefetch:
        """Let a CPU save each line's words before it writes, until the next `catch_up`."""
        self.prefetch = scanout.plan_prefetch(self._counters)
        return self.prefetch

    def finish(self, scanout: Scanout, timing: Timing) -> None:
        """Draw what remains of the frame, which takes its size from the present registers."""
        crtc = scanout.crtc
        self.extend(lines := crtc.lines)
        self.catch_up(scanout)
        self.lines = lines
        self.shape = Shape(
            crtc.columns,
            scanout.pixels_per_column,
            scanout.sequencer.character_width,
            scanout.pixel_height,
            crtc.split_line,
            timing,
        )

    def is_same_as(self, other: "Raster") -> bool:
        """Whether two finished frames were drawn from the same pixels and colours."""

        def sketch(raster: Raster) -> tuple[object, ...]:
            logs = [vars(log) for log in (raster.above, raster.colors, raster.below)]
            return raster.shape, raster.lines, [band.stop for band in raster.bands], logs

        return sketch(self) == sketch(other) and all(
            np.array_equal(own.pixels, its.pixels)
            and np.array_equal(own.row_of_line, its.row_of_line)
            for own, its in zip(self.bands, other.bands, strict=True)
        )

    def rgb(self, scan_lines: bool = False, border: bool = False) -> NDArray[np.uint8]:
        """Return a finished frame: every scan line, or the first one of each row of pixels."""
        parts = [log.rgb(values, grid) for log, values, grid in self._parts(scan_lines, border)]
        return np.vstack(parts) if border else parts[0]

    def indices(self, scan_lines: bool = False, border: bool = False) -> NDArray[np.uint8]:
        """Return the DAC entry behind each pixel of `rgb`."""
        parts = [log.indices(values, grid) for log, values, grid in self._parts(scan_lines, border)]
        return np.vstack(parts) if border else parts[0]

    def picture(self) -> IndexedPicture:
        """Return a finished frame with the DAC that it began with."""
        grid = self.grid(scan_lines=False)
        return self.colors.picture(self.values(grid.lines), grid)

    def border(self, scan_lines: bool) -> tuple[int, int, int, int]:
        """Return the border's pixels on the left, top, right and bottom."""
        shape, step = self.shape, 1 if scan_lines else self.shape.pixel_height
        left, right = (
            shape.pixels_per_column * max(dots // shape.dots_per_column, _LEAST_BORDER_COLUMNS)
            for dots in shape.timing.horizontal.borders
        )
        top, bottom = (
            -(-max(lines, _LEAST_BORDER_LINES) // step) for lines in shape.timing.vertical.borders
        )
        return left, top, right, bottom

    def grid(self, scan_lines: bool, left: int = 0, right: int = 0) -> Grid:
        """Return where the beam drew each pixel on the picture's rows."""
        shape, step = self.shape, 1 if scan_lines else self.shape.pixel_height
        lines = np.arange(0, max(1, self.lines - step + 1), step)
        if shape.split_line < self.lines:  # its rows start afresh, and replace one that it cuts
            lines[shape.split_line // step :] += shape.split_line % step
        width = shape.columns * shape.pixels_per_column
        dots = np.arange(-left, width + right) * shape.dots_per_column // shape.pixels_per_column
        return Grid(lines, dots, slice(left, left + width))

    def values(self, lines: NDArray[np.intp]) -> NDArray[np.uint8]:
        """Return the pixel values on rising scan lines."""
        width = self.shape.columns * self.shape.pixels_per_column
        if len(self.bands) == 1 and self.bands[0].pixels.shape[1] == width:
            return self.bands[0].pixels[self.bands[0].row_of_line[lines]]
        values = np.zeros((self._counters.line, width), np.uint8)
        for band in self.bands:
            common = min(width, band.pixels.shape[1])  # they differ if the mode changed on the way
            values[band.first_line : band.stop, :common] = band.pixels[band.row_of_line, :common]
        return values.take(lines, axis=0)

    def _parts(
        self, scan_lines: bool, border: bool
    ) -> list[tuple[ColorLog, NDArray[np.uint8], Grid]]:
        left, top, right, bottom = self.border(scan_lines) if border else (0, 0, 0, 0)
        grid = self.grid(scan_lines, left, right)
        picture = self.colors, self.values(grid.lines), grid
        if not border:
            return [picture]

        def strip(lines: NDArray[np.intp]) -> tuple[NDArray[np.uint8], Grid]:
            return np.empty((len(lines), 0), np.uint8), Grid(lines, grid.dots, slice(0, 0))

        step = 1 if scan_lines else self.shape.pixel_height
        above = (self.shape.timing.total_lines - 1 - step * np.arange(top)[::-1]).clip(0)
        below = self.lines + step * np.arange(bottom)
        return [(self.above, *strip(above)), picture, (self.below, *strip(below))]
