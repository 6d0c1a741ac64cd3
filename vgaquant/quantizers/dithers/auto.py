"""The default dither: error diffusion that removes banding and adds little speckle.

- Only part of the error is passed on. What builds up is then a few times a pixel's own error,
  so it can reach the next entry however the palette is spaced, and never a distant one.
- The part is large where the picture is smooth and would band, small where it has detail, and
  nothing in areas of one flat colour.
- Each entry caps the error at a multiple of what is typical for it, which stops stray dots.
- Errors of hue cost more than errors of brightness.

The constants were chosen together, by SSIMULACRA2 and blurred error on photographs, ray-traced
pictures and gradients at 16 and 256 colours.
"""

import math

import numpy as np
from numpy.typing import NDArray

from vgaquant import kernels
from vgaquant.kernels.types import WHOLE_SHARE, Bytes, Kept, Target
from vgaquant.pixels import Rgb8
from vgaquant.quantizers.dithers import HUE_FIRST
from vgaquant.quantizers.dithers.source import Source

_WEIGHTS = (110, 46, 90, 10)
_SHARE_IN_DETAIL, _SHARE_IN_GRADIENTS = 0.67, 0.88
_CAP_IN_TYPICAL_ERRORS = 2.0
_LEAST_CAP = 3.5  # levels: about one step of the DAC
_CAP_SAMPLES = 4_000
_TRIAL_PIXELS = 16_000
_WIDENING = 1.4


def dither(source: Source, palette: Target, strength: float) -> Bytes:
    return _diffuse(source.rgb8, _shares(source, strength), palette, source.kept)


def widen(source: Source, strength: float, colors: Rgb8) -> NDArray[np.float64]:
    """Return `colors` moved so that dithering between them comes nearer to the picture.

    A dither can mix only what lies between the entries, and k-means leaves the outermost ones
    inside the picture's range. So dither a small copy, blur the error as the eye would, and
    move each entry along the error that remains where it was used.
    """
    height, width, _ = source.rgb8.shape
    step = max(1, round(math.sqrt(height * width / _TRIAL_PIXELS)))
    trial, shares = source.rgb8[::step, ::step].copy(), _shares(source, strength, step)
    indices = _diffuse(trial, shares, Target(colors, HUE_FIRST)).astype(np.intp)

    error = np.zeros((3, trial.shape[0] + 2, trial.shape[1] + 2), np.int16)
    inside = error[:, 1:-1, 1:-1]
    inside[:] = trial.transpose(2, 0, 1)
    inside -= colors.T.take(indices, axis=1)
    inside *= shares > 0
    error = error[:, :-2] + error[:, 1:-1] + error[:, 2:]
    error = error[:, :, :-2] + error[:, :, 1:-1] + error[:, :, 2:]

    pulls = [np.bincount(indices.ravel(), plane.ravel(), len(colors)) for plane in error]
    uses = np.bincount(indices.ravel(), minlength=len(colors)) + 2  # rare entries move less
    return colors.astype(float) + _WIDENING * strength * np.transpose(pulls) / (9 * uses[:, None])


def _shares(source: Source, strength: float, step: int = 1) -> Bytes:
    """How much of its error each `step`-th pixel passes on."""
    least, most = (
        np.uint8(round(WHOLE_SHARE * strength * share))
        for share in (_SHARE_IN_DETAIL, _SHARE_IN_GRADIENTS)
    )
    shares = source.smooth[::step, ::step] * (most - least)
    shares += least
    if source.held_or_flat is not None:
        shares *= ~source.held_or_flat[::step, ::step]
    return shares


def _diffuse(rgb8: Rgb8, shares: Bytes, palette: Target, kept: Kept | None = None) -> Bytes:
    step = shares.size // _CAP_SAMPLES | 1
    samples = rgb8.reshape(-1, 3)[::step][shares.ravel()[::step] > 0]
    return kernels.diffuse(rgb8, palette, shares, _WEIGHTS, _caps(samples, palette), kept)


def _caps(samples: Rgb8, palette: Target) -> NDArray[np.int16]:
    """Scale each entry's typical error in its worst channel, leaning on the mean if it is rare."""
    entries, count = kernels.remap(samples, palette).astype(np.intp), len(palette.colors)
    squares = np.square(samples.T - palette.colors.T.take(entries, axis=1).astype(float))
    sums = np.array([np.bincount(entries, channel, count) for channel in squares])
    overall = sums.mean(axis=0).sum() / max(1, len(samples))
    typical = np.sqrt((sums.max(axis=0) + overall) / (np.bincount(entries, minlength=count) + 1))
    return (16 * np.clip(_CAP_IN_TYPICAL_ERRORS * typical, _LEAST_CAP, 255)).astype(np.int16)
