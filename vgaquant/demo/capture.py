"""One finished frame, and all that the window draws beside it."""

import copy
from contextlib import suppress
from dataclasses import replace
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from PIL import Image

from vgaquant.demo.stage import Stage
from vgaquant.driver import read_palette
from vgaquant.errors import DacMisuseError, VgaquantError
from vgaquant.picture import IndexedPicture
from vgaquant.pixels import Mask, Rgb8
from vgaquant.vga import VGA, ports

_SLOWEST_RATE, _FASTEST_RATE = 20, 140  # Hz: nonsense in the CRTC must not hang the window


class Outcome(NamedTuple):
    """What a DOS program has had to say so far."""

    output: str = ""
    exit_code: int | None = None
    error: VgaquantError | None = None


class Capture:
    """It looks into a copy of the card, so the clock is not moved, and only when it is asked."""

    def __init__(self, vga: VGA, stage: Stage, outcome: Outcome | None = None) -> None:
        self.card = copy.deepcopy(vga)
        log = stage.log.splitlines() if isinstance(stage.log, str) else stage.log
        self.stage = replace(stage, facts=dict(stage.facts), log=list(log), notes=list(stage.notes))
        self.outcome = outcome or Outcome()
        self.seconds = 1 / min(max(vga.refresh_rate, _SLOWEST_RATE), _FASTEST_RATE)

    @cached_property
    def scan_lines(self) -> Rgb8:
        return self.card.last_frame(scan_lines=True)

    @cached_property
    def frame(self) -> Rgb8:
        return self.card.last_frame()

    @cached_property
    def picture(self) -> IndexedPicture:
        return self.card.picture()

    @cached_property
    def dac(self) -> NDArray[np.uint8]:
        with suppress(DacMisuseError):  # a frame may end between a program's red and its blue
            self.card.outb(ports.DAC_READ_INDEX, 0)
        return read_palette(self.card)

    @cached_property
    def entries_in_use(self) -> Mask:
        return np.array(Image.fromarray(self.card.last_indices()).histogram(), bool)
