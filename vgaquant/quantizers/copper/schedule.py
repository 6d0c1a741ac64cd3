"""Which colour each entry holds on each row, when a row may change only one.

The entries take turns. With the others held as they are, `kernels.appraise` says what each row
would gain from each of many candidate colours, and Viterbi's algorithm finds the best path
through them that changes only on rows that no other entry has taken. After each pass every colour
is fitted to all the rows of its life.

A change has a price, high at first, so that the first entries leave rows for the others. It also
costs in proportion to what the two colours do on that row: where a busy colour comes or goes,
the grain changes along a straight line.
"""

from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from vgaquant import kernels
from vgaquant.depth import snap
from vgaquant.kernels.types import FLAT, WHOLE_MIX, Bytes, Points
from vgaquant.pixels import Mask, Rgb8, bands
from vgaquant.quantizers.dithers.source import Source
from vgaquant.quantizers.dithers.visibility import VARIANCES, lightness_of, texture
from vgaquant.quantizers.metrics import EYE, Floats, eye_colors, eye_points

_AXES = np.array([1, 0.5, 0.5])  # mixing hides an error of hue better than one of lightness
# A pixel's worth, by the texture around it.
_WORTHS = np.ceil(255 * (1 + VARIANCES / 20) ** -0.6).astype(np.uint8)
_SAMPLE_SETS = 5
_FIRST_PRICE, _LAST_PRICE = 0.5, 0.02  # in what the best candidate gains on a typical row
_PRICE_OF_A_SEAM, _ROWS_OF_A_SEAM = 2.0, 4
_FITTINGS, _FITTING_STEPS, _OVERSHOOT = 2, 6, 1.5
_GRAIN = 1 / 8  # as `kernels.mix` has it
# The R2 sequence of Martin Roberts, in 256ths: even thresholds with no pattern to the eye.
_ACROSS, _DOWN = 193.2487, 145.8791

Lives = NDArray[np.intp]
"""(rows, entries): a number for each run of rows over which an entry keeps its colour."""


class Schedule:
    """A palette for each row. It starts as `colors` on every row; only `movers` may be refitted."""

    def __init__(self, source: Source, colors: Rgb8, movers: int, samples: int) -> None:
        self._points = _placed(source.rgb8)
        self._palettes = np.repeat(_placed(colors)[None], len(source.rgb8), axis=0)
        self._movers = movers
        self._luck = np.random.default_rng(0)
        worths = _WORTHS.take(texture(lightness_of(self._points)))
        worths[source.kinds == FLAT] = _WORTHS[0]  # even at its edge, a flat area hides nothing
        if source.opaque is not None:
            worths *= source.opaque
        row_worths = worths.sum(axis=1, dtype=np.int64)
        self._row_worths = row_worths / row_worths.mean()
        self._samples = [self._sample(worths, samples) for _ in range(_SAMPLE_SETS)]

    def improve(
        self, entries: NDArray[np.intp], pool: Rgb8, candidates: int, passes: int
    ) -> Iterator[None]:
        """Let `entries` change, to colours of the `pool` or of other rows. Yields every pass."""
        offered = placed_pool = _placed(pool)
        for price in np.geomspace(_FIRST_PRICE, _LAST_PRICE, passes):
            for entry in self._luck.permutation(entries):
                self._reroute(entry, self._luck.permutation(offered)[:candidates], price)
            offered = np.concatenate([placed_pool, self._refit()])
            yield

    def lives(self) -> tuple[Lives, Rgb8]:
        """Return the lives, and the colour of each."""
        lives, points = _lives(self._palettes)
        return lives, snap(eye_colors(points[:, :3] / _AXES), 8)

    def dithered(self) -> Bytes:
        """Return an entry for each pixel, drawn from its mixture."""
        height, width, _ = self._points.shape
        down, across = (_DOWN * np.arange(height)) % 256, (_ACROSS * np.arange(width)) % 256
        thresholds = down.astype(np.uint8)[:, None] + across.astype(np.uint8)
        entries = np.zeros((height, width), np.uint8)
        for rows in bands(height, width):
            shares = np.moveaxis(kernels.mix(self._points[rows], self._palettes[rows]), 2, 0).copy()
            left = shares.sum(axis=0, dtype=np.int16) * thresholds[rows] >> 8
            for share in shares:
                left -= share
                entries[rows] += left >= 0
        return entries

    def _sample(self, worths: Bytes, count: int) -> Points:
        """Draw `count` pixels from each row, evenly by their worth."""
        height, width = worths.shape
        running = worths.cumsum(dtype=np.int64)
        ends = running[width - 1 :: width, None]
        lengths = np.diff(ends, axis=0, prepend=0)
        places = (np.arange(count) + self._luck.random((height, count))) / count
        drawn = running.searchsorted(ends - (places * lengths).astype(np.int64))
        return self._points.reshape(-1, 4).take(drawn, axis=0)

    def _next_samples(self) -> Points:
        self._samples.append(self._samples.pop(0))
        return self._samples[0]

    def _reroute(self, entry: int, offered: Points, price: float) -> None:
        others = np.ascontiguousarray(np.delete(self._palettes, entry, axis=1))
        candidates = np.concatenate([_lives(self._palettes[:, [entry]])[1], offered])
        gains = kernels.appraise(self._next_samples(), others, candidates)
        worths = gains * self._row_worths[:, None]
        typical = np.median(worths.max(axis=1)[self._row_worths > 0])
        is_free = _begins(others).sum(axis=1) == 0
        self._palettes[:, entry] = candidates[_best_path(worths, is_free, price * typical)]

    def _refit(self) -> Points:
        """Move each life's colour to where its mixtures cost least. Returns all the colours."""
        lives, points = _lives(self._palettes)
        samples, moves = self._next_samples(), np.arange(len(points)) <= lives[-1, self._movers - 1]

        def by_life(values: Floats) -> Floats:
            worths = values * self._row_worths[:, None]
            return np.asarray(np.bincount(lives.ravel(), worths.ravel()), float)

        for _ in range(_FITTINGS):
            shares = kernels.mix(samples, points[lives]).astype(float)
            by_entry = shares.swapaxes(1, 2)
            together = by_entry @ shares
            uses = together.sum(axis=2)
            wanted = by_entry @ (samples[..., :3] * shares.sum(axis=2, keepdims=True))
            paces = moves * _OVERSHOOT / (by_life(uses) + WHOLE_MIX**2)
            places = points[:, :3].astype(float)
            for _ in range(_FITTING_STEPS):
                shown = np.rint(places)[lives]  # whole, so that any library's product is exact
                misses = (
                    wanted - (1 - _GRAIN) * (together @ shown) - _GRAIN * uses[..., None] * shown
                )
                for axis in range(3):
                    places[:, axis] += paces * by_life(misses[..., axis])
            points[moves, :3] = np.rint(eye_points(eye_colors(places[moves] / _AXES)) * _AXES)
        self._palettes = points[lives]
        return points


