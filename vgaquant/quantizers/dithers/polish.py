"""`effort="best"`: improving the palette and every pixel together, on the DAC's levels.

A dither decides each pixel once, knowing only those before it, and a palette is chosen before it
is known how it will be mixed. Here both answer to one cost: the squared error in the eye's space,
plus that of ever more blurred copies of it, each weighted down where texture hides it.

Each round sweeps the pixels, giving each the entry that lowers the cost most, and then moves each
entry down the slope that its pixels sum to. In the later rounds the entries settle on the DAC's
levels, a few at a time, so that the others can make up for their rounding.

The sweep is the direct binary search of Analoui and Allebach (1992), for a palette. Searching for
palette and pixels at once is the idea of Puzicha and others (2000).
"""

from collections.abc import Callable
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from vgaquant import kernels
from vgaquant.depth import snap
from vgaquant.kernels.types import CHOICES, FLAT, Bytes, Points
from vgaquant.pixels import Mask, Rgb8, bands, pack
from vgaquant.quantizers.dithers.source import Source
from vgaquant.quantizers.dithers.visibility import UNDER_ONE_PALETTE, weigh
from vgaquant.quantizers.metrics import EYE, Floats, dac_colors_around, eye_colors, eye_points

# Newton's step for one pixel is too long for many that move together, by how much depends on the
# picture. So an entry's pace grows while it keeps its direction, and falls when it turns back.
_FIRST_PACE, _FASTEST_PACE, _SPEEDING, _SLOWING = 0.35, 0.8, 1.3, 0.5
_LONGEST_STEP = 16 * 12
_FLAT_SHARE = 0.25  # of an entry's pixels; with more, it keeps its colour
_WIDEST_BAND = 4096  # pixels counted, so that a band is many rows deep


class Rounds(NamedTuple):
    free: int
    settling: int
    last: int
    """In which only the pixels move."""


_ROUNDS, _ROUNDS_FOR_PIXELS_ALONE = Rounds(8, 6, 2), Rounds(0, 0, 5)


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
    moving = _may_move(source, entries, movers, len(colors))
    palettes = Palettes(colors, moving, dac_bits, np.arange(len(colors))[None])
    rounds = _ROUNDS if moving.any() else _ROUNDS_FOR_PIXELS_ALONE
    movable = _movable(source, entries)
    return search(
        source.rgb8, movable, entries, palettes, rounds, UNDER_ONE_PALETTE, strength, progress
    )


def search(
    rgb8: Rgb8,
    movable: Mask,
    entries: Bytes,
    palettes: "Palettes",
    rounds: Rounds,
    weights: Floats,
    strength: float,
    progress: Callable[[float], object] | None,
) -> Rgb8:
    """Improve the pixels' `entries` in place, and return the palettes' colours."""
    height, width = entries.shape
    coarseness = _typical_error(rgb8, palettes, entries, movable)
    is_grey = all(np.array_equal(rgb8[..., 0], rgb8[..., channel]) for channel in (1, 2))
    parts = list(bands(height, min(width, _WIDEST_BAND)))

    @lru_cache(maxsize=2)  # a large picture's are made afresh, to bound the memory
    def prepared(part: int) -> tuple[Points, Mask, NDArray[np.uint16]]:
        rows = parts[part]
        points = kernels.locate(rgb8[rows].reshape(-1, 3), EYE).reshape(-1, width, 4)
        return points, movable[rows], weigh(points, weights, coarseness, strength)

    for done in range(sum(rounds) if coarseness else 0):
        points = kernels.locate(palettes.colors, EYE)
        choices, pulls = _neighbours(points[palettes.table[0]]), np.zeros((len(points), 2, 3))
        for part, rows in enumerate(parts):
            table = palettes.of(rows)
            found = kernels.sweep(*prepared(part), points[table], choices, entries[rows])
            np.add.at(pulls, table, found.astype(float))
            if progress:
                progress((done + (part + 1) / len(parts)) / sum(rounds))
        if palettes.moving.any():
            palettes.move(pulls[:, 0], pulls[:, 1], is_grey)
            if done >= rounds.free:
                palettes.settle(1 / (rounds.free + rounds.settling - done), pulls[:, 1])
    return palettes.colors


