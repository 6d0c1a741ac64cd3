"""Telling areas of one flat colour from the steps of a slow gradient.

Close up, both are runs of equal pixels. They differ in how they end: a flat area at an edge, a
gradient's step at a colour that is barely different. So every colour that forms runs is put to
a vote, in which its area and its hard edges count for flatness and its soft edges against.
"""

import numpy as np
from numpy.typing import NDArray

from vgaquant.pixels import Mask, Rgb8, bands, pack, unpack

_MOST_LINES = 100  # rows, and as many columns, that take part in the vote
_LEAST_AREA = 8  # pixels on those lines, not counting the ends of runs
_SOFT_STEP = 2  # levels
_SOFT_EDGE_VOTES = -48  # so a step wider than 48 pixels is taken to be flat
_HARD_EDGE_VOTES = 12  # so a small shape stays flat though smoothing softens a fifth of its edge


def find_flat_areas(rgb8: Rgb8) -> Mask | None:
    """Return which pixels have a flat colour, or None if there are none."""
    height, width, _ = rgb8.shape
    row_step, column_step = -(-height // _MOST_LINES), -(-width // _MOST_LINES)
    rows, columns = pack(rgb8[::row_step]), pack(rgb8[:, ::column_step]).T

    colors, area = np.unique(
        np.concatenate([_inside_runs(rows), _inside_runs(columns)]), return_counts=True
    )
    colors, area = colors[area >= _LEAST_AREA], area[area >= _LEAST_AREA]
    if not len(colors):
        return None
    colors = colors[area + _edge_votes(rows, colors) + _edge_votes(columns, colors) > 0]
    if not len(colors):
        return None

    flat = np.empty((height, width), bool)
    for band in bands(height, width):
        flat[band] = _among(pack(rgb8[band]), colors)
    return flat


def _inside_runs(lines: NDArray[np.int32]) -> NDArray[np.int32]:
    same = lines[:, 1:] == lines[:, :-1]
    return lines[:, 1:-1][same[:, 1:] & same[:, :-1]]


def _edge_votes(lines: NDArray[np.int32], colors: NDArray[np.int32]) -> NDArray[np.float64]:
    candidate = _among(lines, colors)
    changes = lines[:, 1:] != lines[:, :-1]
    votes = np.zeros(len(colors))
    for side, other_side in ((np.s_[:, 1:], np.s_[:, :-1]), (np.s_[:, :-1], np.s_[:, 1:])):
        edge = changes & candidate[side]
        color, neighbour = lines[side][edge], lines[other_side][edge]
        red, green, blue = np.abs(unpack(color).astype(np.int16) - unpack(neighbour)).T
        soft = np.maximum(np.maximum(red, green), blue) <= _SOFT_STEP
        weights = np.where(soft, _SOFT_EDGE_VOTES, _HARD_EDGE_VOTES)
        votes += np.bincount(colors.searchsorted(color), weights, len(colors))
    return votes


def _among(packed: NDArray[np.int32], colors: NDArray[np.int32]) -> Mask:
    """`np.isin` for sorted `colors`, with a sieve on the low 16 bits that spares most searches."""
    sieve = np.zeros(1 << 16, bool)
    sieve[colors & 0xFFFF] = True
    found = sieve.take(packed & 0xFFFF)
    suspects = packed[found]
    found[found] = colors.take(colors.searchsorted(suspects), mode="clip") == suspects
    return found
