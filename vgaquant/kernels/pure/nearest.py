"""Where colours lie, and which palette entry is nearest to each."""

import numpy as np
from numpy.typing import NDArray

from vgaquant.kernels.types import (
    EUCLIDEAN,
    FARTHEST_POINT,
    NO_ENTRY,
    Bytes,
    KeyTable,
    Metric,
    Points,
    Space,
    Target,
)

CHUNK = 1 << 18  # pixels at a time; bounds the memory that a large picture needs
_MOST_DISTANCES = 1 << 16  # at a time; they fit the cache, and BLAS starts no threads for them

Whole = NDArray[np.integer]


def locate(pixels: Bytes, metric: Metric) -> Points:
    """Return the points of (n, 3) pixels: in the space, or under a matrix simply in RGB."""
    points = np.zeros((len(pixels), 4), np.int16)
    for first in range(0, len(pixels), CHUNK):
        chunk, placed = pixels[first : first + CHUNK], points[first : first + CHUNK, :3]
        if isinstance(metric, Space):
            red, green, blue = (metric.light[c].take(chunk[:, c], axis=0) for c in range(3))
            cones = metric.response.take((red + green + blue)[:, :3]).astype(np.int32)
            mixed = (cones @ metric.axes[:, :3].T + 4096) >> 13
            placed[:] = np.clip((mixed + metric.axes[:, 3]).astype(np.int16), 0, FARTHEST_POINT)
        else:
            placed[:] = 16 * chunk.astype(np.int16)
    return points


def distances(first: Bytes, second: Bytes, space: Space) -> NDArray[np.int32]:
    """Return the squared distance between the points of each pair of (n, 3) colours."""
    steps = (locate(first, space) - locate(second, space)).astype(np.int32)
    return np.einsum("nc,nc->n", steps, steps)


def remap(pixels: Bytes, palette: Target) -> Bytes:
    """Return the entry for each of (n, 3) pixels."""
    search = Search(palette)
    indices = np.empty(len(pixels), np.uint8)
    for first in range(0, len(pixels), CHUNK):
        part = slice(first, first + CHUNK)
        indices[part] = search.find_colors(pixels[part])
    return indices


def cell_keys(pixels: Whole, keys: KeyTable) -> NDArray[np.int32]:
    return keys[0].take(pixels[:, 0]) + keys[1].take(pixels[:, 1]) + keys[2].take(pixels[:, 2])


class Search:
    """Finds the entries of (n, 3) points, rounded to a level in RGB or to a quarter in a space."""

    def __init__(self, palette: Target) -> None:
        self._metric, self._lookup = palette.metric, palette.lookup
        self._matrix, self._bits = (
            (EUCLIDEAN, 2) if isinstance(palette.metric, Space) else (palette.metric, 4)
        )
        self.entries = locate(palette.colors, palette.metric)[:, :3].astype(np.int32)
        # |p - e|² = |p|² - 2 p·e + |e|², and |p|² is the same for every entry. The rest is a
        # matrix product of whole numbers below 2**24, which float32 holds exactly.
        entries = self._rounded(self.entries)
        weighted = entries @ self._matrix
        self._terms = np.vstack([-2 * weighted.T, (weighted * entries).sum(axis=1)]).astype(
            np.float32
        )

    def find(self, points: Whole) -> Whole:
        return self._find_rounded(self._rounded(points))

    def find_colors(self, pixels: Whole) -> Whole:
        if isinstance(self._metric, Space):
            return self.find(locate(pixels.astype(np.uint8), self._metric)[:, :3])
        return self._find_rounded(pixels)

    def distances(self, points: Whole, entries: Whole) -> Whole:
        away = self._rounded(points) - self._rounded(self.entries.take(entries, axis=0))
        return np.einsum("nc,nc->n", away @ self._matrix, away)

    def _rounded(self, points: Whole) -> Whole:
        return (points + (1 << self._bits) // 2) >> self._bits

    def _find_rounded(self, places: Whole) -> Whole:
        if self._lookup is None:
            return self._nearest(places)
        found = self._lookup.entries.take(cell_keys(places, self._lookup.keys))
        if (missing := found == NO_ENTRY).any():
            found[missing] = self._nearest(places[missing])
        return found

    def _nearest(self, places: Whole) -> Whole:
        rows, found = np.ones((len(places), 4), np.float32), np.empty(len(places), np.intp)
        rows[:, :3] = places
        step = _MOST_DISTANCES // len(self.entries)
        for first in range(0, len(places), step):
            part = slice(first, first + step)
            (rows[part] @ self._terms).argmin(axis=1, out=found[part])
        return found
