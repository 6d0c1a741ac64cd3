"""A 16-colour picture whose palette changes as the beam goes down."""

from dataclasses import dataclass
from typing import ClassVar

import numpy as np
from numpy.typing import NDArray

from vgaquant.checks import palette_array, whole_number
from vgaquant.depth import DAC_MAX, to_rgb8
from vgaquant.errors import UsageError
from vgaquant.picture import IndexedPicture, centred

ENTRIES = 16
_NO_CHANGES = np.empty((0, 5), np.int32)


@dataclass(frozen=True, eq=False)
class CopperPicture:
    """Pixels as indices of 0..15, of which one may take a new colour before each row.

    Attributes:
        indices: (height, width) uint8.
        palette: (16, 3) DAC levels, for the first row.
        changes: (n, 5): row, index, red, green, blue. The rows ascend, from 1 on. Index 0 never
            changes, since the border shows it.
        transparent: the index that stands for no pixel, if there is one.
    """

    indices: NDArray[np.uint8]
    palette: NDArray[np.uint8]
    changes: NDArray[np.int32]
    transparent: int | None = None

    dac_bits: ClassVar[int] = 6

    def __post_init__(self) -> None:
        palette = palette_array("palette", self.palette)
        if len(palette) > ENTRIES:
            raise UsageError(f"a copper picture has {ENTRIES} entries, not {len(palette)}")
        palette = np.pad(palette, ((0, ENTRIES - len(palette)), (0, 0)))
        indices = IndexedPicture(self.indices, palette, 6, self.transparent).indices
        object.__setattr__(self, "indices", indices)
        object.__setattr__(self, "palette", palette)
        object.__setattr__(self, "changes", _checked_changes(self.changes, len(indices)))

    @classmethod
    def from_palettes(
        cls, indices: NDArray[np.uint8], palettes: NDArray[np.uint8], transparent: int | None = None
    ) -> "CopperPicture":
        """Make the picture whose rows have these (height, 16, 3) palettes."""
        above, entries = np.nonzero((palettes[1:] != palettes[:-1]).any(axis=2))
        changes = np.column_stack([above + 1, entries, palettes[above + 1, entries]])
        return cls(indices, palettes[0], changes, transparent)

    def palettes(self) -> NDArray[np.uint8]:
        """Return the (height, 16, 3) DAC levels in force on each row."""
        latest = np.tile(np.arange(ENTRIES), (len(self.indices), 1))
        latest[self.changes[:, 0], self.changes[:, 1]] = ENTRIES + np.arange(len(self.changes))
        colors = np.concatenate([self.palette, self.changes[:, 2:].astype(np.uint8)])
        return colors[np.maximum.accumulate(latest)]

    def palette_at(self, row: int) -> NDArray[np.uint8]:
        """Return the (16, 3) DAC levels in force on one row."""
        return self.palettes()[whole_number("row", row, 0, len(self.indices) - 1)]

    def to_rgb(self) -> NDArray[np.uint8]:
        """Return a new (height, width, 3) array: the picture as the monitor shows it."""
        firsts = ENTRIES * np.arange(len(self.indices))[:, None]
        return to_rgb8(self.palettes()).reshape(-1, 3).take(firsts + self.indices, axis=0)

    def to_rgba(self) -> NDArray[np.uint8]:
        """Like `to_rgb`, with a fourth channel that is 0 at the transparent index, or else 255."""
        return np.dstack([self.to_rgb(), self.without_changes().to_rgba()[..., 3]])

    def without_changes(self) -> IndexedPicture:
        """Return the same pixels under the first palette."""
        return IndexedPicture(self.indices, self.palette, 6, self.transparent)


def unchanging(picture: IndexedPicture) -> CopperPicture:
    """Return a picture that uses only the first 16 entries, as a copper picture."""
    key = picture.transparent if picture.transparent in range(ENTRIES) else None
    return CopperPicture(picture.indices, picture.palette_dac6[:ENTRIES], _NO_CHANGES, key)


def on_screen(picture: CopperPicture, width: int, height: int) -> CopperPicture:
    """Return the picture centred on a screen: cut off, or in a margin of the border's colour."""
    own_height = len(picture.indices)
    top = (height - own_height) // 2 if height > own_height else -((own_height - height) // 2)
    palettes = picture.palettes().take(np.arange(height) - top, axis=0, mode="clip")
    all_black = IndexedPicture(picture.indices, np.zeros_like(picture.palette))  # so 0 is darkest
    indices = centred(all_black, width, height)
    return CopperPicture.from_palettes(indices, palettes, picture.transparent)


def _checked_changes(values: object, height: int) -> NDArray[np.int32]:
    try:
        changes = np.asarray(values)
    except ValueError:
        changes = np.array(None)
    if not changes.size:
        return _NO_CHANGES
    if changes.ndim != 2 or changes.shape[1] != 5 or changes.dtype.kind not in "iu":
        raise UsageError("each change must be five whole numbers: row, index, red, green, blue")
    lowest, highest = (1, 1, 0, 0, 0), (height - 1, ENTRIES - 1, DAC_MAX, DAC_MAX, DAC_MAX)
    if (is_wrong := ((changes < lowest) | (changes > highest)).any(axis=1)).any():
        raise UsageError(
            f"a change has a row of 1 to {height - 1}, an index of 1 to {ENTRIES - 1} and levels "
            f"of 0 to {DAC_MAX}, not {changes[is_wrong][0].tolist()}"
        )
    if (changes[1:, 0] <= changes[:-1, 0]).any():
        raise UsageError("the changes must be in order of row, and at most one to a row")
    return changes.astype(np.int32)
