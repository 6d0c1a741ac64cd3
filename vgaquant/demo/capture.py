"""One moment of the card and the stage: all that the window draws."""

import copy
from dataclasses import replace
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from PIL import Image

from vgaquant.demo.port_log import Writes
from vgaquant.demo.stage import Stage
from vgaquant.errors import VgaquantError
from vgaquant.picture import IndexedPicture
from vgaquant.pixels import Mask, Rgb8
from vgaquant.vga import VGA
from vgaquant.vga.view import Pixel, View

_SLOWEST_RATE, _FASTEST_RATE = 20, 140  # Hz: nonsense in the CRTC must not hang the window
_DRAWN = {"bordered", "border", "scan_lines", "frame", "indices", "entries_in_use"}


class Outcome(NamedTuple):
    """What a DOS program has printed, and how it ended."""

    output: str = ""
    exit_code: int | None = None
    error: VgaquantError | None = None
    busy: tuple[int, int] = (0, 0)  # per cent of the median frame spent not waiting, and the most


class Capture:
    """It is taken on the scene's thread. Its pictures are worked out when they are asked for."""

    def __init__(
        self,
        vga: VGA,
        stage: Stage,
        outcome: Outcome | None = None,
        *,
        writes: Writes | None = None,
        is_mid_frame: bool = False,
        reads_keys: bool = False,
        wants_mouse: bool = False,
    ) -> None:
        self.card = vga.view()
        log = stage.log.splitlines() if isinstance(stage.log, str) else stage.log
        self.stage = replace(stage, facts=dict(stage.facts), log=list(log), notes=list(stage.notes))
        self.outcome, self.writes = outcome or Outcome(), writes
        self.is_mid_frame, self.reads_keys, self.wants_mouse = is_mid_frame, reads_keys, wants_mouse
        self.seconds = 1 / min(max(vga.refresh_rate, _SLOWEST_RATE), _FASTEST_RATE)

    def without_stage(self) -> "Capture":
        bare = copy.copy(self)
        bare.stage, bare.outcome, bare.wants_mouse = Stage(()), Outcome(), False
        return bare

    def reuse(self, older: "Capture") -> None:
        """Take over the pictures of an older capture, if the beam has drawn the same again."""
        if not (self.is_mid_frame or older.is_mid_frame) and self.card.shows_same_as(older.card):
            vars(self).update({name: vars(older)[name] for name in _DRAWN & vars(older).keys()})

    @cached_property
    def bordered(self) -> Rgb8:
        """Every scan line with the border around it; in mid-frame, new down to the beam."""
        if self.is_mid_frame:
            return self.card.frame_so_far(border=True)
        return self.card.last_frame(scan_lines=True, border=True)

    @cached_property
    def border(self) -> tuple[int, int, int, int]:
        """Its left, top, right and bottom in `bordered`."""
        return self._drawn.border(scan_lines=True)

    @cached_property
    def scan_lines(self) -> Rgb8:
        left, top, right, bottom = self.border
        return self.bordered[top : -bottom or None, left : -right or None]

    @cached_property
    def frame(self) -> Rgb8:
        return self._drawn.last_frame()

    @cached_property
    def indices(self) -> NDArray[np.uint8]:
        return self._drawn.last_indices()

    @cached_property
    def picture(self) -> IndexedPicture:
        return self.card.picture()

    @property
    def dac(self) -> NDArray[np.uint8]:
        return self.card.dac

    @cached_property
    def entries_in_use(self) -> Mask:
        return np.array(Image.fromarray(self.indices).histogram(), bool)

    @property
    def original(self) -> Rgb8 | None:
        """The scene's true-colour picture, if it has the size of the screen."""
        original = self.stage.original
        fits = original is not None and original.shape[:2] == self.indices.shape
        return original if fits else None

    def pixel(self, x: int, line: int) -> Pixel:
        return self._view_of(line).pixel(x, line, scan_lines=True)

    def dac_at(self, x: int, line: int) -> NDArray[np.uint8]:
        """Return the levels that the DAC held as the beam passed a pixel."""
        dots_a_pixel = self.card.horizontal.shown / self.scan_lines.shape[1]
        return self._view_of(line).dac_at(line, int(x * dots_a_pixel))

    @cached_property
    def _drawn(self) -> View:
        """The view whose last frame is the one on the screen."""
        return self.card.finished() if self.is_mid_frame else self.card

    def _view_of(self, line: int) -> View:
        """Below the beam the screen still has the frame before, if that had the same size."""
        if not self.is_mid_frame or line <= self.card.scan_line:
            return self._drawn
        return self.card if self.card.last_indices().shape == self.indices.shape else self._drawn
