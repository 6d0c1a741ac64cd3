"""Mending stray pixels: lone dots of a colour that the picture has nowhere near.

With few colours, a dither now and then reaches for a distant entry to put a tint right, and the
eye sees a yellow dot on red. But where no entry is near, such dots are all that carries the
colour. So each is priced by what it would cost to replace, in the plain and the blurred error,
and the cheapest go first, within a budget for the picture.
"""

import numpy as np
from numpy.typing import NDArray

from vgaquant import kernels
from vgaquant.kernels.types import Bytes
from vgaquant.pixels import Mask, Rgb8, bands, pack
from vgaquant.quantizers.metrics import EYE, Floats

MOST_COLORS = 64  # with more, strays are too rare to be worth the search

_FAR = 64  # levels
_MOST_MATES = 1
_BUDGET = 0.7  # for each pixel of the picture; about a third of a point of SSIMULACRA2
_ROUNDS = 2  # to mend one dot can leave its neighbour alone
_MOST_AT_ONCE = 4096
# How the errors of the 5x5 around a pixel act on the cost of its own, along the eye's axes.
_NEAR = np.indices((5, 5)).reshape(2, -1) - 2
_MIDDLE = 12
_COUPLING = np.exp(-np.square(_NEAR).sum(axis=0) / 8)[:, None] * [0.5, 0.15, 0.15]
_COUPLING[_MIDDLE] += [0.7, 0.5, 0.5]
_CALM, _MASKING = 40.0, 0.3  # as in `visibility`
_BESIDE = np.indices((3, 3)).reshape(2, -1) - 1

_Places = NDArray[np.intp]


def mend(rgb8: Rgb8, palettes: Rgb8, entries: Bytes, held: Mask | None) -> None:
    """Give stray pixels entries that are not, in place. `palettes` are (1 or height, n, 3).

    A pixel is stray if it is more than 64, in some channel, from every source pixel of its 3x3,
    and at most one neighbour has its colour.
    """
    picture = _Picture(rgb8, palettes, entries)
    for rows in bands(*entries.shape):
        budget, foreign = _BUDGET * entries[rows].size, picture.foreign(rows, held)
        for _ in range(_ROUNDS):
            strays = foreign[picture.are_alone(foreign)]
            if not len(strays):
                break
            parts = np.array_split(strays, -(-len(strays) // _MOST_AT_ONCE))
            costs = np.concatenate([picture.costs_of_entries(part) for part in parts])
            order = costs.min(axis=1).argsort(kind="stable")
            spent = np.maximum(costs.min(axis=1)[order], 0).cumsum()
            mended = order[spent <= budget]
            entries.flat[strays[mended]] = costs[mended].argmin(axis=1)
            if len(mended) < len(strays):
                break
            budget, foreign = budget - spent[-1], np.setdiff1d(foreign, strays, assume_unique=True)


class _Picture:
    """Source and shown colours, at places counted along the rows."""

    def __init__(self, rgb8: Rgb8, palettes: Rgb8, entries: Bytes) -> None:
        self._height, self._width = entries.shape
        self._source, self._entries = rgb8.reshape(-1, 3), entries
        self._colors, self._count = np.ascontiguousarray(palettes).reshape(-1, 3), palettes.shape[1]
        self._firsts = self._count * (np.arange(self._height) % len(palettes))
        self._points = _points(self._colors)

    def foreign(self, rows: slice, held: Mask | None) -> _Places:
        """Return the pixels that are far from every source pixel of their 3x3."""
        first = rows.start * self._width
        shown = self._colors.take((self._firsts[rows, None] + self._entries[rows]).ravel(), axis=0)
        is_far = _are_far(shown, self._source[first : first + len(shown)])
        suspects = np.flatnonzero(is_far if held is None else is_far & ~held[rows].ravel())
        around = self._source.take(self._around(first + suspects, _BESIDE), axis=0)
        return first + suspects[_are_far(shown[suspects, None], around).all(axis=1)]

    def are_alone(self, places: _Places) -> Mask:
        around = self._around(places, _BESIDE)
        is_inside = around == places[:, None] + [self._width, 1] @ _BESIDE
        keys = pack(self._colors).take(self._numbers(around))
        alike = is_inside & (keys == pack(self._colors).take(self._numbers(places))[:, None])
        return np.less_equal(alike.sum(axis=1), 1 + _MOST_MATES)

    def costs_of_entries(self, places: _Places) -> Floats:
        """Return what a change to each entry would cost. One that is as far is out of reach."""
        near = self._around(places, _NEAR)
        wanted = _points(self._source.take(near, axis=0))
        shown = self._points.take(self._numbers(near), axis=0)
        options = self._firsts[places // self._width, None] + np.arange(self._count)
        steps = self._points.take(options, axis=0) - shown[:, _MIDDLE, None]
        slopes = ((shown - wanted) * _COUPLING).sum(axis=1, keepdims=True)
        costs = (steps * (2 * slopes + _COUPLING[_MIDDLE] * steps)).sum(axis=2)
        costs *= (1 + wanted[..., :1].var(axis=1) / _CALM) ** -_MASKING
        around = self._source.take(self._around(places, _BESIDE), axis=0)
        is_far = _are_far(self._colors.take(options, axis=0)[:, :, None], around[:, None])
        return np.where(is_far.all(axis=2), np.inf, costs)

    def _around(self, places: _Places, offsets: _Places) -> _Places:
        rows, columns = np.divmod(places[:, None], self._width)
        rows = np.clip(rows + offsets[0], 0, self._height - 1)
        return rows * self._width + np.clip(columns + offsets[1], 0, self._width - 1)

    def _numbers(self, places: _Places) -> _Places:
        return self._firsts.take(places // self._width) + self._entries.take(places)


def _points(rgb8: Rgb8) -> Floats:
    return kernels.locate(rgb8.reshape(-1, 3), EYE)[:, :3].reshape(rgb8.shape) / 16


def _are_far(first: Rgb8, second: Rgb8) -> Mask:
    is_far = np.maximum(first, second) - np.minimum(first, second) > _FAR
    return is_far[..., 0] | is_far[..., 1] | is_far[..., 2]
