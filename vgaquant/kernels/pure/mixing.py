"""What dithering can make of a row's palette, without dithering.

A colour is shown as a mixture of entries. That costs the square of how far the mixture's mean is
from the colour, plus an eighth of its variance: grain shows less than a wrong shade. The mixture
starts as the nearest entry. Then, three times, the entry that lowers the cost most is blended in,
which is the method of Frank and Wolfe (1956).

Distances are in quarters of a level, so that every product fits 32 bits.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from vgaquant.kernels.types import FARTHEST_POINT, MOST_MIXED, WHOLE_MIX, Bytes, Points

_STEPS, _GRAIN_BITS, _MIX_BITS = 3, 3, 6
_SAMPLES_AT_ONCE = 1 << 10  # so that the arrays stay in the cache

_Ints = NDArray[np.int32]


class _Mixtures(NamedTuple):
    """Colours are (3, rows, 1, samples), so that entries can lie along the axis of length 1."""

    wanted: _Ints
    mean: _Ints
    variance: _Ints
    shares: _Ints
    """(rows, entries, samples)"""


def mix(samples: Points, palettes: Points) -> Bytes:
    """Mix (h, n, 4) samples from the (h, m, 4) palettes of their rows, of at most 16 entries.

    Returns (h, n, m) shares, which sum to about `WHOLE_MIX`.
    """
    shares = np.empty((*samples.shape[:2], palettes.shape[1]), np.uint8)
    for rows, mixtures in _mixtures(samples, palettes):
        shares[rows] = mixtures.shares.swapaxes(1, 2)
    return shares


def appraise(samples: Points, palettes: Points, candidates: Points) -> NDArray[np.int64]:
    """Return (h, k): what each row's samples would save if one of (k, 4) colours joined in."""
    gains = np.empty((len(samples), len(candidates)), np.int64)
    offered = _quarters(candidates[None])[..., None]
    for rows, mixtures in _mixtures(samples, palettes):
        gains[rows] = _offer(mixtures, offered)[1].sum(axis=2, dtype=np.int64)
    return gains


def _quarters(points: Points) -> _Ints:
    axes = np.moveaxis(points[..., :3], -1, 0)
    return np.clip(axes.astype(np.int32, order="C"), 0, FARTHEST_POINT) >> 2


def _mixtures(samples: Points, palettes: Points) -> Iterator[tuple[slice, _Mixtures]]:
    step = max(1, _SAMPLES_AT_ONCE // max(1, samples.shape[1]))
    numbers = np.arange(palettes.shape[1], dtype=np.int32)[:, None]
    for top in range(0, len(samples), step):
        rows = slice(top, top + step)
        wanted, entries = _quarters(samples[rows])[:, :, None], _quarters(palettes[rows])[..., None]
        nearest = _dot(entries - wanted, entries - wanted).argmin(axis=1, keepdims=True)
        mean = np.take_along_axis(entries, nearest[None], axis=2)
        shares = np.int32(WHOLE_MIX) * (numbers == nearest)
        mixtures = _Mixtures(wanted, mean, np.zeros_like(mean[0]), shares)
        for _ in range(_STEPS):
            scores = MOST_MIXED * _offer(mixtures, entries)[1] + numbers
            best = scores.max(axis=1, keepdims=True) % MOST_MIXED
            added = np.take_along_axis(entries, best[None], axis=2)
            mixtures = _blended(mixtures, added, numbers == best)
        yield rows, mixtures


def _offer(mixtures: _Mixtures, colors: _Ints) -> tuple[_Ints, _Ints, _Ints]:
    """Return the best share for each colour, what it gains, and its distance from the mean."""
    away = colors - mixtures.mean
    distance = _dot(away, away)
    slope = 2 * _dot(away, mixtures.wanted - mixtures.mean)
    slope -= (distance - mixtures.variance) >> _GRAIN_BITS
    curve = distance - (distance >> _GRAIN_BITS) + 1
    slope = np.minimum(np.maximum(slope, 0), 2 * curve)
    # No vector unit divides integers. This division has one right answer on every machine.
    share = np.divide(slope * (WHOLE_MIX // 2), curve, dtype=np.float32).astype(np.int32)
    return share, share * (slope - (share * curve >> _MIX_BITS)) >> _MIX_BITS, distance


def _blended(mixtures: _Mixtures, added: _Ints, is_added: NDArray[np.bool_]) -> _Mixtures:
    share, _, distance = _offer(mixtures, added)
    rest, half = WHOLE_MIX - share, WHOLE_MIX // 2
    return _Mixtures(
        mixtures.wanted,
        mixtures.mean + ((share * (added - mixtures.mean) + half) >> _MIX_BITS),
        rest * (mixtures.variance + (share * distance >> _MIX_BITS)) >> _MIX_BITS,
        ((mixtures.shares * rest + half) >> _MIX_BITS) + share * is_added,
    )


def _dot(first: _Ints, second: _Ints) -> _Ints:
    return first[0] * second[0] + first[1] * second[1] + first[2] * second[2]
