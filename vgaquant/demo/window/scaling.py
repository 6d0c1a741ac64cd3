"""Enlarging a frame so that every pixel stays crisp and equally large.

Pixels are repeated by whole numbers, and only a row or column that straddles two is blended.
NumPy picks rows and columns, a pixel being one 32-bit word, and SDL does the blending: either is
several times faster at its half than the other.
"""

from functools import lru_cache

import numpy as np
import pygame
from numpy.typing import NDArray
from pygame import Rect, Surface

from vgaquant.demo.window import crt
from vgaquant.pixels import Rgb8

_Words = NDArray[np.uint32]
_Numbers = NDArray[np.int64]

_COLOR_BITS, _ALPHA_SHIFT = 0xFFFFFF, 24


class Enlarger:
    """Keeps its last result, and redoes only the band of rows that has changed since."""

    def __init__(self) -> None:
        self._image = Surface((0, 0), 0, 32)
        self._words: _Words = np.empty((0, 0), np.uint32)
        self._rgb8: Rgb8 | None = None
        self._crt_lines = 0

    def enlarged(self, rgb8: Rgb8, size: tuple[int, int], crt_lines: int = 0) -> Surface:
        """With `crt_lines`, look like a tube that draws so many scan lines."""
        if rgb8 is self._rgb8 and (size, crt_lines) == (self._image.get_size(), self._crt_lines):
            return self._image
        self._rgb8, source = rgb8, as_32_bits(as_surface(rgb8))
        if (fitting := source.get_rect().clip((0, 0), size).size) != source.get_size():
            source = pygame.transform.smoothscale(source, fitting)
        words = _words_of(crt.softened(source, size[0]) if crt_lines else source)
        if (words.shape, size, crt_lines) == (
            self._words.shape,
            self._image.get_size(),
            self._crt_lines,
        ):
            changed = np.flatnonzero((words != self._words).any(axis=1))
        else:
            changed, self._image = np.arange(len(words)), Surface(size, 0, 32)
        self._words, self._crt_lines = words, crt_lines
        if len(changed):
            top, bottom = (
                size[1] * changed[0] // len(words),
                -(-size[1] * (changed[-1] + 1) // len(words)),
            )
            self._redraw(Rect(0, top, size[0], bottom - top))
        return self._image

    def _redraw(self, band: Rect) -> None:
        width, height = self._image.get_size()
        rows, shares = (part[band.top : band.bottom] for part in _samples(len(self._words), height))
        words = self._words[rows[0] : rows[-1] + 2]
        if width % words.shape[1]:
            words = _stretch(words, *_samples(words.shape[1], width), axis=1)
        image = target = self._image.subsurface(band)
        if words.shape[1] != width:
            image = Surface((words.shape[1], band.height), 0, 32)
        _stretch(words, rows - rows[0], shares, axis=0, out=_words_of(image))
        if image is not target:
            pygame.transform.scale(image, band.size, target)
        if self._crt_lines:
            crt.shade(target, band.top, height, self._crt_lines)


def as_32_bits(surface: Surface) -> Surface:
    converted = Surface(surface.get_size(), 0, 32)
    converted.blit(surface, (0, 0))
    return converted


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


@lru_cache(maxsize=16)
def _samples(length: int, count: int) -> tuple[_Numbers, _Numbers]:
    """For each of `count` rows: which of `length` it starts in, and its 256ths in the next."""
    starts = np.arange(count) * length
    first = starts // count
    return first, 256 * (starts + length - (first + 1) * count).clip(0) // length


def _stretch(
    words: _Words, first: _Numbers, shares: _Numbers, axis: int, out: _Words | None = None
) -> _Words:
    """Repeat rows or columns. One that straddles two mixes them by area, so none looks larger."""
    if axis == 0:  # in many modes every other scan line repeats the one above
        shares = shares * np.append((words[1:] != words[:-1]).any(axis=1), False)[first]
    mixed, picks = np.flatnonzero(shares), first.copy()
    share = np.expand_dims(shares[mixed].astype(np.uint32), 1 - axis)
    blends = _mix(words.take(first[mixed], axis), words.take(first[mixed] + 1, axis), share)
    picks[mixed] = words.shape[axis] + np.arange(len(mixed))
    return np.concatenate([words, blends], axis).take(picks, axis, out, mode="clip")


def _mix(one: _Words, other: _Words, share: _Words | int) -> _Words:
    """Take `share` 256ths of `other`."""
    if not one.size:
        return one
    under = _surface_of(one)
    under.blit(_surface_of(other & _COLOR_BITS | share << _ALPHA_SHIFT, pygame.SRCALPHA), (0, 0))
    return _words_of(under)
