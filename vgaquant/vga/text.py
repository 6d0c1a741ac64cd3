"""The character generator: codes in plane 0, attributes in plane 1 and glyphs in plane 2.

Sources: FreeVGA; for the blink rates and the ninth dot, the behaviour of DOSBox-X and 86Box.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from vgaquant.vga.attribute import AttributeController
from vgaquant.vga.crtc import Crtc
from vgaquant.vga.memory import VideoMemory
from vgaquant.vga.sequencer import Sequencer, font_address
from vgaquant.vga.shifters import DOTS_OF_BYTE

GLYPH_STRIDE = 32
FONT_PLANE = 2

# Frames shown, and then as many hidden.
_CURSOR_FRAMES, _BLINK_FRAMES = 8, 16

_GLYPH_PLACES = 4 * GLYPH_STRIDE * np.arange(256)
_ARE_LINES = np.isin(np.arange(256), range(0xC0, 0xE0))
_EVERY_DOT = np.uint64(0x0101_0101_0101_0101)


@dataclass
class CharacterGenerator:
    sequencer: Sequencer
    crtc: Crtc
    attribute: AttributeController
    memory: VideoMemory

    def dots(
        self,
        words: NDArray[np.uint32],
        row_scans: NDArray[np.intp],
        is_cursor: NDArray[np.bool_] | None,
        frame: int,
    ) -> NDArray[np.uint8]:
        """Return the colours along each row scan, given its (rows, columns) of words."""
        planes = words.view(np.uint8)
        codes, attributes = planes[:, 0::4].copy(), planes[:, 1::4].copy()
        foreground, background = attributes & 0x0F, attributes >> 4

        first_font, second_font = map(font_address, self.sequencer.font_blocks)
        places = _GLYPH_PLACES.take(codes) + (4 * (first_font + row_scans) + FONT_PLANE)
        if first_font != second_font:
            places += 4 * (second_font - first_font) * (foreground > 7)
        bits = np.frombuffer(self.memory.bytes, np.uint8).take(places)
        ninth = bits & _ARE_LINES.take(codes) & self.attribute.line_graphics

        def paint(cells: NDArray[np.bool_], lit: bool) -> None:
            bits[cells], ninth[cells] = 0xFF * lit, lit

        if (is_underline := row_scans == self.crtc.underline_row).any():
            paint(is_underline & (attributes & 0x77 == 0x01), True)
        if self.attribute.blinks:
            background &= 0x07
            if frame // _BLINK_FRAMES % 2:
                paint(attributes >= 0x80, False)
        if is_cursor is not None and not frame // _CURSOR_FRAMES % 2 and is_cursor.any():
            paint(self._cursor_dots(is_cursor, row_scans), True)

        contrast = foreground ^ background
        columns = DOTS_OF_BYTE.take(bits) * contrast ^ _EVERY_DOT * background
        if self.sequencer.character_width == 8:
            return columns.view(np.uint8)
        wide = np.empty(bits.shape, [("eight", np.uint64), ("ninth", np.uint8)])
        wide["eight"], wide["ninth"] = columns, ninth * contrast ^ background
        return wide.view(np.uint8)

    def _cursor_dots(
        self, is_cursor: NDArray[np.bool_], row_scans: NDArray[np.intp]
    ) -> NDArray[np.bool_]:
        rows = self.crtc.cursor_rows
        skewed = np.pad(is_cursor, ((0, 0), (self.crtc.cursor_skew, 0)))[:, : is_cursor.shape[1]]
        return skewed & (rows.start <= row_scans) & (row_scans < rows.stop)
