"""Where a picture goes on a screen whose pixels are not square."""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from vgaquant.formats.artwork import Size
from vgaquant.formats.pixel_aspect import MODE_13H, usual_pixel_aspect

FITS = ("contain", "cover", "stretch")


class Placement(NamedTuple):
    """The part of the source in `box` is resized to `inner`, and centred in `outer`."""

    box: tuple[float, float, float, float]
    inner: Size
    outer: Size

    @classmethod
    def of(cls, source: Size, size: Size, fit: str, pixel_aspect: float) -> "Placement":
        (own_width, own_height), (width, height) = source, size
        own_aspect = usual_pixel_aspect(MODE_13H) if source == MODE_13H else 1
        # Above 1, the picture is wider than the space for it.
        excess = own_width * own_aspect / own_height / (width * pixel_aspect / height)
        x = y = 0.0
        if fit == "contain" and source != size:
            width = max(1, round(width * min(1, excess)))
            height = max(1, round(height / max(1, excess)))
        elif fit == "cover" and source != size:
            x, y = own_width * (1 - 1 / max(1, excess)) / 2, own_height * (1 - min(1, excess)) / 2
        return cls((x, y, own_width - x, own_height - y), (width, height), size)

    @property
    def enlarges(self) -> bool:
        """Whether every pixel in the box gets at least one of its own."""
        left, top, right, bottom = self.box
        return self.inner[0] >= right - left - 1e-6 and self.inner[1] >= bottom - top - 1e-6

    @property
    def inside(self) -> tuple[slice, slice]:
        """The rows and columns between the margins."""
        (width, height), (outer_width, outer_height) = self.inner, self.outer
        left, top = (outer_width - width) // 2, (outer_height - height) // 2
        return slice(top, top + height), slice(left, left + width)

    def with_margins(self, inner: NDArray[np.uint8], value: ArrayLike) -> NDArray[np.uint8]:
        """Return a new array of the outer size."""
        if self.inner == self.outer:
            return np.array(inner, order="C")
        canvas = np.empty((*self.outer[::-1], *inner.shape[2:]), np.uint8)
        canvas[0] = value
        canvas[1:] = canvas[0]
        canvas[self.inside] = inner
        return canvas
