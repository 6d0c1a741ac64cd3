"""`effort="best"`: improving the palette and every pixel together, on the DAC's levels.

A dither decides each pixel once, knowing only those before it, and a palette is chosen before it
is known how it will be mixed. Here both answer to one cost: the squared error in the eye's space,
plus that of three ever more blurred copies of it, each weighted down where texture hides it.

Each round sweeps the pixels, giving each the entry that lowers the cost most, and then moves each
entry down the slope that its pixels sum to. In the later rounds the entries settle on the DAC's
levels, a few at a time, so that the others can make up for their rounding.

The sweep is the direct binary search of Analoui and Allebach (1992), for a palette. Searching for
palette and pixels at once is the idea of Puzicha and others (2000).
"""

from collections.abc import Callable
from functools import lru_cache

import numpy as np
from numpy.typing import NDArray

from vgaquant import kernels
from vgaquant.depth import snap
from vgaquant.kernels.types import CHOICES, FLAT, Bytes, Points
from vgaquant.pixels import Mask, Rgb8, bands, pack
from vgaquant.quantizers.dithers.source import Source
from vgaquant.quantizers.dithers.visibility import weigh
from vgaquant.quantizers.metrics import EYE, Floats, dac_colors_around, eye_colors, eye_points

_FREE_ROUNDS, _SETTLING_ROUNDS, _LAST_ROUNDS = 8, 6, 2
_ROUNDS_FOR_PIXELS_ALONE = 5
# Newton's step for one pixel is too long for many that move together, by how much depends on the
# picture. So an entry's pace grows while it keeps its direction, and falls when it turns back.
_FIRST_PACE, _FASTEST_PACE, _SPEEDING, _SLOWING = 0.35, 0.8, 1.3, 0.5
_LONGEST_STEP = 16 * 12
_FLAT_SHARE = 0.25  # of an entry's pixels; with more, it keeps its colour
_WIDEST_BAND = 4096  # pixels counted, so that a band is many rows deep


def polish(
    source: Source,
    colors: Rgb8,
    entries: Bytes,
    *,
    movers: int,
    dac_bits: int,
    strength: float,
    progress: Callable[[float], object] | None,
) -> Rgb8:
    """Improve the pixels' `entries` in place. Returns `colors`, the first `movers` improved too."""
    height, width = entries.shape
    movable = _movable(source, entries)
    palette = _Palette(colors, _may_move(source, entries, movers, len(colors)), dac_bits)
    coarseness = _typical_error(source.rgb8, colors, entries, movable)
    parts = list(bands(height, min(width, _WIDEST_BAND)))

    @lru_cache(maxsize=2)  # a large picture's are made afresh, to bound the memory
    def prepared(part: int) -> tuple[Points, Mask, NDArray[np.uint16]]:
        rows = parts[part]
        points = kernels.locate(source.rgb8[rows].reshape(-1, 3), EYE).reshape(-1, width, 4)
        return points, movable[rows], weigh(points, coarseness, strength)

    moving_rounds = _FREE_ROUNDS + _SETTLING_ROUNDS
    rounds = moving_rounds + _LAST_ROUNDS if palette.moving.any() else _ROUNDS_FOR_PIXELS_ALONE
    for done in range(rounds if coarseness else 0):
        points = kernels.locate(palette.colors, EYE)
        choices, pulls = _neighbours(points), np.zeros((len(colors), 2, 3))
        for part, rows in enumerate(parts):
            pulls += kernels.sweep(*prepared(part), points, choices, entries[rows])
            if progress:
                progress((done + (part + 1) / len(parts)) / rounds)
        if palette.moving.any():
            palette.move(*pulls.swapaxes(0, 1))
            if done >= _FREE_ROUNDS:
                palette.settle(1 / (moving_rounds - done), pulls[:, 1])
    return palette.colors


class _Palette:
    """Entries that move freely in the eye's space until they settle on a colour of the DAC."""

    def __init__(self, colors: Rgb8, moving: Mask, dac_bits: int) -> None:
        self.colors, self.moving = colors.copy(), moving
        self._wanted, self._dac_bits = colors.astype(float), dac_bits
        self._paces, self._last_slopes = np.full(colors.shape, _FIRST_PACE), np.zeros(colors.shape)

    def move(self, slopes: Floats, curves: Floats) -> None:
        change = np.choose(
            np.sign(slopes * self._last_slopes).astype(int) + 1, [_SLOWING, 1, _SPEEDING]
        )
        self._paces, self._last_slopes = np.minimum(self._paces * change, _FASTEST_PACE), slopes
        steps = np.clip(self._paces * slopes / np.maximum(curves, 1), -_LONGEST_STEP, _LONGEST_STEP)
        self._wanted = eye_colors(eye_points(self._wanted) - steps)
        self.colors[self.moving] = snap(self._wanted[self.moving], 8)

    def settle(self, share: float, curves: Floats) -> None:
        """Settle those that matter most, each on the nearest colour that no other has."""
        waiting = np.flatnonzero(self.moving)
        waiting = waiting[np.argsort(-curves[waiting, 0], kind="stable")]
        settling = waiting[: int(np.ceil(share * len(waiting)))]
        if self._dac_bits == 6:
            taken = set(pack(self.colors[~self.moving]).tolist())
            for entry, around, misses in zip(
                settling, *dac_colors_around(self._wanted[settling]), strict=True
            ):
                by_cost = around[np.argsort(misses**2 @ curves[entry], kind="stable")]
                keys = pack(by_cost).tolist()
                place = next((place for place, key in enumerate(keys) if key not in taken), 0)
                self.colors[entry] = by_cost[place]
                taken.add(keys[place])
        self.moving[settling] = False


def _movable(source: Source, entries: Bytes) -> Mask:
    still = source.kinds == FLAT
    if source.held is not None:
        still |= source.held
    if source.kept is not None:
        still |= (source.kept.margins > 0) & (source.kept.entries == entries)
    return ~still


def _may_move(source: Source, entries: Bytes, movers: int, count: int) -> Mask:
    uses, flat_uses = np.zeros((2, count))
    for rows in bands(*entries.shape):
        seen = ... if source.held is None else ~source.held[rows]
        used, kinds = entries[rows][seen].ravel(), source.kinds[rows][seen].ravel()
        uses += np.bincount(used, minlength=count)
        flat_uses += np.bincount(used, kinds == FLAT, count)
    return (np.arange(count) < movers) & (flat_uses <= _FLAT_SHARE * uses)


def _typical_error(rgb8: Rgb8, colors: Rgb8, entries: Bytes, movable: Mask) -> float:
    """The root mean square, in levels, of the pixels that may move. 0 if they are all exact."""
    squares = 0
    for rows in bands(*entries.shape):
        errors = (rgb8[rows].astype(np.int16) - colors.take(entries[rows], axis=0))[movable[rows]]
        squares += int(np.square(errors, dtype=np.int32).sum(dtype=np.int64))
    return float(np.sqrt(squares / max(1, 3 * int(np.count_nonzero(movable)))))


def _neighbours(points: Points) -> Bytes:
    """The nearest other entries to each. A small palette's are repeated to fill the row."""
    places = points.astype(float)
    distances = (places**2).sum(axis=1) - 2 * places @ places.T
    np.fill_diagonal(distances, distances.max() + 1)
    ranked = np.sort(256 * distances + np.arange(len(points)), axis=1)[:, :CHOICES] % 256
    return ranked.take(range(CHOICES), axis=1, mode="wrap").astype(np.uint8, order="C")
