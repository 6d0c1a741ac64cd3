"""The indexed picture that quantizers make, the driver shows and files hold."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from vgaquant.checks import byte_array, one_of, palette_array, whole_number
from vgaquant.depth import to_dac6, to_rgb8
from vgaquant.errors import UsageError
from vgaquant.palette import Cycle, PaddedLevels, padding_of

MOST_STEPS_PER_SECOND = 120  # as fast as an IFF file can say


@dataclass(frozen=True, eq=False)
class IndexedPicture:
    """Pixels as palette indices.

    Attributes:
        indices: (height, width) uint8.
        palette: (n, 3) uint8; 0..63, or 0..255 when `dac_bits` is 8.
        dac_bits: 6 for a real VGA, or 8.
        transparent: the index that stands for no pixel, if there is one.
        cycles: the ranges of the palette that cycle.
    """

    indices: NDArray[np.uint8]
    palette: NDArray[np.uint8]
    dac_bits: int = 6
    transparent: int | None = None
    cycles: tuple[Cycle, ...] = ()

    def __post_init__(self) -> None:
        one_of("dac_bits", self.dac_bits, (6, 8))
        palette = palette_array("palette", self.palette, self.dac_bits)
        indices = byte_array("indices", self.indices, highest=len(palette) - 1)
        if indices.ndim != 2 or not indices.size:
            raise UsageError(f"indices must have the shape (height, width), not {indices.shape}")
        if self.transparent is not None:
            whole_number("transparent", self.transparent, 0, len(palette) - 1)
        object.__setattr__(self, "cycles", tuple(map(checked_cycle, self.cycles)))
        object.__setattr__(self, "palette", PaddedLevels.of(palette, padding_of(self.palette)))
        object.__setattr__(self, "indices", indices)

    @property
    def palette_dac6(self) -> NDArray[np.uint8]:
        """A copy of the palette as it goes to port 3C9h."""
        return self.palette.copy() if self.dac_bits == 6 else to_dac6(self.palette)

    @property
    def palette_rgb8(self) -> NDArray[np.uint8]:
        """A copy of the palette as the monitor shows it."""
        return to_rgb8(self.palette) if self.dac_bits == 6 else np.array(self.palette)

    def to_rgb(self) -> NDArray[np.uint8]:
        """Return a new (height, width, 3) array: the picture as the monitor shows it."""
        return self.palette_rgb8.take(self.indices, axis=0)

    def to_rgba(self) -> NDArray[np.uint8]:
        """Like `to_rgb`, with a fourth channel that is 0 at the transparent index, or else 255."""
        is_solid = self.indices != (-1 if self.transparent is None else self.transparent)
        return np.dstack([self.to_rgb(), np.uint8(255) * is_solid])

    def at_depth(self, dac_bits: int) -> "IndexedPicture":
        """Return the picture with a palette of 6 or 8 bits."""
        if dac_bits == self.dac_bits:
            return self
        palette = self.palette_dac6 if dac_bits == 6 else self.palette_rgb8
        return replace(self, palette=palette, dac_bits=dac_bits)

    def with_cycles_of(self, art: "IndexedPicture") -> "IndexedPicture":
        """Return the picture with the cycling ranges of `art`, if it has the same indices."""
        if not art.cycles:
            return self
        is_same = (self.indices == art.indices) | (self.indices == self.transparent)
        return replace(self, cycles=art.cycles) if is_same.all() else self


def checked_cycle(values: Any) -> Cycle:
    try:
        cycle = Cycle(*values)
        is_sound = abs(cycle.steps_per_second) <= MOST_STEPS_PER_SECOND
    except TypeError:
        is_sound = False
    if not is_sound:
        raise UsageError(
            f"a cycle is (first, last, steps a second up to {MOST_STEPS_PER_SECOND}), "
            f"not {values!r}"
        )
    first = whole_number("a cycle's first entry", cycle.first, 0, 254)
    whole_number("a cycle's last entry", cycle.last, first + 1, 255)
    return cycle


def centred(picture: IndexedPicture, width: int, height: int) -> NDArray[np.uint8]:
    """Return the indices centred on a screen: cut off, or with a margin of the darkest entry."""
    screen = np.full((height, width), picture.palette.sum(axis=1).argmin(), np.uint8)
    own_height, own_width = picture.indices.shape
    rows, columns = min(height, own_height), min(width, own_width)

    def middle(array: NDArray[np.uint8]) -> NDArray[np.uint8]:
        top, left = (array.shape[0] - rows) // 2, (array.shape[1] - columns) // 2
        return array[top : top + rows, left : left + columns]

    middle(screen)[:] = middle(picture.indices)
    return screen


def over_black(picture: IndexedPicture) -> IndexedPicture:
    """Return the picture for a place that knows no transparency: with that entry black."""
    palette = picture.palette.copy()
    if picture.transparent is not None:
        palette[picture.transparent] = 0
    return IndexedPicture(picture.indices, palette, picture.dac_bits, None, picture.cycles)
