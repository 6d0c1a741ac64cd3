"""The picture being quantized: its colours, and which pixels are special."""

from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from vgaquant import kernels
from vgaquant.kernels.types import Bytes, Kept
from vgaquant.pixels import LEAST_OPAQUE_ALPHA, Mask, Rgb8, bands, flatten


class Source:
    """A picture, ready for the kernels.

    Attributes:

        rgb8: (h, w, 3), contiguous. It may be the caller's own array, so nothing writes to it.
        opaque: the pixels that count towards the palette, or None for all.
        held: the pixels that no dither may touch, or None for none.
        exact: the fixed index that has each pixel's very colour or -1, or None for none.
        kept: the entries that pixels had in the frame before, or None.
    """

    def __init__(self, pixels: NDArray[np.uint8], *, cut_out: bool) -> None:
        self.opaque: Mask | None = None
        self.held: Mask | None = None
        self.exact: NDArray[np.int16] | None = None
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

    def with_held(self, indices: Bytes, transparent: int | None) -> Bytes:
        """Give the exact and the clear pixels their indices, in place."""
        if self.exact is not None:
            np.copyto(indices, self.exact, casting="unsafe", where=self.exact >= 0)
        if transparent is not None and self.opaque is not None:
            indices[~self.opaque] = transparent
        return indices

    @cached_property
    def kinds(self) -> Bytes:
        """Whether each pixel is `DETAIL`, `SMOOTH` or `FLAT`."""
        return kernels.survey(self.rgb8)

    @property
    def has_opaque_pixels(self) -> bool:
        return self.opaque is None or bool(self.opaque.any())

    def opaque_pixels(self) -> list[Rgb8]:
        """Return the opaque pixels in reading order, as (n, 3) runs."""
        if self.opaque is None:
            return [self.rgb8.reshape(-1, 3)]
        runs = (self.rgb8[rows][self.opaque[rows]] for rows in bands(*self.opaque.shape))
        return [run for run in runs if len(run)]
