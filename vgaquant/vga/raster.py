"""One frame as the beam draws it: bands of pixels and bands of colours, joined on demand."""

import copy
from collections.abc import Sequence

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
        self._colors: list[tuple[int, Colors]] = []
        self._width = self._pixel_height = 0
        self.frame = frame
        self.lines = 0
        self.is_behind = False  # some lines have been drawn, but not yet fetched

    def __deepcopy__(self, memo: dict[int, object]) -> "Raster":
        """Bands never change, so copies share them. A frame of copper bars holds hundreds."""
        twin = copy.copy(self)
        twin._scanout, twin._counters = copy.deepcopy((self._scanout, self._counters), memo)
        twin._bands, twin._colors = self._bands.copy(), self._colors.copy()
        return twin

    def extend(self, lines: int) -> None:
        """Note that the beam has drawn `lines` lines, the new ones in the present colours."""
        if lines > self.lines:
            colors = self._scanout.colors()
            if not self._colors or self._colors[-1][1] != colors:
                self._colors.append((self.lines, colors))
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
        self._pixel_height = scanout.pixel_height

    def rgb(self, scan_lines: bool) -> NDArray[np.uint8]:
        """Return a finished frame: every scan line, or the first one of each row of pixels."""
        pixels, colors, colors_of_row = self._rows(scan_lines)
        if not scan_lines or self._pixel_height == 1:
            return _colored(pixels, colors, colors_of_row)
        # Most scan lines repeat the one above, and copying is cheaper than colouring.
        is_new = np.append(
            True, (pixels[1:] != pixels[:-1]).any(axis=1) | np.diff(colors_of_row).astype(bool)
        )
        return _colored(pixels[is_new], colors, colors_of_row[is_new]).take(
            is_new.cumsum() - 1, axis=0
        )

    def indices(self, scan_lines: bool) -> NDArray[np.uint8]:
        """Return the DAC entry behind each pixel of `rgb`."""
        pixels, colors, colors_of_row = self._rows(scan_lines)
        if len(colors) == 1:
            translated = bytearray(pixels.data).translate(colors[0].dac_indices)
            return np.frombuffer(translated, np.uint8).reshape(pixels.shape)
        return _dac_indices(colors).take(pixels + 256 * colors_of_row[:, None])

    def picture(self) -> IndexedPicture:
        """Return a finished frame with the DAC that it began with."""
        entries = np.frombuffer(self._colors[0][1].entries, np.uint8)
        return IndexedPicture(self.indices(scan_lines=False), entries.reshape(256, 3).copy())

    def _rows(
        self, scan_lines: bool
    ) -> tuple[NDArray[np.uint8], Sequence[Colors], NDArray[np.intp]]:
        """Return the pixel values, the frame's sets of colours, and which set each row has."""
        pixels = np.zeros((self._counters.line, self._width), np.uint8)
        for first, rows, row_of_line in self._bands:
            width = min(self._width, rows.shape[1])  # they differ if the mode changed on the way
            pixels[first : first + len(row_of_line), :width] = rows[row_of_line, :width]
        step = 1 if scan_lines else self._pixel_height
        lines = step * np.arange(max(1, self.lines // step))
        starts, colors = zip(*self._colors, strict=True)
        return pixels[lines], colors, np.searchsorted(starts, lines, side="right") - 1


def _dac_indices(colors: Sequence[Colors]) -> NDArray[np.uint8]:
    return np.frombuffer(b"".join(each.dac_indices for each in colors), np.uint8).reshape(-1, 256)


def _colored(
    pixels: NDArray[np.uint8], colors: Sequence[Colors], colors_of_row: NDArray[np.intp]
) -> NDArray[np.uint8]:
    """Look all rows up at once, in the palettes of the frame laid end to end."""
    entries = np.frombuffer(b"".join(each.entries for each in colors), np.uint8)
    chosen = _dac_indices(colors) + 256 * np.arange(len(colors))[:, None]
    rgb8 = to_rgb8(entries).reshape(-1, 3).take(chosen.ravel(), axis=0)
    return rgb8.take(pixels + 256 * colors_of_row[:, None] if len(colors) > 1 else pixels, axis=0)
