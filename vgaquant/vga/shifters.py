"""The shift registers, which turn the four bytes fetched for a column into eight dots of 4 bits.

Source: FreeVGA's page on the sequencer's operation.
"""

import numpy as np
from numpy.typing import NDArray

_BYTES = np.arange(256, dtype=np.uint8)[:, None]
_BITS = np.unpackbits(_BYTES, axis=1)
_PAIRS = _BYTES >> np.array([6, 4, 2, 0], np.uint8) & 3
_NIBBLES = _BYTES >> np.array([4, 0], np.uint8) & 0x0F


def _as_words(dots: NDArray[np.integer], first: int = 0) -> NDArray[np.uint64]:
    """Lay the dots that each byte gives in a column of eight, so that one OR joins two planes."""
    return np.pad(dots, ((0, 0), (first, 8 - first - dots.shape[1]))).view(np.uint64)[:, 0]


DOTS_OF_BYTE = _as_words(_BITS)

# For each shift mode and plane, what every byte adds to its column.
_BIT_PLANES = [DOTS_OF_BYTE << plane for plane in range(4)]
_INTERLEAVED = [_as_words(_PAIRS << (plane & 2), 4 * (plane & 1)) for plane in range(4)]
_PACKED = [_as_words(_NIBBLES, 2 * plane) for plane in range(4)]
_SHIFT_MODES = (_BIT_PLANES, _INTERLEAVED, _PACKED, _PACKED)


def shift_out(words: NDArray[np.uint32], mode: int, eight_bit_color: bool) -> NDArray[np.uint8]:
    """Return the pixels of (rows, columns) words: eight to a column, or four of 8 bits."""
    planes, tables = words.view(np.uint8), _SHIFT_MODES[mode]
    if eight_bit_color and tables is _PACKED:
        return planes  # split into halves and joined again
    columns = tables[0].take(planes[:, 0::4])
    for plane in (1, 2, 3):
        columns |= tables[plane].take(planes[:, plane::4])
    dots = columns.view(np.uint8)
    return np.left_shift(dots[:, 0::2], 4) | dots[:, 1::2] if eight_bit_color else dots
