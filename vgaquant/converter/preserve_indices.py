"""Keeping indexed art's own indices, while its clear pixels and its margins get theirs."""

from collections.abc import Collection
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from vgaquant.converter.resizing import Placement
from vgaquant.depth import is_widened, stored_to_dac6
from vgaquant.formats.artwork import Frame
from vgaquant.notes import Note
from vgaquant.palette import Cycle, cycling_entries
from vgaquant.picture import IndexedPicture
from vgaquant.pixels import BLACK, LEAST_OPAQUE_ALPHA, Color, flatten, indices_used

ROUNDED = Note("rounded", "8-bit colours are rounded to the DAC's 6 bits")


def nearest_margins(index: int) -> Note:
    text = "no entry has the margins' colour, so they get the nearest"
    return Note("nearest-margins", text, "entry {index}", index=index)


class Preserved(NamedTuple):
    picture: IndexedPicture
    notes: list[Note]
    same_indices: bool
    same_colors: bool


class Preserver:
    """Changes as little of one frame as it can. Each step that fails returns False."""

    def __init__(
        self, frame: Frame, cycles: tuple[Cycle, ...], colors: int, reserve: Collection[int]
    ) -> None:
        assert frame.palette is not None
        self._frame, self._cycles, self._room, self._reserve = frame, cycles, colors, set(reserve)
        self._indices, self._key = frame.pixels, frame.palette.transparent
        self._stored = frame.palette.reaching(max((cycle.last for cycle in cycles), default=0)).rgb8
        self._colors = np.zeros((256, 3), np.uint8)
        self._colors[: len(self._stored)] = self._stored
        self._length = len(self._stored)
        self._notes: list[Note] = []
        self._same_indices = True

    def flatten(self, background: Color, *, key_too: bool) -> bool:
        """Blend the background into each entry, if all of an entry's pixels are equally clear."""
        alphas = np.full(256, 255, np.uint8)
        if (opacity := self._frame.opacity) is not None:
            alphas[self._indices] = opacity
            if (alphas[self._indices] != opacity).any():
                return False
        if self._key is not None and not key_too:
            alphas[self._key] = 255
        self._colors = flatten(np.column_stack([self._colors, alphas])[None], background)[0]
        self._key = None if key_too else self._key
        return True

    def cut_out(self, transparent: int) -> bool:
        """Give clear pixels this index, and move away any solid ones that have it."""
        opacity, old_key = self._frame.opacity, self._key
        is_clear = (
            np.zeros_like(self._indices, bool) if opacity is None else opacity < LEAST_OPAQUE_ALPHA
        )
        self._key, self._length = transparent, max(self._length, transparent + 1)
        indices = np.where(is_clear, np.uint8(transparent), self._indices)
        if (in_the_way := (indices == transparent) & ~is_clear).any():
            spare = self._open_entries(but=indices_used(indices))
            if not spare:
                return False
            twins = self._entries_of(self._colors[transparent], spare)
            home = (twins or [i for i in spare if i == old_key] or self._least_missed(spare))[0]
            indices[in_the_way], self._length = home, max(self._length, home + 1)
            self._colors[home] = self._colors[transparent]
            if home == old_key:
                self._colors[transparent] = self._stored[home]
            text = "solid pixels are moved off the transparent index"
            self._notes.append(
                Note("solid-pixels-moved", text, "{old} to {new}", old=transparent, new=home)
            )
        self._same_indices = np.array_equal(indices, self._indices)
        self._indices = indices
        return True

    def add_margins(self, placement: Placement, background: Color | None, *, clear: bool) -> None:
        if placement.inner == placement.outer:
            return
        index = self._key if clear and self._key is not None else self._margin_entry(background)
        self._indices = placement.with_margins(self._indices, index)

    def result(self) -> Preserved | None:
        """None if the picture has too many colours, or a reserved index."""
        used = indices_used(self._indices)
        if len(used) > self._room or used & self._reserve - {self._key}:
            return None
        levels = stored_to_dac6(self._colors[: self._length])
        is_rounded = not is_widened(self._stored)
        is_changed = (levels[: len(self._stored)] != stored_to_dac6(self._stored)).any()
        picture = IndexedPicture(np.array(self._indices), levels, 6, self._key, self._cycles)
        notes = [*self._notes, ROUNDED] if is_rounded else self._notes
        return Preserved(picture, notes, self._same_indices, not (is_rounded or is_changed))

    def _margin_entry(self, background: Color | None) -> int:
        """An entry of that colour, or else a new one, or else the nearest."""
        color = np.array(background or BLACK, np.uint8)
        used = indices_used(self._indices)
        has_room = len(used) < self._room
        usable = [index for index in self._open_entries() if has_room or index in used]
        if found := self._entries_of(color, usable):
            return found[0]
        # An unused entry may belong to other pictures, so it takes a colour only on request.
        spare = [i for i in usable if i not in used and (background or i >= self._length)]
        if spare:
            index = self._least_missed(spare)[0]
            self._colors[index], self._length = color, max(self._length, index + 1)
            return index
        usable = usable or sorted(used)
        index = usable[np.square(self._colors[usable] - color.astype(int)).sum(axis=1).argmin()]
        self._notes.append(nearest_margins(index))
        return index

    def _open_entries(self, but: Collection[int] = ()) -> list[int]:
        cycling = cycling_entries(self._cycles)
        return sorted(set(range(256)) - self._reserve - cycling - {self._key, *but})

    def _entries_of(self, color: NDArray[np.uint8], among: list[int]) -> list[int]:
        matches = (stored_to_dac6(self._colors) == stored_to_dac6(color)).all(axis=1)
        return [index for index in among if index < self._length and matches[index]]

    def _least_missed(self, spare: list[int]) -> list[int]:
        """Entries past the palette's end, or else black ones, which are mostly padding."""
        black = self._entries_of(np.zeros(3, np.uint8), spare)
        return [index for index in spare if index >= self._length] or black or spare[::-1]
