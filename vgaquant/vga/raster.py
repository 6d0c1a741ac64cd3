"""One frame as the beam draws it: bands of pixels and bands of colours, joined on demand."""

import copy

import numpy as np
from numpy.typing import NDArray

from vgaquant.depth import to_rgb8
from vgaquant.picture import IndexedPicture
from vgaquant.vga.scanout import Band, Colors, Scanout


class Raster:
    def __init__(self, scanout: Scanout, frame: int, start_address: int) -> None:
        self._scanout = scanout
        self._counters = scanout.top_of_frame(frame, start_address)
        self._bands: list[Band] = []
        self._colors: list[Colors] = []
        self._colors_from: list[int] = []  # the first scan line of each
        self._width = self._pixel_height = self._split_line = 0
        self.frame = frame
        self.lines = 0
        self.is_behind = False  # some lines have been drawn, but not yet fetched

    def __deepcopy__(self, memo: dict[int, object]) -> "Raster":
        """Bands never change, so copies share them. A frame of copper bars holds hundreds."""
        twin = copy.copy(self)
        twin._scanout, twin._counters = copy.deepcopy((self._scanout, self._counters), memo)
        twin._bands, twin._colors = self._bands.copy(), self._colors.copy()
        twin._colors_from = self._colors_from.copy()
        return twin

    def extend(self, lines: int) -> None:
        """Note that the beam has drawn `lines` lines, the new ones in the present colours."""
        if lines > self.lines:
            colors = self._scanout.colors()
            if not self._colors or self._colors[-1] != colors:
                self._colors.append(colors)
                self._colors_from.append(self.lines)
            self.lines, self.is_behind = lines, True

    def catch_up(self) -> None:
        """Fetch the pixels of the lines drawn so far, before memory or a register changes."""
        if self.is_behind:
            self._bands += self._scanout.fetch(self._counters, self.lines)
            self.is_behind = False

    def finish(self) -> None:
        """Draw what remains of the frame, which takes its size from the present registers."""
        scanout = self._scanout
        self.extend(scanout.crtc.lines)
        self.catch_up()
        self.lines = scanout.crtc.lines
        self._width = scanout.pixels_per_column * scanout.crtc.columns
        self._pixel_height, self._split_line = scanout.pixel_height, scanout.crtc.split_line

    def rgb(self, scan_lines: bool) -> NDArray[np.uint8]:
        """Return a finished frame: every scan line, or the first one of each row of pixels."""
        lines = self._lines(scan_lines)
        pixels, colors_of_row = self._pixels(lines), self._colors_on(lines)
        if not scan_lines or self._pixel_height == 1:
            return self._colored(pixels, colors_of_row)
        # Most scan lines repeat the one above, and copying is cheaper than colouring.
        is_new = np.append(
            True, (pixels[1:] != pixels[:-1]).any(axis=1) | np.diff(colors_of_row).astype(bool)
        )
        rows = self._colored(pixels[is_new], colors_of_row[is_new])
        return rows.take(is_new.cumsum() - 1, axis=0)

    def indices(self, scan_lines: bool) -> NDArray[np.uint8]:
        """Return the DAC entry behind each pixel of `rgb`."""
        lines = self._lines(scan_lines)
        return self._dac_indices(self._pixels(lines), self._colors_on(lines))

    def picture(self) -> IndexedPicture:
        """Return a finished frame with the DAC that it began with."""
        entries = np.frombuffer(self._colors[0].entries, np.uint8)
        return IndexedPicture(self.indices(scan_lines=False), entries.reshape(256, 3).copy())

    def _lines(self, scan_lines: bool) -> NDArray[np.intp]:
        step = 1 if scan_lines else self._pixel_height
        lines = np.arange(0, max(1, self.lines - step + 1), step)
        if self._split_line < self.lines:  # its rows start afresh, and replace one that it cuts
            lines[self._split_line // step :] += self._split_line % step
        return lines

    def _pixels(self, lines: NDArray[np.intp]) -> NDArray[np.uint8]:
        pixels = np.zeros((self._counters.line, self._width), np.uint8)
        for first, rows, row_of_line in self._bands:
            width = min(self._width, rows.shape[1])  # they differ if the mode changed on the way
            pixels[first : first + len(row_of_line), :width] = rows[row_of_line, :width]
        return pixels.take(lines, axis=0)

    def _colors_on(self, lines: NDArray[np.intp]) -> NDArray[np.intp]:
        return np.searchsorted(self._colors_from, lines, "right") - 1

    def _dac_indices(
        self, pixels: NDArray[np.uint8], colors_of_row: NDArray[np.intp]
    ) -> NDArray[np.uint8]:
        tables = [colors.dac_indices for colors in self._colors]
        if len(set(tables)) > 1:
            joined = np.frombuffer(b"".join(tables), np.uint8)
            return joined.take(pixels + 256 * colors_of_row[:, None])
        return _translated(pixels, tables[0])

    def _colored(
        self, pixels: NDArray[np.uint8], colors_of_row: NDArray[np.intp]
    ) -> NDArray[np.uint8]:
        """Look all rows up at once, in the palettes of the frame laid end to end."""
        entries = np.frombuffer(b"".join(colors.entries for colors in self._colors), np.uint8)
        rgb8, indices = to_rgb8(entries).reshape(-1, 3), self._dac_indices(pixels, colors_of_row)
        if len(self._colors) == 1:
            return np.dstack([_translated(indices, channel.tobytes()) for channel in rgb8.T])
        return rgb8.take(indices + 256 * colors_of_row[:, None], axis=0)


def _translated(values: NDArray[np.uint8], table: bytes) -> NDArray[np.uint8]:
    """Look bytes up without `take`, which first copies them to eight times their size."""
    translated = bytearray(values.tobytes()).translate(table)
    return np.frombuffer(translated, np.uint8).reshape(values.shape)
