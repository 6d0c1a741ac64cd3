"""The palette that a video BIOS loads for mode 13h, as read from SeaBIOS and DOSBox."""

from collections.abc import Iterator

import numpy as np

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


def _default_colors() -> Iterator[tuple[int, ...]]:
    for cga in range(16):
        red, green, blue = (42 * (cga >> bit & 1) + 21 * (cga >> 3) for bit in (2, 1, 0))
        yield (red, 21 if cga == 6 else green, blue)  # CGA monitors showed dark yellow as brown
    for grey in _GREYS:
        yield (grey, grey, grey)
    for levels in _WHEEL_LEVELS:
        wave = levels[:4] + levels[4:] * 8 + levels[:0:-1] + levels[:1] * 8
        for hue in range(24):
            yield (wave[hue], wave[hue - 8], wave[hue - 16])
    yield from [(0, 0, 0)] * 8


BIOS_PALETTE = np.array(list(_default_colors()), np.uint8)
BIOS_PALETTE.flags.writeable = False
