"""Giving a fitted frame its indices: the one place that decides between keeping and quantizing."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field, replace
from enum import Enum, auto
from typing import Any, NamedTuple

import numpy as np

from vgaquant.converter.fitting import Fitted
from vgaquant.converter.preserve_indices import Preserved
from vgaquant.converter.resizing import few_colors
from vgaquant.copper_picture import CopperPicture, unchanging
from vgaquant.depth import snap, stored_to_dac6, to_rgb8
from vgaquant.formats.artwork import Frame
from vgaquant.palette import Palette, PaletteLike
from vgaquant.picture import IndexedPicture
from vgaquant.pipeline import Progress, Quantizer, quantize, quantize_copper
from vgaquant.pixels import Rgb8, bands, pack
from vgaquant.quantizers.layout import Locked

Original = IndexedPicture | Rgb8
"""What is quantized: indexed art, whose pixels may keep their indices, or else true colour."""

_ARGUMENTS = ("colors", "dither", "effort", "remap", "dac_bits", "strength", "palette", "locked")


class Clear(Enum):
    """What becomes of clear pixels when the user names no index for them."""

    FLATTENED = auto()
    UNMARKED = auto()
    """The file's key keeps its entry and its colour, if the picture keeps its size and indices."""
    MARKED = auto()
    """The file's key stays a key."""
    MASKED = auto()
    """All clear pixels get an index, since the output is made from their shape."""


class Indexed(NamedTuple):
    """A frame with indices. It has either `preserved` its own, or is its `original` quantized.

    With `copper`, `picture` is the same pixels under its first palette.
    """

    fitted: Fitted
    picture: IndexedPicture
    preserved: Preserved | None = None
    original: Original | None = None
    copper: CopperPicture | None = None

    @property
    def shown(self) -> IndexedPicture | CopperPicture:
        return self.copper or self.picture


