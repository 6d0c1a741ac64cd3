"""Palette files. `Parsed` is what every reader returns, and settles the file's depth."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from vgaquant.depth import DAC_MAX
from vgaquant.formats.disk import MalformedError
from vgaquant.notes import Note
from vgaquant.palette import Palette

_AS_6_BITS = Note("6-bit-guessed", "read as 6-bit, since no value is above 63")
_AS_8_BITS = Note("8-bit-guessed", "read as 8-bit, since some values are above 63")
_HOLDS_A_64 = Note("8-bit-doubted", "read as 8-bit, since it holds a 64")
_DARK = Note("8-bit-doubted", "read as 8-bit, though no value is above 63")
_NOT_6_BITS = Note("not-6-bit", "read as 8-bit, not as the 6 asked for, since values are above 63")
_64_AS_63 = Note("level-64", "the level 64 is read as 63")
FIRST_256 = Note("first-256-only", "only the first 256 colours are read")


class Parsed(NamedTuple):
    palette: Palette
    notes: list[Note]

    @classmethod
    def of(
        cls,
        colors: ArrayLike,
        bits: int | None = None,
        usual_bits: int | None = 8,
        transparent: int | None = None,
        notes: Sequence[Note] = (),
    ) -> "Parsed":
        """The user's `bits` beat the format's `usual_bits`. With neither, the values decide."""
        values, notes = np.asarray(colors, np.uint8), list(notes)
        if not len(values):
            raise MalformedError("the palette has no colours")
        if len(values) > 256:
            notes.append(
                Note(FIRST_256.kind, FIRST_256.text, "{colors} colours", colors=len(values))
            )
            values = values[:256]
        highest, is_guess = int(values.max()), bits is None and usual_bits is None
        depth = bits or usual_bits or (6 if highest <= DAC_MAX else 8)
        if is_guess and depth == 6:
            notes.append(_AS_6_BITS)
        elif is_guess and highest == DAC_MAX + 1:
            notes.append(_HOLDS_A_64)
        elif is_guess:
            notes.append(_AS_8_BITS)
        elif depth == 6 and highest == DAC_MAX + 1:  # a common slip for full brightness
            values = np.minimum(values, DAC_MAX)
            notes.append(_64_AS_63)
        elif depth == 6 and highest > DAC_MAX and usual_bits == 8:
            depth = 8
            notes.append(_NOT_6_BITS)
        elif depth == 6 and highest > DAC_MAX:
            raise MalformedError(f"not a 6-bit palette: it holds the value {highest}")
        elif bits is None and depth == 8 and 0 < highest <= DAC_MAX:
            notes.append(_DARK)
        transparent = transparent if transparent in range(len(values)) else None
        return cls(Palette(values, depth, transparent, is_guess), notes)
