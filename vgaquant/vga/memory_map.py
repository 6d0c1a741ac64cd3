"""All of video memory, laid out as the present mode would show it."""

from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from vgaquant.checks import whole_number
from vgaquant.depth import to_rgb8
from vgaquant.vga.memory import PLANE_SIZE
from vgaquant.vga.raster import Raster
from vgaquant.vga.scanout import Scanout
from vgaquant.vga.sequencer import font_address
from vgaquant.vga.text import FONT_PLANE, GLYPH_STRIDE

_BANK_SIZE = 0x2000  # of the CGA's interleaved rows


class MemoryMap:
    """A grid of cells, each one address in the four planes: a character, or 4 or 8 pixels."""

    def __init__(self, scanout: Scanout, last_raster: Raster) -> None:
        self._scanout, self._last_raster = scanout, last_raster

    @property
    def cell(self) -> tuple[int, int]:
        """The (width, height) of a cell in pixels."""
        scanout = self._scanout
        return scanout.pixels_per_column, scanout.crtc.row_scans if self.is_text else 1

    @cached_property
    def addresses(self) -> NDArray[np.uint16]:
        """The (rows, columns) address of each cell. A last, partial row runs on from the start."""
        counters, row_scans, _ = self._walk
        return self._scanout.crtc.addresses(counters.astype(np.uint16), row_scans)

    @cached_property
    def shown(self) -> NDArray[np.bool_]:
        """Whether the beam showed each cell in its last frame."""
        is_shown = np.zeros(PLANE_SIZE, bool)
        for band in self._last_raster.bands:
            is_shown[band.shown_addresses] = True
        counters, _, count = self._walk
        return is_shown.take(self.addresses) & (counters < count)

    def changed_since(self, older: "MemoryMap") -> NDArray[np.bool_]:
        """Return whether each cell differs from what `older` has at its address."""
        return (self._scanout.memory.words != older._scanout.memory.words).take(self.addresses)

    def rgb(self, plane: int | None = None) -> NDArray[np.uint8]:
        """Return the cells' pixels, in the present colours even if the screen is off.

        A plane alone has the same size. In 256 colours its pixels fill their cells; in 16 its
        bits are white and black; in text it shows grey codes, attributes as backgrounds, or bits.
        """
        scanout, words = self._scanout, self._scanout.memory.words.take(self.addresses)
        if plane is not None:
            alone = words.view(np.uint8)[:, whole_number("plane", plane, 0, 3) :: 4]
            if scanout.attribute.eight_bit_color:
                words = alone * np.uint32(0x01010101)
            elif self.is_text and plane < FONT_PLANE:
                cells = (alone, np.full_like(alone, 7)) if plane == 0 else (0 * alone, alone)
                words = np.dstack(cells * 2).view(np.uint32)[..., 0]
            else:
                return self._bits(alone)
        height = self.cell[1]
        row_scans = np.tile(np.arange(height), len(words))[:, None]
        values = scanout.pixels(words.repeat(height, axis=0), row_scans)
        entries = np.frombuffer(scanout.attribute.dac_indices(even_if_off=True), np.uint8)
        levels = np.frombuffer(scanout.dac.entries, np.uint8).reshape(256, 3)
        return to_rgb8(levels[entries & scanout.dac.pel_mask]).take(values, axis=0)

    def fonts(self) -> NDArray[np.uint8]:
        """Return the eight fonts as (8, 256, 32) bytes, one to each row of a glyph."""
        plane = np.frombuffer(self._scanout.memory.bytes, np.uint8)[FONT_PLANE::4]
        fonts = [plane[font_address(block) :][: 256 * GLYPH_STRIDE] for block in range(8)]
        return np.reshape(fonts, (8, 256, GLYPH_STRIDE))

    @property
    def fonts_in_use(self) -> tuple[int, int]:
        """The fonts of characters with attribute bit 3 clear, and set."""
        return self._scanout.sequencer.font_blocks

    @property
    def is_text(self) -> bool:
        return self._scanout.graphics.shows_text

    @cached_property
    def _walk(self) -> tuple[NDArray[np.intp], NDArray[np.intp], int]:
        """The CRTC's address counter at each cell, each row's scan, and the counts in memory."""
        crtc = self._scanout.crtc
        size = min(len(self._scanout.graphics.window), PLANE_SIZE) if self.is_text else PLANE_SIZE
        banks = crtc.row_scans if crtc.interleaves_rows and not self.is_text else 1
        count = (_BANK_SIZE if banks > 1 else size) // crtc.address_step
        pitch = max(crtc.pitch, crtc.columns // 2) or 1
        rows, row_scans = divmod(np.arange(-(-count // pitch) * banks)[:, None], banks)
        return rows * pitch + np.arange(pitch), row_scans, count

    def _bits(self, plane: NDArray[np.uint8]) -> NDArray[np.uint8]:
        width, height = self.cell
        dots = np.unpackbits(plane[..., None], axis=2, count=width).reshape(len(plane), -1, 1)
        return (dots * np.uint8(255)).repeat(height, axis=0).repeat(3, axis=2)
