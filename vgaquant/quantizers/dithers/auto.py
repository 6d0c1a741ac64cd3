"""The default dither: error diffusion that removes banding and adds little speckle.

- Colours are compared, and errors added, in the eye's space.
- Only part of the error is passed on. What builds up is then a few times a pixel's own error,
  so it can reach the next entry however the palette is spaced, and never a distant one.
- The part is larger where the picture is smooth and would band, and nothing in areas of one flat
  colour. It is smaller for hue than for lightness, since coloured grain is the ugliest.
- The error is capped at a multiple of what is typical, which stops stray dots.

The constants here and in `metrics` were searched for together, by SSIMULACRA2, Butteraugli,
blurred error and coloured grain, on pictures of many kinds at 16, 64 and 256 colours.
"""

import math

import numpy as np

from vgaquant import kernels
from vgaquant.depth import snap
from vgaquant.kernels.types import (
    FARTHEST_POINT,
    FLAT,
    SMOOTH,
    WHOLE_SHARE,
    Bytes,
    Kept,
    Moments,
    Space,
    Target,
)
from vgaquant.pixels import Rgb8, pack, unpack
from vgaquant.quantizers.dithers.source import Source
from vgaquant.quantizers.metrics import EYE, HUE_FIRST, Floats, eye_colors

_WEIGHTS = (118, 50, 88, 0)
_SHARE_IN_DETAIL, _SHARE_IN_GRADIENTS = 0.745, 0.84
_SHARE_OF_HUE = 0.85
_CAP_IN_TYPICAL_ERRORS = 5.0
_LEAST_CAP = 3.5  # levels: about one step of the DAC
_CAP_SAMPLES = 1_000
_TRIAL_PIXELS = 8_000
_WIDENING = 0.7
_FLAT_REACH = 6  # levels


def dither(source: Source, palette: Target, strength: float) -> Bytes:
    if isinstance(palette.metric, Space) and (palette.lookup or _has_lookalikes(palette.colors)):
        palette = palette._replace(metric=HUE_FIRST)
    shares = _shares(source, strength)
    return _diffuse(source.rgb8, shares, palette, _cap(source.rgb8, shares, palette), source.kept)


def widen(source: Source, strength: float, colors: Rgb8) -> Floats:
    """Return `colors` moved so that dithering between them comes nearer to the picture.

    A dither can mix only what lies between the entries, and k-means leaves the outermost ones
    inside the picture's range. So dither a small copy, and move each entry along the error that
    built up where it was used.
    """
    step = max(1, round(math.sqrt(source.kinds.size / _TRIAL_PIXELS)))
    trial, totals = _every(step, source.rgb8), np.zeros((len(colors), 4), np.int64)
    shares = _shares(source, strength, step)
    indices = _diffuse(trial, shares, Target(colors, EYE), FARTHEST_POINT, totals=totals)
    pulls = totals[:, 1:] / (totals[:, :1] + 2)  # rare entries move less
    moved = eye_colors(kernels.locate(colors, EYE)[:, :3] + _WIDENING * strength * pulls)

    # An entry that mostly shows one flat colour had better show it truly.
    is_flat = source.kinds[::step, ::step] == FLAT
    if source.held is not None:
        is_flat &= ~source.held[::step, ::step]
    if is_flat.any():
        flats, first, area = np.unique(pack(trial)[is_flat], return_index=True, return_counts=True)
        entries = indices[is_flat][first]
        is_near = np.abs(moved[entries] - unpack(flats)).max(axis=1) <= _FLAT_REACH
        is_pinned = is_near & (2 * area > totals[entries, 0])
        moved[entries[is_pinned]] = unpack(flats[is_pinned])
    return moved


def _every(step: int, rgb8: Rgb8) -> Rgb8:
    """`rgb8[::step, ::step]`, which NumPy copies much faster so."""
    sparse = rgb8[::step, ::step]
    copy = np.empty(sparse.shape, np.uint8)
    for channel in range(3):
        copy[..., channel] = sparse[..., channel]
    return copy


def _has_lookalikes(colors: Rgb8) -> bool:
    """Whether the eye's space would mistake two entries, as only those of an 8-bit DAC can be."""
    if snap(colors, 6).tobytes() == colors.tobytes():
        return False
    places = set((kernels.locate(colors, EYE) + 2 >> 2).view(np.int64).ravel().tolist())
    return len(places) < len(colors) and len(places) < len(np.unique(pack(colors)))


def _shares(source: Source, strength: float, step: int = 1) -> Bytes:
    """How much of its error each `step`-th pixel passes on."""
    least, most = (
        np.uint8(round(WHOLE_SHARE * strength * share))
        for share in (_SHARE_IN_DETAIL, _SHARE_IN_GRADIENTS)
    )
    kinds = np.ascontiguousarray(source.kinds[::step, ::step])
    shares = (kinds == SMOOTH).view(np.uint8) * (most - least)
    shares += (kinds != FLAT).view(np.uint8) * least
    return shares if source.held is None else shares * ~source.held[::step, ::step]


def _diffuse(
    rgb8: Rgb8,
    shares: Bytes,
    palette: Target,
    cap: int,
    kept: Kept | None = None,
    totals: Moments | None = None,
) -> Bytes:
    hue_share = round(WHOLE_SHARE * (_SHARE_OF_HUE if isinstance(palette.metric, Space) else 1))
    return kernels.diffuse(rgb8, palette, shares, _WEIGHTS, cap, kept, totals, hue_share)


def _cap(rgb8: Rgb8, shares: Bytes, palette: Target) -> int:
    """Scale the typical error on its worst axis, in sixteenths of a level."""
    step = shares.size // _CAP_SAMPLES | 1
    samples = rgb8.reshape(-1, 3).take(step * np.flatnonzero(shares.ravel()[::step]), axis=0)
    nearest = palette.colors.take(kernels.remap(samples, palette), axis=0)
    errors = (
        kernels.locate(samples, palette.metric) - kernels.locate(nearest, palette.metric)
    ).astype(float)
    typical = math.sqrt(np.einsum("nc,nc->c", errors, errors).max() / max(1, len(samples)))
    return int(min(max(_CAP_IN_TYPICAL_ERRORS * typical, 16 * _LEAST_CAP), FARTHEST_POINT))