def _placed(rgb8: Rgb8) -> Points:
    points = kernels.locate(rgb8.reshape(-1, 3), EYE)
    points[:, 1:3] >>= 1  # `_AXES`
    return points.reshape(*rgb8.shape[:-1], 4)


def _begins(palettes: Points) -> Mask:
    """Where an entry has another colour than on the row above, as all have on the first."""
    packed = np.ascontiguousarray(palettes).view(np.int64)[..., 0]
    return np.diff(packed, axis=0, prepend=-1) != 0


def _lives(palettes: Points) -> tuple[Lives, Points]:
    """Number the lives entry by entry, from the top down. Returns their points too."""
    begins = _begins(palettes).T
    lives = begins.cumsum().reshape(begins.shape).T - 1
    return np.ascontiguousarray(lives), palettes.swapaxes(0, 1)[begins]


def _best_path(gains: Floats, is_free: Mask, price: float) -> NDArray[np.intp]:
    """Choose a candidate for each row of (rows, candidates) gains, changing only on free rows."""
    starts = np.append(0, np.flatnonzero(is_free))
    near = starts[:, None] + np.arange(_ROWS_OF_A_SEAM) - _ROWS_OF_A_SEAM // 2
    seams = _PRICE_OF_A_SEAM * gains.take(near, axis=0, mode="clip").mean(axis=1)
    runs = np.add.reduceat(gains, starts)
    totals, sources, has_changed = runs[0].copy(), [0], np.zeros(runs.shape, bool)
    for run in range(1, len(runs)):
        leaving = totals - seams[run]
        sources.append(source := int(leaving.argmax()))
        arriving = (leaving[source] - price) - seams[run]
        np.less(totals, arriving, out=has_changed[run])
        totals = np.maximum(totals, arriving) + runs[run]
    path = [int(totals.argmax())]
    for run in range(len(runs) - 1, 0, -1):
        path.append(sources[run] if has_changed[run, path[-1]] else path[-1])
    return np.repeat(path[::-1], np.diff(starts, append=len(gains)))
