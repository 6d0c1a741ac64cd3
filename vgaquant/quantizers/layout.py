"""Which index is for what: given, locked, reserved, transparent, or free for a method to fill."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from functools import cache, cached_property
from typing import TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

from vgaquant.checks import palette_array, whole_number
from vgaquant.depth import to_dac6, to_rgb8
from vgaquant.errors import UsageError
from vgaquant.kernels.types import Bytes
from vgaquant.palette import PaddedLevels, Palette, PaletteLike, padding_of
from vgaquant.picture import IndexedPicture
from vgaquant.pixels import Rgb8, bands, pack

Locked: TypeAlias = PaletteLike | Mapping[int, ArrayLike]

_INDICES = np.arange(256, dtype=np.uint8)


@dataclass(frozen=True)
class Layout:
    """Attributes are indices in ascending order, except for the two (256, 3) tables."""

    dac_bits: int
    free: Bytes
    fixed: Bytes
    least_length: int
    shown: Rgb8
    stored: Rgb8
    """The fixed colours as their file had them, which the DAC may show a little differently."""
    transparent: int | None
    unfilled: frozenset[int]
    """The entries that have no colour until one is chosen for them."""

    @classmethod
    def plan(
        cls,
        colors: int,
        dac_bits: int,
        given: PaletteLike | None,
        locked: Locked | None,
        reserve: Iterable[int],
        transparent: int | None,
        art: IndexedPicture | None = None,
    ) -> "Layout":
        """Unset, `transparent` is the palette's own transparent entry, or else that of `art`."""
        room = whole_number("colors", colors, 1, 256)
        is_plain = given is None and locked is None and transparent is None and art is None
        if is_plain and isinstance(reserve, tuple) and not reserve:
            return cls._all_free(room, dac_bits)
        if given is not None and locked is not None:
            raise UsageError("a given palette leaves nothing to choose around locked entries")
        if not isinstance(reserve, Iterable):
            raise UsageError(f"reserve must be a collection of indices, not {reserve!r}")
        is_open = np.ones(256, bool)
        for index in reserve:
            is_open[whole_number("a reserved index", index, 0, 255)] = False
        known = locked if given is None else given
        if isinstance(known, Palette) and known.transparent is not None:
            is_open[known.transparent] = False
            transparent = known.transparent if transparent is None else transparent
        if transparent is None and art is not None:
            transparent = art.transparent
        least_length = 0
        if transparent is not None:
            is_open[whole_number("transparent", transparent, 0, 255)] = False
            room, least_length = room - 1, int(transparent) + 1

        shown, stored = np.zeros((256, 3), np.uint8), np.zeros((256, 3), np.uint8)
        is_known = np.zeros(256, bool)
        if known is not None:
            indices, palette = _entries(known, dac_bits)
            is_known[indices] = True
            stored[indices] = palette.rgb8
            shown[indices] = to_rgb8(palette.dac6) if dac_bits == 6 else palette.rgb8
            # A given palette's padding is never used, and a locked one's is free.
            (is_known if given is None else is_open)[list(padding_of(known))] = False

        usable = _INDICES[is_open & is_known]
        if given is None and len(usable) > room:
            raise UsageError(f"{len(usable)} locked entries do not fit in {colors} colours")
        fixed = usable[:room]
        free = _INDICES[is_open & ~is_known][: room - len(fixed) if given is None else 0]
        if not len(fixed) + len(free):
            raise UsageError("no palette entry is left for the picture")
        if is_known.any():
            kept = _INDICES[is_known] if len(fixed) == len(usable) else fixed
            least_length = max(least_length, int(kept[-1]) + 1)
        unfilled = frozenset(np.flatnonzero(~is_known).tolist()) | padding_of(known)
        return cls(dac_bits, free, fixed, least_length, shown, stored, transparent, unfilled)

    @classmethod
    @cache
    def _all_free(cls, colors: int, dac_bits: int) -> "Layout":
        """The usual layout. To plan it takes a tenth of the time of `effort="fast"`."""
        return cls.plan(colors, dac_bits, None, None, [], None)

    @cached_property
    def fixed_colors(self) -> Rgb8:
        return self.shown.take(self.fixed, axis=0)

    def exact_matches(
        self, rgb8: Rgb8, art: IndexedPicture | None = None
    ) -> NDArray[np.int16] | None:
        """Return a fixed index that has each pixel's very colour, or -1.

        It is the first such, unless the pixels are those of `art` and their own index will do.
        """
        if not len(self.fixed):
            return None
        candidates = np.concatenate([self.stored[self.fixed], self.fixed_colors])
        colors, first = np.unique(pack(candidates), return_index=True)
        index_of_color = np.tile(self.fixed, 2)[first].astype(np.int16)
        # Few of a photograph's pixels have even an entry's green and blue, and searching is slow.
        may_match = np.zeros(1 << 16, bool)
        may_match[colors & 0xFFFF] = True
        matches = np.full(rgb8.shape[:2], -1, np.int16)
        for rows in bands(len(rgb8), rgb8.shape[1]):
            packed = pack(rgb8[rows])
            packed = packed[is_tried := may_match.take(packed & 0xFFFF)]
            place = colors.searchsorted(packed).clip(max=len(colors) - 1)
            matches[rows][is_tried] = np.where(colors[place] == packed, index_of_color[place], -1)
        if art is not None:
            own = self.fixed[self.fixed < len(art.palette)]
            stays = np.zeros(256, bool)
            stays[own] = (art.palette_rgb8[own] == self.shown[own]).all(axis=1)
            np.copyto(matches, art.indices, where=stays[art.indices])
        return matches

    def place(self, entries: Bytes, chosen: int) -> Bytes:
        """Turn numbers of entries, `chosen` free ones and then the fixed, into their indices."""
        table = self.free[:chosen].tobytes() + self.fixed.tobytes()
        if table == _INDICES[: len(table)].tobytes():
            return entries
        indices = bytearray(entries.data).translate(table.ljust(256))
        return np.frombuffer(indices, np.uint8).reshape(entries.shape)

    def palette(self, chosen: Rgb8) -> Bytes:
        """Return the whole palette at the DAC's depth. Entries that nothing fills are padding."""
        indices = self.free[: len(chosen)]
        if len(indices) >= max(self.least_length, 1) and indices[-1] == len(indices) - 1:
            return to_dac6(chosen) if self.dac_bits == 6 else chosen  # they fill it, with no gap
        rgb8 = self.shown.copy()
        rgb8[indices] = chosen
        rgb8 = rgb8[: max(self.least_length, int(indices[-1]) + 1 if len(indices) else 1)]
        padding = self.unfilled.difference(indices.tolist(), range(len(rgb8), 256))
        return PaddedLevels.of(to_dac6(rgb8) if self.dac_bits == 6 else rgb8, padding)


def _entries(known: Locked, dac_bits: int) -> tuple[list[int], Palette]:
    if isinstance(known, Mapping):
        indices = [whole_number("a locked index", index, 0, 255) for index in known]
        colors = palette_array("locked", [np.asarray(color) for color in known.values()], dac_bits)
        return indices, Palette(colors, dac_bits)
    if not isinstance(known, Palette):
        known = Palette(palette_array("palette", known, dac_bits), dac_bits)
    return list(range(len(known.colors))), known
