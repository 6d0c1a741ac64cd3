"""Argument checks, made once where a value enters the package."""

import operator
import re
from collections.abc import Collection
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from vgaquant.errors import UsageError

_NAMES_AND_NUMBERS = (str, int, np.integer)


def whole_number(name: str, value: Any, lowest: int, highest: int) -> int:
    """Return `value` as an int, if it is an integer from `lowest` to `highest`."""
    try:
        number = operator.index(value)
    except TypeError:
        raise UsageError(f"{name} must be a whole number, not {value!r}") from None
    if not lowest <= number <= highest:
        raise UsageError(f"{name} must be from {lowest} to {highest}, not {number}")
    return number


def one_of(name: str, value: object, choices: Collection[object]) -> None:
    """Refuse a `value` that is not among `choices`."""
    if not isinstance(value, _NAMES_AND_NUMBERS) or value not in choices:
        raise UsageError(f"{name} must be one of {', '.join(map(str, choices))}, not {value!r}")


def rgb_color(name: str, value: Any, alternative: str = "") -> tuple[int, int, int]:
    """Return a colour given as "RRGGBB", "#RRGGBB" or three numbers."""
    if isinstance(value, str) and re.fullmatch("#?[0-9a-fA-F]{6}", value):
        value = list(bytes.fromhex(value[-6:]))
    if isinstance(value, str) or byte_array(name, value).shape != (3,):
        raise UsageError(f"{name} must be {alternative}a colour such as ff00ff, not {value!r}")
    red, green, blue = map(int, value)
    return red, green, blue


def byte_array(name: str, values: ArrayLike, highest: int = 255) -> NDArray[np.uint8]:
    """Return `values` as uint8, if all are integers from 0 to `highest`. May be a view."""
    try:
        array = np.asarray(values)
    except ValueError:
        raise UsageError(f"{name} must have rows of equal length") from None
    if array.size and (array.dtype != np.uint8 or highest < 255):
        if array.dtype.kind not in "iu":
            given = array.dtype if array.ndim else f"a {type(values).__name__}"
            raise UsageError(f"{name} must be an array of whole numbers, not {given}")
        if (array.dtype.kind == "i" and array.min() < 0) or array.max() > highest:
            raise UsageError(
                f"{name} must hold values from 0 to {highest}, not {array.min()} to {array.max()}"
            )
    return array.astype(np.uint8, copy=False)


def palette_array(name: str, values: ArrayLike, dac_bits: int = 6) -> NDArray[np.uint8]:
    """Return `values` as an (n, 3) palette of 1 to 256 entries. May be a view."""
    palette = byte_array(name, values, highest=(1 << dac_bits) - 1)
    if palette.ndim != 2 or palette.shape[1] != 3 or not 1 <= len(palette) <= 256:
        raise UsageError(f"{name} must have the shape (1 to 256, 3), not {palette.shape}")
    return palette
