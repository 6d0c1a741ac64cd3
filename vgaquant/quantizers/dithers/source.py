"""The picture being quantized: its colours, and which pixels are special."""

from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from vgaquant.kernels.types import Kept
from vgaquant.pixels import LEAST_OPAQUE_ALPHA, Mask, Rgb8, bands, flatten
from vgaquant.quantizers.dithers.flatness import find_flat_areas
from vgaquant.quantizers.dithers.smoothness import find_smooth_areas


class Source:
    """A picture, ready for the kernels.

    Attributes:

        rgb8: (h, w, 3), contiguous. It may be the caller's own array, so nothing writes to it.
        opaque: the pixels that count towards the palette, or None for all.
        held: the pixels that no dither may touch, or None for none.
        kept: the entries that pixels had in the frame before, or None.
    """

    def __init__(self, pixels: NDArray[np.uint8], *, cut_out: bool) -> None:
        self.opaque: Mask | None = None
        self.held: Mask | None = None
        self.kept: Kept | None = None
        if pixels.shape[2] == 4 and cut_out:
            self.opaque = pixels[..., 3] >= LEAST_OPAQUE_ALPHA
            self.held = ~self.opaque
            pixels = pixels[..., :3] * self.opaque[..., None]  # hidden colours sway nothing
        elif pixels.shape[2] == 4:
            pixels = flatten(pixels)
        self.rgb8: Rgb8 = np.ascontiguousarray(pixels)

    def hold(self, pixels: Mask) -> None:
        self.held = pixels if self.held is None else self.held | pixels

    @cached_property
    def held_or_flat(self) -> Mask | None:
        flat = find_flat_areas(self.rgb8)
        if flat is None or self.held is None:
            return self.held if flat is None else flat
        return flat | self.held

    @cached_property
    def smooth(self) -> Mask:
        return find_smooth_areas(self.rgb8)

    @property
    def has_opaque_pixels(self) -> bool:
        return self.opaque is None or bool(self.opaque.any())

    def opaque_pixels(self) -> list[Rgb8]:
        """Return the opaque pixels in reading order, as (n, 3) runs."""
        if self.opaque is None:
            return [self.rgb8.reshape(-1, 3)]
        runs = (self.rgb8[rows][self.opaque[rows]] for rows in bands(*self.opaque.shape))
        return [run for run in runs if len(run)]