class Palettes:
    """Colours that move freely in the eye's space until they settle on a colour of the DAC.

    `table` says which of them each entry has: on every row alike, (1, entries), or on each.
    """

    def __init__(self, colors: Rgb8, moving: Mask, dac_bits: int, table: NDArray[np.intp]) -> None:
        self.colors, self.moving, self.table = colors.copy(), moving, table
        self._wanted, self._dac_bits = colors.astype(float), dac_bits
        self._paces, self._last_slopes = np.full(colors.shape, _FIRST_PACE), np.zeros(colors.shape)

    def of(self, rows: slice) -> NDArray[np.intp]:
        return self.table if len(self.table) == 1 else self.table[rows]

    def shown(self, entries: Bytes, rows: slice) -> Rgb8:
        return self.colors.take(np.take_along_axis(self.of(rows), entries[rows], axis=1), axis=0)

    def move(self, slopes: Floats, curves: Floats, is_grey: bool) -> None:
        change = np.choose(
            np.sign(slopes * self._last_slopes).astype(int) + 1, [_SLOWING, 1, _SPEEDING]
        )
        self._paces, self._last_slopes = np.minimum(self._paces * change, _FASTEST_PACE), slopes
        steps = np.clip(self._paces * slopes / np.maximum(curves, 1), -_LONGEST_STEP, _LONGEST_STEP)
        self._wanted = eye_colors(eye_points(self._wanted) - steps)
        if is_grey:  # or rounding could push a colour into a tint
            self._wanted[:] = self._wanted.mean(axis=1, keepdims=True)
        self.colors[self.moving] = snap(self._wanted[self.moving], 8)

    def settle(self, share: float, curves: Floats) -> None:
        """Settle those that matter most, each on the nearest colour that no other has."""
        waiting = np.flatnonzero(self.moving)
        waiting = waiting[np.argsort(-curves[waiting, 0], kind="stable")]
        settling = waiting[: int(np.ceil(share * len(waiting)))]
        if self._dac_bits == 6:
            is_one_palette = len(self.table) == 1  # other rows may well have the same colour
            taken = set(pack(self.colors[~self.moving]).tolist()) if is_one_palette else set()
            wanted = snap(self._wanted[settling], 8)
            arounds = dac_colors_around(wanted)
            points = kernels.locate(arounds.reshape(-1, 3), EYE).reshape(-1, 8, 4)
            all_misses = (points - kernels.locate(wanted, EYE)[:, None])[..., :3].astype(float)
            for entry, around, misses in zip(settling, arounds, all_misses, strict=True):
                by_cost = around[np.argsort(misses**2 @ curves[entry], kind="stable")]
                keys = pack(by_cost).tolist()
                place = next((place for place, key in enumerate(keys) if key not in taken), 0)
                self.colors[entry] = by_cost[place]
                if is_one_palette:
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


def _typical_error(rgb8: Rgb8, palettes: Palettes, entries: Bytes, movable: Mask) -> float:
    """The root mean square, in levels, of the pixels that may move. 0 if they are all exact."""
    squares = 0
    for rows in bands(*entries.shape):
        errors = (rgb8[rows].astype(np.int16) - palettes.shown(entries, rows))[movable[rows]]
        squares += int(np.square(errors, dtype=np.int32).sum(dtype=np.int64))
    return float(np.sqrt(squares / max(1, 3 * int(np.count_nonzero(movable)))))


def _neighbours(points: Points) -> Bytes:
    """The nearest other entries to each. A small palette's are repeated to fill the row."""
    places = points.astype(float)
    distances = (places**2).sum(axis=1) - 2 * places @ places.T
    np.fill_diagonal(distances, distances.max() + 1)
    ranked = np.sort(256 * distances + np.arange(len(points)), axis=1)[:, :CHOICES] % 256
    return ranked.take(range(CHOICES), axis=1, mode="wrap").astype(np.uint8, order="C")
