"""Watching each pixel of a clip, to tell how firmly it should hold on to the entry that it has."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from vgaquant.kernels.types import KEEP
from vgaquant.pixels import Mask, Rgb8

NOISE = 2
"""Levels. A pixel that moves no further from one frame to the next is taken to stand still."""

_MOST_DRIFT = 12  # levels
_FADING_TREND, _MOST_TREND = 9, 13  # levels
_FRAMES_TO_FORGET_A_LEVEL = 5
_FRAMES_TO_SETTLE = 8
_FADING_MARGIN_SHIFT = 3

_Levels = NDArray[np.int16]


class Stillness(NamedTuple):
    """Which pixels have an entry worth keeping. Each of the other masks is a part of `still`.

    Attributes:
        fading: these creep on and on, so they hold only lightly, or they would leave a ghost.
        near: these are within the noise of where they got their entry.
        frozen: and these have not moved at all.
    """

    still: Mask
    fading: Mask
    near: Mask
    frozen: Mask

    def without(self, pixels: Mask) -> "Stillness":
        others = ~pixels
        return Stillness(*(mask & others for mask in self))

    def margins(self, usual: NDArray[np.uint16], flat: Mask) -> NDArray[np.uint16]:
        """Return how much better another entry must be to be taken.

        A flat area is not dithered, so it cannot shimmer, and any stray pixel in it would show.
        """
        margins = usual * self.still >> self.fading * np.uint16(_FADING_MARGIN_SHIFT)
        return ((margins | self.frozen * np.uint16(KEEP)) * ~flat).astype(np.uint16, copy=False)


class MotionHistory:
    """The recent past of every pixel. Colours are kept a channel at a time, which is faster."""

    def __init__(self, first: Rgb8) -> None:
        self.shape, self._frames = first.shape, 0
        self._colors = _planes(first)
        self._drift = np.zeros_like(self._colors)  # since the pixel got its entry
        self._trend = np.zeros_like(self._colors)  # the same, but slowly forgotten instead
        self._rest = np.zeros(first.shape[:2], np.uint8)  # frames without any movement

    def next(self, frame: Rgb8) -> Stillness:
        colors, self._frames = _planes(frame), self._frames + 1
        steps, self._colors = colors - self._colors, colors
        self._drift += steps
        step, drift = _largest(steps), _largest(self._drift)
        is_slow = step <= NOISE

        self._trend += steps
        self._trend *= is_slow
        if self._frames % _FRAMES_TO_FORGET_A_LEVEL == 0:
            self._trend -= np.sign(self._trend)
            self._trend.clip(-_MOST_TREND, _MOST_TREND, out=self._trend)
        self._rest += 1
        self._rest *= step == 0

        # What has crept and come to rest is drawn afresh, once.
        has_settled = (self._rest == _FRAMES_TO_SETTLE) & (drift > 1)
        still = is_slow & (drift <= _MOST_DRIFT) & ~has_settled
        fading = still & (_largest(self._trend) >= _FADING_TREND)
        return Stillness(still, fading, still & (drift <= NOISE), still & (drift == 0))

    def forget_all_but(self, stayed: Mask) -> None:
        """The other pixels have got new entries, for the colours that they have now."""
        self._drift *= stayed


def _planes(rgb8: Rgb8) -> _Levels:
    return rgb8.transpose(2, 0, 1).astype(np.int16, order="C")


def _largest(differences: _Levels) -> _Levels:
    return np.abs(differences).max(axis=0)
