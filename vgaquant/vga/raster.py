"""One frame as the beam draws it: bands of pixels and bands of colours, joined on demand."""

import copy
from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from vgaquant.depth import to_rgb8
from vgaquant.vga.scanout import Band, Colors, Cursor, Scanout


class Raster:
    def __init__(self, scanout: Scanout, start_address: int) -> None:
        self._scanout = scanout
        self._cursor = Cursor(start_address, scanout.attribute.panning)
        self._bands: list[Band] = []
        self._colors: list[tuple[int, Colors]] = []
        self._width = self._rows = self._row_height = 0
        self.lines = 0

    def __deepcopy__(self, memo: dict[int, object]) -> "Raster":
        """Bands never change, so copies share them. A frame of copper bars holds hundreds."""
        twin = copy.copy(self)
        twin._scanout, twin._cursor = copy.deepcopy((self._scanout, self._cursor), memo)
        twin._bands, twin._colors = self._bands.copy(), self._colors.copy()
        return twin

    def extend(self, lines: int) -> None:
        """Note that the beam has drawn `lines` lines, the new ones in the present colours."""
        if lines > self.lines:
            colors = self._scanout.colors()
            if not self._colors or self._colors[-1][1] != colors:
                self._colors.append((self.lines, colors))
            self.lines = lines

    def catch_up(self) -> None:
        """Fetch the pixels of the lines drawn so far, before memory or a register changes."""
        if self._cursor.line < self.lines:
            self._bands += self._scanout.fetch(self._cursor, self.lines)

    def finish(self) -> None:
        """Draw what remains of the frame, which takes its size from the present registers."""
        crtc = self._scanout.crtc
        self.extend(crtc.lines)
        self.catch_up()
        self.lines = crtc.lines
        self._width, self._rows, self._row_height = 4 * crtc.columns, crtc.rows, crtc.row_height

    def picture(self, scan_lines: bool) -> NDArray[np.uint8]:
        """Return a finished frame: every scan line, or the first one of each row."""
        pixels = np.zeros((self._cursor.line, self._width), np.uint8)
        for first, rows, row_of_line in self._bands:
            width = min(self._width, rows.shape[1])  # they differ if the mode changed on the way
            pixels[first : first + len(row_of_line), :width] = rows[row_of_line, :width]

        step, height = (1, self.lines) if scan_lines else (self._row_height, self._rows)
        lines = step * np.arange(height)
        starts, colors = zip(*self._colors, strict=True)
        pixels, colors_of_row = pixels[lines], np.searchsorted(starts, lines, side="right") - 1
        if not scan_lines:
            return _colored(pixels, colors, colors_of_row)
        # Most scan lines repeat the one above, and copying is cheaper than colouring.
        is_new = np.append(
            True, (pixels[1:] != pixels[:-1]).any(axis=1) | np.diff(colors_of_row).astype(bool)
        )
        return _colored(pixels[is_new], colors, colors_of_row[is_new]).take(
            is_new.cumsum() - 1, axis=0
        )


def _colored(
    pixels: NDArray[np.uint8], colors: Sequence[Colors], colors_of_row: NDArray[np.intp]
) -> NDArray[np.uint8]:
    """Look all rows up at once, in the palettes of the frame laid end to end."""
    entries, pel_masks = zip(*colors, strict=True)
    rgb8 = to_rgb8(np.frombuffer(b"".join(entries), np.uint8)).reshape(-1, 3)
    pixels &= np.array(pel_masks, np.uint8)[colors_of_row, None]
    return rgb8.take(pixels + 256 * colors_of_row[:, None], axis=0)
