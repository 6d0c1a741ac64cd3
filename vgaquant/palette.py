"""A palette as a file stored it, its cycling ranges and its padding."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from itertools import groupby
from typing import Any, NamedTuple, TypeAlias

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

    @property
    def entries(self) -> range:
        return range(self.first, self.last + 1)


def cycling_entries(cycles: Iterable[Cycle]) -> set[int]:
    return {entry for cycle in cycles if cycle.moves for entry in cycle.entries}


class PaddedLevels(np.ndarray[Any, np.dtype[np.uint8]]):
    """An (n, 3) palette that knows which of its entries only fill a gap.

    It is an array so that it can stand wherever one does. Copies and pickles keep the padding, and
    whatever is computed from it has none.
    """

    padding: frozenset[int] = frozenset()

    @staticmethod
    def of(levels: NDArray[np.uint8], padding: frozenset[int]) -> NDArray[np.uint8]:
        if not padding:
            return levels
        padded = levels.view(PaddedLevels)
        padded.padding = padding
        return padded

    def __array_finalize__(self, origin: Any) -> None:
        if isinstance(origin, PaddedLevels) and self.shape == origin.shape:
            self.padding = origin.padding

    def __array_wrap__(self, array: Any, context: Any = None, return_scalar: bool = False) -> Any:
        return np.asarray(array)[()]

    def __reduce__(self) -> tuple[Any, ...]:
        return PaddedLevels.of, (np.array(self), self.padding)


@dataclass(frozen=True, eq=False)
class Palette:
    """Colours in index order, with duplicates and unused entries.

    Attributes:
        colors: (n, 3) uint8, as stored.
        bits: 6 if `colors` are DAC levels, 8 if they run to 255.
        transparent: the index that the file marks as transparent, if any.
        bits_guessed: the file does not state its depth, so `bits` was judged from its values.
        padding: the entries that only fill a gap. No pixel gets them, and no lock holds them.
        cycles: the ranges that cycle in the file that it came from.
    """

    colors: NDArray[np.uint8]
    bits: int = 6
    transparent: int | None = None
    bits_guessed: bool = False
    padding: frozenset[int] = frozenset()
    cycles: tuple[Cycle, ...] = ()

    def __post_init__(self) -> None:
        one_of("bits", self.bits, (6, 8))
        padding = padding_of(self.colors).union(self.padding)
        object.__setattr__(self, "colors", palette_array("palette", self.colors, self.bits))
        object.__setattr__(self, "padding", _still_black(self.colors, padding))
        if self.transparent is not None:
            whole_number("transparent", self.transparent, 0, len(self.colors) - 1)

    @property
    def dac6(self) -> NDArray[np.uint8]:
        """A copy of the colours as DAC levels."""
        levels = self.colors.copy() if self.bits == 6 else stored_to_dac6(self.colors)
        return PaddedLevels.of(levels, self.padding)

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

    def with_entry(self, index: int, color: ArrayLike) -> "Palette":
        """Return the palette with this entry set, and padded up to it."""
        colors = self.reaching(index).colors.copy()
        colors[index] = color
        padding = self.padding.union(range(len(self.colors), index)) - {index}
        return replace(self, colors=colors, padding=padding)


PaletteLike: TypeAlias = Palette | ArrayLike


def padding_of(palette: object) -> frozenset[int]:
    if isinstance(palette, PaddedLevels):
        return _still_black(palette, palette.padding)
    return palette.padding if isinstance(palette, Palette) else frozenset()


def _still_black(colors: NDArray[np.uint8], entries: frozenset[int]) -> frozenset[int]:
    """An entry that has been given a colour is no longer padding."""
    if not entries:
        return entries
    return entries.intersection(np.flatnonzero(~colors.any(axis=1)).tolist())


def as_ranges(indices: Iterable[int]) -> str:
    """Return indices as the flags take them: "0-15,255"."""
    runs = groupby(enumerate(sorted(indices)), lambda pair: pair[1] - pair[0])
    spans = ([index for _, index in run] for _, run in runs)
    return ",".join(f"{span[0]}-{span[-1]}" if span[1:] else str(span[0]) for span in spans)


def levels_of(name: str, palette: PaletteLike) -> NDArray[np.uint8]:
    """Return (n, 3) DAC levels, given those, a `Palette`, or a flat table such as a .pal file."""
    if isinstance(palette, Palette):
        return palette.dac6
    values = byte_array(name, list(palette) if isinstance(palette, bytes) else palette)
    is_flat = values.ndim == 1 and values.size % 3 == 0
    return palette_array(name, values.reshape(-1, 3) if is_flat else values)
