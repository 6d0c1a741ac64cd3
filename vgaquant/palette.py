"""A palette as a file stored it."""

from dataclasses import dataclass, replace
from typing import NamedTuple, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

from vgaquant.checks import byte_array, one_of, palette_array, whole_number
from vgaquant.depth import stored_to_dac6, to_rgb8


class Cycle(NamedTuple):
    """Entries `first` to `last`, whose colours take turns.

    Each step moves a colour to the next higher entry, or lower if `steps_per_second` is negative.
    A paint program also stores ranges that are not `active`.
    """

    first: int
    last: int
    steps_per_second: float
    active: bool = True

    @property
    def moves(self) -> bool:
        return self.active and self.steps_per_second != 0


@dataclass(frozen=True, eq=False)
class Palette:
    """Colours in index order, with duplicates and unused entries.

    Attributes:
        colors: (n, 3) uint8, as stored.
        bits: 6 if `colors` are DAC levels, 8 if they run to 255.
        transparent: the index that the file marks as transparent, if any.
        bits_guessed: the file does not state its depth, so `bits` was judged from its values.
    """

    colors: NDArray[np.uint8]
    bits: int = 6
    transparent: int | None = None
    bits_guessed: bool = False

    def __post_init__(self) -> None:
        one_of("bits", self.bits, (6, 8))
        object.__setattr__(self, "colors", palette_array("palette", self.colors, self.bits))
        if self.transparent is not None:
            whole_number("transparent", self.transparent, 0, len(self.colors) - 1)

    @property
    def dac6(self) -> NDArray[np.uint8]:
        """A copy of the colours as DAC levels."""
        return self.colors.copy() if self.bits == 6 else stored_to_dac6(self.colors)

    @property
    def rgb8(self) -> NDArray[np.uint8]:
        """A copy of the colours on the scale 0..255."""
        return to_rgb8(self.colors) if self.bits == 6 else self.colors.copy()

    def reaching(self, index: int) -> "Palette":
        """Return the palette, with black entries added if it ends before `index`."""
        missing = index + 1 - len(self.colors)
        return (
            replace(self, colors=np.pad(self.colors, ((0, missing), (0, 0))))
            if missing > 0
            else self
        )

    def keyed(self, index: int) -> "Palette":
        """Return the palette with `index` as its transparent entry."""
        return replace(self.reaching(index), transparent=index)


PaletteLike: TypeAlias = Palette | ArrayLike


def levels_of(name: str, palette: PaletteLike) -> NDArray[np.uint8]:
    """Return (n, 3) DAC levels, given those, a `Palette`, or a flat table such as a .pal file."""
    if isinstance(palette, Palette):
        return palette.dac6
    values = byte_array(name, list(palette) if isinstance(palette, bytes) else palette)
    is_flat = values.ndim == 1 and values.size % 3 == 0
    return palette_array(name, values.reshape(-1, 3) if is_flat else values)
