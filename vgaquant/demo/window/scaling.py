"""Enlarging a frame so that every pixel stays crisp and equally large."""

import numpy as np
import pygame

from vgaquant.pixels import Rgb8

_SCAN_LINE_DEPTH = 0.42
_CRT_GAIN = 1.2


def enlarge(rgb8: Rgb8, target: pygame.Surface, *, crt_lines: int = 0) -> None:
    """Fill `target`. With `crt_lines`, look like a tube that draws so many scan lines."""
    width, height = target.get_size()
    if crt_lines:
        rgb8 = _soften(rgb8)
    if width % rgb8.shape[1]:
        rgb8 = _stretch(rgb8.swapaxes(0, 1), width).swapaxes(0, 1)
    rgb8 = _stretch(rgb8, height)
    if crt_lines:
        rgb8 = _with_scan_lines(rgb8, crt_lines)
    narrow = pygame.Surface((rgb8.shape[1], height), 0, target)
    narrow.blit(as_surface(rgb8), (0, 0))
    pygame.transform.scale(narrow, (width, height), target)


def as_surface(rgb8: Rgb8) -> pygame.Surface:
    return pygame.image.frombuffer(
        np.ascontiguousarray(rgb8).data, (rgb8.shape[1], rgb8.shape[0]), "RGB"
    )


def _stretch(rows: Rgb8, count: int) -> Rgb8:
    """Repeat rows. One that straddles two mixes them by area, so none looks taller than another."""
    starts = np.arange(count) * len(rows)
    first = starts // count
    overlap = (starts + len(rows) - (first + 1) * count).clip(0)
    stretched = rows.take(first, axis=0)
    differs_from_next = np.append((rows[1:] != rows[:-1]).any(axis=(1, 2)), False)
    mixed = np.flatnonzero(overlap * differs_from_next[first])
    share = (256 * overlap[mixed] // len(rows)).astype(np.uint16)[:, None, None]
    upper, lower = stretched[mixed], rows.take(first[mixed] + 1, axis=0)
    stretched[mixed] = (upper * (256 - share) + lower * share) >> 8
    return stretched


def _soften(rgb8: Rgb8) -> Rgb8:
    wide = np.pad(rgb8, ((0, 0), (1, 1), (0, 0)), "edge").astype(np.uint16)
    return ((wide[:, :-2] + 6 * wide[:, 1:-1] + wide[:, 2:]) >> 3).astype(np.uint8)


def _with_scan_lines(rgb8: Rgb8, lines: int) -> Rgb8:
    period = max(2, round(len(rgb8) / lines))  # a fraction would make moiré
    gap = np.cos(np.pi * (np.arange(len(rgb8)) + 1) / period) ** 4
    gain = (128 * _CRT_GAIN * (1 - _SCAN_LINE_DEPTH * gap)).astype(np.uint16)
    return np.minimum(rgb8 * gain[:, None, None] >> 7, 255).astype(np.uint8)
