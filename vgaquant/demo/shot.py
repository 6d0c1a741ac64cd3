"""One finished frame, and all that the window draws beside it."""

import copy
from dataclasses import replace
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from vgaquant.demo.stage import Stage
from vgaquant.depth import stored_to_dac6
from vgaquant.driver import load_palette, read_palette
from vgaquant.pixels import Rgb8
from vgaquant.vga import VGA


class Shot:
    """One finished frame. It looks into a copy of the card, so the scene's clock is not moved."""

    def __init__(self, vga: VGA, stage: Stage) -> None:
        self.card = copy.deepcopy(vga)
        log = stage.log.splitlines() if isinstance(stage.log, str) else stage.log
        self.stage = replace(stage, facts=dict(stage.facts), log=list(log))
        self.scan_lines = vga.last_frame(scan_lines=True)
        self.dac = read_palette(self.card)

    @cached_property
    def frame(self) -> Rgb8:
        return self.card.last_frame()

    @cached_property
    def entries(self) -> NDArray[np.uint8]:
        """The DAC entry of each pixel, found by loading a palette that spells the indices."""
        card, index = copy.deepcopy(self.card), np.arange(256)
        load_palette(card, np.column_stack([index & 15, index >> 4, 0 * index]))
        levels = stored_to_dac6(card.frame())
        return (levels[..., 0] | levels[..., 1] << 4).astype(np.uint8)
