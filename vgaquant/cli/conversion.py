"""Converting one fitted picture: keep its indices or quantize it, and write it."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

from vgaquant.cli import losses
from vgaquant.cli.console import progress_of_one
from vgaquant.converter.fitting import Fitted, Fitting
from vgaquant.converter.preserve_indices import Kept
from vgaquant.depth import stored_to_dac6
from vgaquant.formats.artwork import Artwork
from vgaquant.formats.disk import STANDARD_STREAM
from vgaquant.formats.writers import FORMATS, Format
from vgaquant.formats.writers.options import WriteOptions
from vgaquant.notes import Note
from vgaquant.palette import Cycle
from vgaquant.picture import IndexedPicture
from vgaquant.pipeline import quantize
from vgaquant.pixels import indices_used


class Report(NamedTuple):
    summary: str
    notes: list[Note]


class Indexed(NamedTuple):
    picture: IndexedPicture
    quality: str
    notes: list[Note]


@dataclass(frozen=True)
class Conversion:
    """Everything that the user asked for. It is sent to the worker processes.

    Attributes:
        output: a file, or if `into_folder` the folder.
        settings: the arguments for `quantize`.
        bits: 4 for a 16-colour mode, or else 8.
        cycles: ranges to add.
    """

    output: Path
    into_folder: bool
    format: str
    fitting: Fitting
    settings: dict[str, Any]
    bits: int = 8
    cycles: tuple[Cycle, ...] = ()

    def still(self, artwork: Artwork, fitted: Fitted, source: Path) -> Report:
        with progress_of_one("converting") as progress:
            picture, quality, notes = self.indexed(fitted, partial(quantize, progress=progress))
        picture, output = self.with_cycles(picture), self.output_for(source)
        format, target = self._format, self.target(source, output)
        format.write(self.as_shown(picture), output, target)

        notes[:0] = artwork.notes
        notes += losses.in_writing(artwork, picture, format, target, output)
        height, width = picture.indices.shape
        used = indices_used(picture.indices)
        facts = [f"{width}x{height}", f"{len(used)} colour{'s' * (len(used) > 1)}"]
        facts += [f"index {picture.transparent} clear"] * (picture.transparent in used)
        names = " and ".join(map(str, format.paths(output)))
        return Report(f"{names}: {', '.join(facts)}, {quality}", notes)

    def with_cycles(self, picture: IndexedPicture) -> IndexedPicture:
        return replace(picture, cycles=_joined(picture.cycles, self.cycles))

    def as_shown(self, picture: IndexedPicture) -> IndexedPicture:
        """Where a format shows the picture, its clear pixels show the background."""
        background = self.fitting.background
        if not (background and self._format.shows_clear_pixels) or picture.transparent is None:
            return picture
        palette = picture.palette_dac6
        palette[picture.transparent] = stored_to_dac6(background)
        return IndexedPicture(picture.indices, palette)

    def target(self, source: Path, output: Path) -> WriteOptions:
        name = (source if output == STANDARD_STREAM else output).stem
        return WriteOptions(name, self.bits, self.fitting.pixel_aspect)

    def with_own_key(self, fitted: Fitted) -> "Conversion":
        """Return the conversion that keeps this frame's key in those without a palette, too."""
        if self.settings["transparent"] is not None or (key := self._own_key(fitted)) is None:
            return self
        fitting = replace(self.fitting, alpha=True)
        return replace(self, fitting=fitting, settings=self.settings | {"transparent": key})

    def output_for(self, source: Path) -> Path:
        stem = "stdin" if source == STANDARD_STREAM else source.stem
        return self.output / (stem + self._format.suffix) if self.into_folder else self.output

    def kept(self, fitted: Fitted) -> Kept | None:
        """Return the frame with its own indices, unless something that was asked rules that out."""
        if self.settings.get("method") or self._has_given_colors:
            return None
        return fitted.art(
            self.settings["transparent"],
            self.settings.get("colors", 256),
            self.settings["reserve"],
            flatten_key=not self._carries_own_key,
        )

    def indexed(self, fitted: Fitted, quantizer: Callable[..., IndexedPicture]) -> Indexed:
        """Keep or quantize one frame. `quantizer` is called as `quantize` would be."""
        if kept := self.kept(fitted):
            notes = [*losses.in_fitting(fitted, kept.picture), *losses.in_keeping(fitted, kept)]
            return Indexed(kept.picture, losses.what_is_kept(kept), notes)

        keyed = self.with_own_key(fitted)
        if keyed is not self:
            fitted = replace(fitted.plan, fitting=keyed.fitting).fit(fitted.source)
        original = fitted.to_quantize(
            keyed.settings["transparent"], as_stored=self._has_given_colors
        )
        picture = quantizer(original, **keyed.settings)
        if fitted.has_indices_of(picture):
            picture = replace(picture, cycles=fitted.plan.cycles)
        quality, notes = losses.in_quantizing(fitted, original, picture)
        return Indexed(picture, quality, [*losses.in_fitting(fitted, picture), *notes])

    @property
    def _format(self) -> Format:
        return FORMATS[self.format]

    @property
    def _has_given_colors(self) -> bool:
        return any(self.settings.get(name) is not None for name in ("palette", "locked"))

    @property
    def _carries_own_key(self) -> bool:
        return self._format.marks_transparency and self.fitting.background is None

    def _own_key(self, fitted: Fitted) -> int | None:
        """Return the index for the file's own key, if the output can have it without a flag."""
        source = fitted.source
        key = source.palette.transparent if source.palette else None
        has_room = self.settings.get("colors", 256) > 1 and not self.settings.get("method")
        if key is None or not (self._carries_own_key and has_room) or self._has_given_colors:
            return None
        if key not in source.pixels:
            return None
        return key if key < 1 << self.bits else 0


def _joined(own: Iterable[Cycle], added: tuple[Cycle, ...]) -> tuple[Cycle, ...]:
    """An added range takes the place of one over the same entries."""
    spans = {(cycle.first, cycle.last) for cycle in added}
    return (*(cycle for cycle in own if (cycle.first, cycle.last) not in spans), *added)