@dataclass(frozen=True, eq=False, repr=False)
class Indexing:
    """The arguments of `quantize`, and what the output can hold.

    Attributes:
        method: None if the user chose none. To choose one is to ask for quantizing.
        settings: the method's own.
        entries: how many the mode has. No pixel gets a higher index.
    """

    colors: int = 256
    method: str | None = None
    dither: str = "auto"
    effort: str = "normal"
    remap: str | None = None
    dac_bits: int = 6
    strength: float = 1.0
    palette: PaletteLike | str | None = None
    locked: Locked | None = None
    reserve: tuple[int, ...] = ()
    transparent: int | None = None
    settings: Mapping[str, Any] = field(default_factory=dict)
    entries: int = 256
    clear: Clear = Clear.FLATTENED

    @classmethod
    def of(cls, arguments: Mapping[str, Any]) -> "Indexing":
        """Take keyword arguments of `quantize`."""
        settings = dict(arguments)
        names = (*_ARGUMENTS, "method", "reserve", "transparent")
        given = {name: settings.pop(name) for name in names if name in settings}
        if np.iterable(given.get("reserve")):  # an iterator can be read only once
            given["reserve"] = tuple(given["reserve"])
        return cls(**given, settings=settings)

    @property
    def arguments(self) -> dict[str, Any]:
        """For `quantize`, `Quantizer` and `Steady`."""
        beyond = range(self.entries, 256)
        return {name: getattr(self, name) for name in _ARGUMENTS} | {
            "method": self.method or "median-cut",
            "reserve": (*self.reserve, *beyond) if beyond else self.reserve,
            "transparent": self.transparent,
            **self.settings,
        }

    @property
    def has_given_colors(self) -> bool:
        return self.palette is not None or self.locked is not None

    def quantize(self, original: Original, progress: Progress | None = None) -> IndexedPicture:
        return quantize(original, progress=progress, **self.arguments)

    def palette_for(self, originals: Iterable[Original]) -> Palette:
        quantizer = Quantizer(**self.arguments)
        return Palette(quantizer.layout.palette(quantizer.choose_for_all(originals)))

    def mapping_to(self, palette: Palette) -> "Indexing":
        """Return the options for a palette that was built by these."""
        return replace(self, palette=palette, locked=None, colors=256)

    def index(
        self,
        fitted: Fitted,
        quantizer: Callable[["Indexing", Original], IndexedPicture] = quantize,
    ) -> Indexed:
        """Keep the frame's indices, or else have the `quantizer` make new ones."""
        if preserved := self.preserved(fitted):
            return Indexed(fitted, preserved.picture, preserved)
        keyed, fitted, original = self._ready_to_quantize(fitted)
        picture = quantizer(keyed, original)
        if fitted.plan.cycles and fitted.has_indices_of(picture):
            picture = replace(picture, cycles=fitted.plan.cycles)
        return Indexed(fitted, picture, original=original)

    def index_copper(self, fitted: Fitted, progress: Progress | None) -> Indexed:
        """Like `index`. Art that keeps its indices needs no changes."""
        if preserved := self.preserved(fitted):
            return Indexed(
                fitted, preserved.picture, preserved, None, unchanging(preserved.picture)
            )
        keyed, fitted, original = self._ready_to_quantize(fitted)
        copper = quantize_copper(original, progress=progress, **keyed.arguments)
        return Indexed(fitted, copper.without_changes(), None, original, copper)

    def preserved(self, fitted: Fitted) -> Preserved | None:
        """Return the frame with its own indices, unless an option rules that out."""
        if self.method or self.has_given_colors:
            return None
        transparent = self.transparent
        if self.clear is Clear.MASKED:
            transparent = self.with_own_key(fitted.source).transparent
        flatten_key = (
            fitted.is_resized if self.clear is Clear.UNMARKED else self.clear is Clear.FLATTENED
        )
        reserve = self.arguments["reserve"]
        art = fitted.art(transparent, self.colors, reserve, flatten_key=flatten_key)
        return art if art and art.picture.indices.max() < self.entries else None

    def with_own_key(self, source: Frame) -> "Indexing":
        """Return these options with an index for the frame's clear pixels, if they stay clear."""
        key = source.palette.transparent if source.palette else None
        if self.transparent is not None or self.colors == 1:
            return self
        if self.clear is Clear.MASKED:
            stays = source.opacity is not None and source.opacity.min() < 255
        else:
            is_free = not (self.method or self.has_given_colors)
            stays = self.clear is Clear.MARKED and is_free and key is not None
            stays = stays and key in source.pixels
        if not stays:
            return self
        return replace(self, transparent=key if key is not None and key < self.entries else 0)

    def _ready_to_quantize(self, fitted: Fitted) -> tuple["Indexing", Fitted, Original]:
        keyed = self.with_own_key(fitted.source)
        if keyed is not self:
            fitted = fitted.with_alpha()
        return keyed, fitted, keyed._original(fitted)

    def _original(self, fitted: Fitted) -> Original:
        original = fitted.to_quantize(self.transparent, as_stored=self.has_given_colors)
        if self.has_given_colors and isinstance(original, np.ndarray) and fitted.is_pixel_art:
            return self._rounded_to_given_colors(original)
        return original

    def _rounded_to_given_colors(self, pixels: Rgb8) -> Rgb8:
        """Give a colour the entry that it rounds to, so that no dither spreads it over others."""
        layout = Quantizer(**self.arguments).layout
        if not (counted := few_colors(pixels)) or self.dac_bits == 8:
            return pixels
        colors, entries = counted[0], pack(layout.fixed_colors)
        rounded = colors.copy()
        for levels in (to_rgb8(stored_to_dac6(colors)), snap(colors, 6)):  # the nearest wins
            np.copyto(rounded, levels, where=np.isin(pack(levels), entries)[:, None])
        is_stored = np.isin(pack(colors), pack(layout.stored[layout.fixed]))
        rounded[is_stored] = colors[is_stored]
        if np.array_equal(rounded, colors):
            return pixels
        result, keys = pixels.copy(), pack(colors)
        for rows in bands(*pixels.shape[:2]):
            places = keys.searchsorted(pack(pixels[rows]))
            result[rows, :, :3] = rounded.take(places, axis=0, mode="clip")
        return result
