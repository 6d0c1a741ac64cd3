"""One frame as the beam draws it: bands of pixels and bands of colours, joined on demand."""

import numpy as np
from numpy.typing import NDArray

from vgaquant.vga.scanout import Band, Colors, Cursor, Scanout


class Raster:
    def __init__(self, scanout: Scanout, start_address: int) -> None:
        self._scanout = scanout
        self._cursor = Cursor(start_address, scanout.attribute.panning)
        self._bands: list[Band] = []
        self._colors: list[tuple[int, Colors]] = []
        self._width = self._rows = self._row_height = 0
        self.lines = 0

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
        pixels = pixels[::step][:height]
        rgb8 = np.empty((*pixels.shape, 3), np.uint8)
        edges = [-(-line // step) for line, _ in self._colors] + [height]
        for top, bottom, (_, colors) in zip(edges, edges[1:], self._colors, strict=False):
            if top < bottom:
                # "wrap" spares NumPy a range check that bytes cannot fail.
                colors.rgb8().take(pixels[top:bottom], axis=0, out=rgb8[top:bottom], mode="wrap")
        return rgb8
