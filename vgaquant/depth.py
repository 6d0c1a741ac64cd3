"""Between the DAC's 6 bits a channel and a file's 8. No other module converts.

The DAC's output is a voltage, so its 8-bit equivalent is a convention. Ours repeats the top
bits, as DOSBox does: level 63 is full white.
"""

import numpy as np
from numpy.typing import ArrayLike, NDArray

from vgaquant.checks import byte_array

DAC_MAX = 63
_FEWEST_TO_TELL = 8  # levels: people also pick 63, 127 and 255 by hand


def to_rgb8(dac6: ArrayLike) -> NDArray[np.uint8]:
    """Return the 8-bit values that DAC levels show."""
    levels = byte_array("DAC levels", dac6, DAC_MAX)
    return (levels << 2 | levels >> 4).astype(np.uint8, order="C", copy=False)


_SHOWN = to_rgb8(range(DAC_MAX + 1))
# The nearest level to each multiple of one half, on which all the midpoints between levels lie.
_NEAREST = np.searchsorted(_SHOWN[:-1].astype(int) + _SHOWN[1:], range(511)).astype(np.uint8)
_NEAREST_TO_WHOLE = _NEAREST[::2].copy()


def to_dac6(rgb8: ArrayLike) -> NDArray[np.uint8]:
    """Return the levels that show nearest to computed colours, which may have fractions.

    A value halfway between two levels takes the lower.
    """
    if (values := np.asarray(rgb8)).dtype == np.uint8:
        return _NEAREST_TO_WHOLE.take(values)
    return _NEAREST.take(np.ceil(2 * np.asarray(values, float)).astype(np.intp), mode="clip")


def stored_to_dac6(rgb8: ArrayLike) -> NDArray[np.uint8]:
    """Return the levels of a palette that a file holds in 8 bits.

    Tools widen a level by `v * 4`, by repeating bits, by rounding or by `v * 4 + 3`. Only the
    shift undoes them all: `to_dac6` would turn 252 into level 62.
    """
    return (byte_array("8-bit palette", rgb8) >> 2).astype(np.uint8)


def is_widened(rgb8: ArrayLike) -> bool:
    """Whether 8-bit values are DAC levels, all widened in one of those ways."""
    levels = stored_to_dac6(rgb8)
    ways = [levels << 2, to_rgb8(levels), np.rint(levels * (255 / DAC_MAX))]
    if len(set(levels.tobytes())) >= _FEWEST_TO_TELL:
        ways.append((levels << 2 | 3) * (levels > 0))  # Deluxe Paint's
    return any(np.array_equal(way, rgb8) for way in ways)


def snap(rgb8: ArrayLike, dac_bits: int) -> NDArray[np.uint8]:
    """Return the nearest 8-bit colours that a DAC of `dac_bits` can show."""
    if dac_bits == 6:
        return _SHOWN.take(to_dac6(rgb8))
    if (values := np.asarray(rgb8)).dtype == np.uint8:
        return np.ascontiguousarray(values)
    return np.minimum(np.maximum(values + np.float64(0.5), 0), 255).astype(np.uint8, order="C")
