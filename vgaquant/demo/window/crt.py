"""The look of a cathode-ray tube: scan lines, and on a large screen a phosphor mask and glow."""

from functools import lru_cache

import numpy as np
import pygame
from numpy.typing import NDArray
from pygame import Surface

_LEAST_ROWS_A_STRIPE = 2
_STRIPE_DEPTH = 0.27  # how far the gain swings about 1
_MASKED_WIDTH = 1280  # each whole multiple of this gives a phosphor one more column
_MASK_DEPTH = 0.2
_GLOW_SHRINK, _GLOW = 10, 30  # the halo's radius in the card's pixels, and its 256ths


def softened(source: Surface, screen_width: int) -> Surface:
    """Return the card's pixels as the beam smears them along the line, and the glass scatters."""
    soft = source.copy()
    for shift, share in ((1, 36), (-1, 32)):
        source.set_alpha(share)
        soft.blit(source, (shift, 0))
    source.set_alpha(None)
    if screen_width >= _MASKED_WIDTH:
        small = [max(1, side // _GLOW_SHRINK) for side in source.get_size()]
        halo = pygame.transform.smoothscale(source, small)
        halo.fill((_GLOW,) * 3, special_flags=pygame.BLEND_RGB_MULT)
        halo = pygame.transform.smoothscale(halo, source.get_size())
        soft.blit(halo, (0, 0), special_flags=pygame.BLEND_RGB_ADD)
    return soft


def shade(band: Surface, top: int, height: int, lines: int) -> None:
    """Lay the stripes and the mask over a band, from row `top`, of a screen of `height` rows."""
    dimming, brightening = _gains((band.get_width(), height), lines)
    excess = band.copy()
    excess.blit(brightening, (0, -top), special_flags=pygame.BLEND_RGB_MULT)
    band.blit(dimming, (0, -top), special_flags=pygame.BLEND_RGB_MULT)
    band.blit(excess, (0, 0), special_flags=pygame.BLEND_RGB_ADD)


@lru_cache(maxsize=2)
def _gains(size: tuple[int, int], lines: int) -> list[Surface]:
    """Return each pixel's gain in two parts, up to 1 and beyond it: a blit can only darken."""
    gain = _stripes(size[1], lines)[None, :, None] * _phosphors(size[0])[:, None, :]
    parts = [Surface(size, 0, 32), Surface(size, 0, 32)]
    for surface, part in zip(parts, (gain, gain - 1), strict=True):
        pygame.surfarray.blit_array(surface, (255 * part.clip(0, 1)).astype(np.uint8))
    return parts


def _stripes(height: int, lines: int) -> NDArray[np.float32]:
    """One for each scan line, or where there is no room for that, for every two or four."""
    period = height / lines
    while period < _LEAST_ROWS_A_STRIPE:
        period *= 2
    # A plain wave, because the harmonics of a sharper gap would beat against the rows.
    wave = np.cos(2 * np.pi * np.arange(1, height + 1) / period)
    return (1 - _STRIPE_DEPTH * wave).astype(np.float32)


def _phosphors(width: int) -> NDArray[np.float32]:
    """An aperture grille: upright red, green and blue bars."""
    if width < _MASKED_WIDTH:
        return np.ones((width, 3), np.float32)
    lit = np.arange(width) // (width // _MASKED_WIDTH) % 3
    return (1 + _MASK_DEPTH * (3 * np.eye(3)[lit] - 1) / 2).astype(np.float32)
