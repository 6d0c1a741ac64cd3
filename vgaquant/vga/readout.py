"""What a card and a view of one both tell: the frames, and where the beam is."""

import numpy as np
from numpy.typing import NDArray

from vgaquant.picture import IndexedPicture
from vgaquant.vga.beam import Beam
from vgaquant.vga.board import Board
from vgaquant.vga.timing import SECOND


class Readout:
    _board: Board
    _beam: Beam

    def frame(self) -> NDArray[np.uint8]:
        """Return a new (height, width, 3) array: the picture if nothing changed from now on."""
        return self._beam.steady_raster().rgb()

    def picture(self) -> IndexedPicture:
        """Return what `frame` shows as DAC indices, with the DAC's 256 entries as the palette.

        The indices have passed the attribute palette and the PEL mask. While the screen is
        switched off, they and the palette are all zero.
        """
        return self._beam.steady_raster().picture()

    def last_frame(self, *, scan_lines: bool = False, border: bool = False) -> NDArray[np.uint8]:
        """Return a new array of what the beam drew in its last whole frame.

        A row of pixels shows as on its first scan line. With `scan_lines`, every scan line is a
        row of the array: 400 of them in mode 13h. With `border`, the overscan surrounds it.
        """
        return self._beam.last_raster.rgb(scan_lines, border)

    def last_indices(self, *, scan_lines: bool = False, border: bool = False) -> NDArray[np.uint8]:
        """Return a new (height, width) array: the DAC entry behind each pixel of `last_frame`."""
        return self._beam.last_raster.indices(scan_lines, border)

    @property
    def scan_line(self) -> int:
        """The scan line that the beam is on; 0 is the top of the picture."""
        return self._beam.line

    @property
    def in_vertical_blank(self) -> bool:
        """Whether the beam has finished one frame and not yet begun the next."""
        return self._beam.between_frames

    @property
    def frames_drawn(self) -> int:
        """How many whole frames the beam has drawn."""
        return self._beam.frames_drawn

    @property
    def time(self) -> float:
        """Seconds on the emulated clock."""
        return self._beam.now / SECOND

    @property
    def refresh_rate(self) -> float:
        """Frames a second, by the present registers."""
        return self._beam.timing.refresh_rate

    @property
    def drawable(self) -> bool:
        """Whether the registers agree on text or graphics. If they do not, the screen is black."""
        return self._board.scanout.drawable

    @property
    def dac_entries(self) -> bytes:
        """The DAC entry that each pixel value shows: 256 of them, or 16 in 16 colours and text."""
        return self._board.scanout.dac_entries
