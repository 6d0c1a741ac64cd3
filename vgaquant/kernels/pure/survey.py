"""Telling flat areas, clean gradients and detail apart.

Close up, a flat area and the step of a slow gradient are both runs of equal pixels. They differ in
how they end: a flat area at an edge, a gradient's step at a colour that is barely different. So
every colour that forms runs is put to a vote, in which its area and its hard edges count for
flatness and its soft edges against.
"""

import numpy as np
from numpy.typing import NDArray

from vgaquant.kernels.types import FLAT, Bytes
from vgaquant.pixels import Mask, Rgb8, bands, pack, unpack

_MOST_LINES = 100  # rows, and as many columns, that take part in the vote
_LEAST_AREA = 8  # pixels on those lines, not counting the ends of runs
_SOFT_STEP = 2  # levels
_SOFT_EDGE_VOTES = -48  # so a step wider than 48 pixels is taken to be flat
_HARD_EDGE_VOTES = 12  # so a small shape stays flat though smoothing softens a fifth of its edge
_MOST_BEND = 4  # in the sum of the channels; rounding to 8 bits alone can make 3


def survey(rgb8: Rgb8) -> Bytes:
    """Return the kind of each of (h, w, 3) pixels: `DETAIL`, `SMOOTH` or `FLAT`."""
    kinds = _smooth_areas(rgb8).view(np.uint8)
    if len(colors := _flat_colors(rgb8)):
        for band in bands(*kinds.shape):
            kinds[band][_among(pack(rgb8[band]), colors)] = FLAT
    return kinds


def _smooth_areas(rgb8: Rgb8) -> Mask:
    """Return the pixels that lie on a straight ramp between their neighbours, both ways."""
    height, width, _ = rgb8.shape
    smooth = np.ones((height, width), bool)
    for rows in bands(height, width):
        top = max(0, rows.start - 1)
        part = rgb8[top : rows.stop + 1]
        sums = part[..., 0].astype(np.int16) + part[..., 1] + part[..., 2]
        bends_across, bends_down = np.diff(sums, 2, axis=1), np.diff(sums, 2, axis=0)
        smooth[top : top + len(sums), 1:-1] &= np.abs(bends_across) <= _MOST_BEND
        smooth[top + 1 : top + 1 + len(bends_down)] &= np.abs(bends_down) <= _MOST_BEND
    return smooth


def _flat_colors(rgb8: Rgb8) -> NDArray[np.int32]:
    height, width, _ = rgb8.shape
    row_step, column_step = -(-height // _MOST_LINES), -(-width // _MOST_LINES)
    rows, columns = pack(rgb8[::row_step]), pack(rgb8[:, ::column_step]).T

    colors, area = np.unique(
        np.concatenate([_inside_runs(rows), _inside_runs(columns)]), return_counts=True
    )
    colors, area = colors[area >= _LEAST_AREA], area[area >= _LEAST_AREA]
    return colors[area + _edge_votes(rows, colors) + _edge_votes(columns, colors) > 0]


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
