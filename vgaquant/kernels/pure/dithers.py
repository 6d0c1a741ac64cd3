"""Error diffusion and ordered dither."""

import numpy as np

from vgaquant.kernels.pure.nearest import CHUNK, Search, locate
from vgaquant.kernels.types import (
    FARTHEST_POINT,
    KEEP,
    WHOLE_SHARE,
    Bytes,
    Kept,
    Moments,
    Target,
    Weights,
)

_LIGHTNESS = np.array([3, 6, 1], np.int32)


def diffuse(
    rgb8: Bytes,
    palette: Target,
    shares: Bytes,
    weights: Weights,
    cap: int,
    kept: Kept | None = None,
    totals: Moments | None = None,
    hue_share: int = WHOLE_SHARE,
) -> Bytes:
    """Map (h, w, 3) pixels row by row, left to right, passing each one's error on.

    Errors are kept in sixteenths of a level, and limited in each channel to `cap`. `shares` are
    the 128ths of it that each pixel passes on; a pixel whose share is 0 takes none either. The
    second and third axes pass on `hue_share` 128ths of that share. To `totals` are added each
    entry's pixels, and the limited errors of those that have a share.

    A pixel depends only on pixels with a smaller x + 2y, so each such diagonal is one step.
    """
    height, width = shares.shape
    points = locate(rgb8.reshape(-1, 3), palette.metric)
    share_of = (np.outer(range(256), [WHOLE_SHARE, hue_share, hue_share]) + 127).astype(
        np.int32
    ) >> 7
    search = Search(palette)
    right, below_left, below, below_right = weights
    indices = np.empty(height * width, np.uint8)
    # The errors of the last three diagonals. Row y is at y + 1, below a row of zeros.
    last, second, third = np.zeros((3, height + 1, 3), np.int32)
    row_offsets = (width - 2) * np.arange(height)

    for diagonal in range(width + 2 * height - 2):
        top, bottom = max(0, (diagonal - width + 2) // 2), min(height, diagonal // 2 + 1)
        here, above = slice(top + 1, bottom + 1), slice(top, bottom)
        places = diagonal + row_offsets[above]
        share = share_of.take(shares.take(places), axis=0)
        carried = right * last[here] + below_left * last[above]
        carried += below * second[above] + below_right * third[above] + 128
        wanted = (carried >> 8) * (share > 0) + points.take(places, axis=0)[:, :3]
        wanted = np.minimum(np.maximum(wanted, 0), FARTHEST_POINT)
        found = search.find(wanted)
        if kept is not None:
            entries, margins = kept.entries.take(places), kept.margins.take(places)
            entries = np.where(margins > 0, entries, found)
            loss = search.distances(wanted, entries) - search.distances(wanted, found)
            found = np.where((loss < margins) | (margins == KEEP), entries, found)
        indices[places] = found

        last, second, third = third, last, second
        last[max(0, top - 1) : top + 1] = 0  # rows that have run off the right edge
        error = np.minimum(np.maximum(wanted - search.entries.take(found, axis=0), -cap), cap)
        last[here] = (error * share + 64) >> 7
        if totals is not None:
            np.add.at(totals[:, 0], found, 1)
            np.add.at(totals[:, 1:], found, error * (share > 0))
    return indices.reshape(height, width)


def pattern(
    pixels: Bytes, palette: Target, thresholds: Bytes, spacing: Bytes, strength: int
) -> Bytes:
    """Map (n, 3) pixels, each by itself, so that even thresholds of 0..255 mix their colours.

    A colour is mixed from its own entry and a partner: the entry of a point further out in the
    same direction, about as far as its own entry's `spacing`. The partner's share is how far
    the colour lies towards it, times `strength` / 256. Low thresholds take the lighter of the
    two, so the pattern runs on unbroken where they swap roles.
    """
    find, entries = Search(palette).find_colors, palette.colors.astype(np.int32)
    indices = np.empty(len(pixels), np.uint8)
    for first in range(0, len(pixels), CHUNK):
        part = slice(first, first + CHUNK)
        own = find(pixels[part])
        entry = entries.take(own, axis=0)
        away = pixels[part] - entry
        red, green, blue = np.abs(away).T
        distance = np.maximum(np.maximum(red, green), np.maximum(blue, 1))
        # From 2 to 8 times as far out: a partner beyond that would show as stray dots.
        sixteenths = np.clip(16 * spacing.take(own).astype(np.int32) // distance, 32, 128)
        partner = find(np.clip(entry + ((away * sixteenths[:, None] + 8) >> 4), 0, 255))

        step = entries.take(partner, axis=0) - entry
        threshold = np.where(step @ _LIGHTNESS > 0, thresholds[part], 255 - thresholds[part])
        towards, length = np.einsum("nc,nc->n", away, step), np.einsum("nc,nc->n", step, step)
        indices[part] = np.where(threshold * length < strength * towards, partner, own)
    return indices
