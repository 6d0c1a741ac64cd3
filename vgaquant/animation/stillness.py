"""Which pixels stand still, and how firmly each holds on to the entry that it has."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from vgaquant.kernels.types import KEEP, Bytes
from vgaquant.pixels import Mask, Rgb8

NOISE = 2
"""Levels. A pixel that moves no further from one frame to the next is taken to stand still."""

_MOST_DRIFT = 12  # levels; beyond it a pixel is free, so that no fade leaves a ghost


class Stillness(NamedTuple):
    """Attributes: `still` pixels have an entry worth keeping; `drift` is how far they have moved
    in all since they got it."""

    still: Mask
    drift: Bytes

    @classmethod
    def of(cls, now: Rgb8, before: Rgb8, anchors: Rgb8) -> "Stillness":
        """`anchors` are the colours that the pixels had when they last got an entry."""
        drift = _distance(now, anchors)
        return cls((_distance(now, before) <= NOISE) & (drift <= _MOST_DRIFT), drift)

    def without(self, pixels: Mask) -> "Stillness":
        return Stillness(self.still & ~pixels, self.drift)

    @property
    def frozen(self) -> Mask:
        """The still pixels that have not moved at all."""
        return self.still & (self.drift == 0)

    def margins(self, usual: NDArray[np.uint16], flat: Mask) -> NDArray[np.uint16]:
        """Return how much better another entry must be to be taken.

        A flat area passes no error on, so nothing would pull it along: it follows at once.
        """
        margins = usual * (self.still & ~flat)
        return margins | self.frozen * np.uint16(KEEP)


def _distance(first: Rgb8, second: Rgb8) -> Bytes:
    """The largest difference in any channel."""
    differences = np.maximum(first, second) - np.minimum(first, second)
    return np.maximum(np.maximum(differences[..., 0], differences[..., 1]), differences[..., 2])
