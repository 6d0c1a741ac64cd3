"""The palettes that a video BIOS loads, as read from SeaBIOS and DOSBox."""

from collections.abc import Iterable, Iterator

import numpy as np
from numpy.typing import NDArray

_GREYS = (0, 5, 8, 11, 14, 17, 20, 24, 28, 32, 36, 40, 45, 50, 56, 63)

# The five levels of each colour wheel: three saturations at each of three brightnesses.
_WHEEL_LEVELS = (
    (0, 16, 31, 47, 63),
    (31, 39, 47, 55, 63),
    (45, 49, 54, 58, 63),
    (0, 7, 14, 21, 28),
    (14, 17, 21, 24, 28),
    (20, 22, 24, 26, 28),
    (0, 4, 8, 12, 16),
    (8, 10, 12, 14, 16),
    (11, 12, 13, 15, 16),
)


def _ega_color(bits: int) -> tuple[int, ...]:
    """Bits 2 to 0 are two thirds of red, green and blue, and bits 5 to 3 the other third."""
    return tuple(42 * (bits >> bit & 1) + 21 * (bits >> bit + 3 & 1) for bit in (2, 1, 0))


def _cga_color(color: int) -> tuple[int, ...]:
    brown = 0x14  # as CGA monitors showed dark yellow
    return _ega_color(brown if color == 6 else color & 7 | 0x38 * (color >> 3))


def _default_colors() -> Iterator[tuple[int, ...]]:
    yield from map(_cga_color, range(16))
    for grey in _GREYS:
        yield (grey, grey, grey)
    for levels in _WHEEL_LEVELS:
        wave = levels[:4] + levels[4:] * 8 + levels[:0:-1] + levels[:1] * 8
        for hue in range(24):
            yield (wave[hue], wave[hue - 8], wave[hue - 16])


def _whole_dac(colors: Iterable[tuple[int, ...]]) -> NDArray[np.uint8]:
    given = np.array(list(colors), np.uint8)
    entries = np.pad(given, ((0, 256 - len(given)), (0, 0)))
    entries.flags.writeable = False
    return entries


BIOS_PALETTE = _whole_dac(_default_colors())  # for 256 colours

# The other modes' palettes imitate older monitors, whose signals the attribute palette gives.
EGA_PALETTE = _whole_dac(map(_ega_color, range(64)))
CGA_PALETTE = _whole_dac(_cga_color(signals & 7 | signals >> 1 & 8) for signals in range(64))
MONO_PALETTE = _whole_dac(((0, 42, 42, 63)[signals >> 3 & 3],) * 3 for signals in range(64))
