"""Enlarging a frame so that every pixel stays crisp and equally large.

NumPy picks rows and columns, a pixel being one 32-bit word, and SDL does the blending: either is
several times faster at its half than the other.
"""

from functools import lru_cache

import numpy as np
import pygame
from numpy.typing import NDArray
from pygame import Surface

from vgaquant.pixels import Rgb8

_Words = NDArray[np.uint32]

_SCAN_LINE_DEPTH = 0.42
_CRT_GAIN = 1.2
_COLOR_BITS, _ALPHA_SHIFT = 0xFFFFFF, 24


def enlarge(rgb8: Rgb8, target: Surface, *, crt_lines: int = 0) -> None:
    """Fill `target`. With `crt_lines`, look like a tube that draws so many scan lines."""
    width, height = target.get_size()
    rows, columns, _ = rgb8.shape
    image = Surface((columns, rows), 0, 32)
    image.blit(as_surface(rgb8), (0, 0))
    if columns > width or rows > height:
        image = pygame.transform.smoothscale(image, (min(columns, width), min(rows, height)))
    words = _words_of(image)
    if crt_lines:
        words = _soften(words)
    if width % words.shape[1]:
        words = _stretch(words, width, axis=1)
    image = _surface_of(_stretch(words, height, axis=0))
    if crt_lines:
        _draw_scan_lines(image, crt_lines)
    if image.get_width() == width:
        target.blit(image, (0, 0))
    elif target.get_masks() == image.get_masks():
        pygame.transform.scale(image, (width, height), target)
    else:
        target.blit(pygame.transform.scale(image, (width, height)), (0, 0))


def as_surface(rgb8: Rgb8) -> Surface:
    return pygame.image.frombuffer(
        np.ascontiguousarray(rgb8).data, (rgb8.shape[1], rgb8.shape[0]), "RGB"
    )


def _words_of(surface: Surface) -> _Words:
    return pygame.surfarray.pixels2d(surface).T


def _surface_of(words: NDArray[np.integer], flags: int = 0) -> Surface:
    surface = Surface(words.shape[::-1], flags, 32)
    _words_of(surface)[:] = words
    return surface


def _stretch(words: _Words, count: int, axis: int) -> _Words:
    """Repeat rows or columns. One that straddles two mixes them by area, so none looks larger."""
    length = words.shape[axis]
    starts = np.arange(count) * length
    first = starts // count
    overlap = (starts + length - (first + 1) * count).clip(0)
    if axis == 0:  # in many modes every other scan line repeats the one above
        overlap *= np.append((words[1:] != words[:-1]).any(axis=1), False)[first]
    mixed = np.flatnonzero(overlap)
    share = np.expand_dims((256 * overlap[mixed] // length).astype(np.uint32), 1 - axis)
    blends = _mix(words.take(first[mixed], axis), words.take(first[mixed] + 1, axis), share)
    first[mixed] = length + np.arange(len(mixed))
    return np.concatenate([words, blends], axis).take(first, axis)


def _mix(one: _Words, other: _Words, share: _Words | int) -> _Words:
    """Take `share` 256ths of `other`."""
    if not one.size:
        return one
    under = _surface_of(one)
    under.blit(_surface_of(other & _COLOR_BITS | share << _ALPHA_SHIFT, pygame.SRCALPHA), (0, 0))
    return _words_of(under)


def _soften(words: _Words) -> _Words:
    """Give each pixel an eighth of the one on either side."""
    wide = np.pad(words, ((0, 0), (1, 1)), "edge")
    return _mix(words, _mix(wide[:, :-2], wide[:, 2:], 128), 64)


def _draw_scan_lines(image: Surface, lines: int) -> None:
    dimming, glowing = _scan_line_masks(image.get_size(), lines)
    glow = image.copy()
    glow.blit(glowing, (0, 0), special_flags=pygame.BLEND_RGB_MULT)
    image.blit(dimming, (0, 0), special_flags=pygame.BLEND_RGB_MULT)
    image.blit(glow, (0, 0), special_flags=pygame.BLEND_RGB_ADD)


@lru_cache(maxsize=2)
def _scan_line_masks(size: tuple[int, int], lines: int) -> list[Surface]:
    """Return each row's gain in two parts, up to 1 and beyond it, since a mask can only darken."""
    width, height = size
    period = max(2, round(height / lines))  # a fraction would make moiré
    gap = np.cos(np.pi * (np.arange(height) + 1) / period) ** 4
    gain = _CRT_GAIN * (1 - _SCAN_LINE_DEPTH * gap)
    greys = [(255 * part.clip(0, 1)).astype(np.uint32) * 0x010101 for part in (gain, gain - 1)]
    return [_surface_of(np.broadcast_to(grey[:, None], (height, width))) for grey in greys]
