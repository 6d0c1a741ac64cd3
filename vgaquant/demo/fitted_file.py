"""From a file to pictures that the card can show: with their own indices, or else quantized."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import replace
from functools import cached_property, lru_cache
from pathlib import Path
from typing import Any

import numpy as np

from vgaquant.animation import Steady
from vgaquant.converter import losses
from vgaquant.converter.fitting import Fitted, Fitting
from vgaquant.converter.frame_source import FrameSource
from vgaquant.converter.indexing import Indexing, Original
from vgaquant.converter.preserve_indices import Preserved
from vgaquant.driver import PICTURE_MODES
from vgaquant.formats.artwork import Frame
from vgaquant.formats.clips.writing import USUAL_SECONDS
from vgaquant.formats.disk import blaming
from vgaquant.formats.images import srgb_image
from vgaquant.notes import Note
from vgaquant.picture import IndexedPicture
from vgaquant.pixels import Rgb8

_THINNED = Note("thinned", "pixels are left out, not blended, so that the colours can cycle")
# By the kind of note: those of the demo's flags that bear on it.
_FLAGS = {
    "flattened": "--background RRGGBB",
    "nearest-margins": "--background RRGGBB",
    "raw-size-guessed": "--raw-size WxH",
    "thinned": "--filter smooth",
}


class FittedFile:
    """A file fitted to a screen. Only its first frame is kept in memory; the others stream."""

    def __init__(self, path: Path, fitting: Fitting) -> None:
        first, _, artwork = next(FrameSource([path], fitting).frames())
        self.path, self.count, self.notes = path, artwork.count, list(artwork.notes)
        self.is_indexed = artwork.palette is not None
        self.cycles = any(cycle.moves for cycle in artwork.cycles)
        if self.cycles and fitting.filter == "auto" and not first.plan.repeats:
            first = replace(fitting, filter="nearest").first_frame(artwork)
            self.notes.append(_THINNED)
        self.mode = _mode_filled_by(first.source)
        if losses.is_flattened(first.source) and fitting.background is None:
            self.notes.append(losses.FLATTENED)
        self.first = first = replace(first, source=first.frame)
        self._frames = artwork.frames if artwork.count > 1 else lambda: iter([first.source])

    def cels(self, entries: int, options: Mapping[str, Any]) -> Iterator["Cel"]:
        """Yield each frame for a mode with so many `entries`, by the quantizer's `options`."""
        indexing = Indexing.of(options)
        indexing = replace(indexing, colors=min(indexing.colors, entries), entries=entries)
        quantizer = Steady(**indexing.arguments) if self.count > 1 else indexing.quantize
        for number, frame in enumerate(self._frames(), start=1):
            yield Cel(self, frame, number, indexing, quantizer)


class Cel:
    """One frame of a file. It is fitted and quantized only if it is asked for."""

    def __init__(
        self,
        file: FittedFile,
        frame: Frame,
        number: int,
        indexing: Indexing,
        quantizer: Callable[[Original], IndexedPicture],
    ) -> None:
        self.number, self.frames = number, file.count
        self.seconds = frame.seconds or USUAL_SECONDS
        self._file, self._frame = file, frame
        self._indexing, self._quantizer = indexing, quantizer

    @cached_property
    def original(self) -> Rgb8:
        """The true colour that `picture` stands for."""
        return self._fitted.pixels.copy()

    @cached_property
    def picture(self) -> IndexedPicture:
        art = self._indexing.index(self._fitted, lambda _, pixels: self._quantizer(pixels)).picture
        entries = self._indexing.entries
        cycles = tuple(cycle for cycle in art.cycles if cycle.moves and cycle.last < entries)
        return replace(art, palette=art.palette[:entries], cycles=cycles)

    @property
    def is_kept(self) -> bool:
        """Whether `picture` has the file's own indices."""
        return self._kept is not None

    @property
    def is_exact(self) -> bool:
        """Whether it looks just as the file does."""
        is_whole = self._fitted.plan.is_lossless and set(self._losses()) <= {losses.RENUMBERED}
        return is_whole and np.array_equal(self.picture.to_rgb(), self.original)

    @property
    def notes(self) -> list[str]:
        """What was dropped or guessed. An animation's leave out details, which change."""
        return [
            f"{self._file.path.name}: {note if self.frames == 1 else note.text}"
            + (f" ({_FLAGS[note.kind]})" if note.kind in _FLAGS else "")
            for note in self._losses()
        ]

    @cached_property
    def _fitted(self) -> Fitted:
        with blaming(self._file.path):
            return self._file.first if self.number == 1 else self._file.first.plan.fit(self._frame)

    @cached_property
    def _kept(self) -> Preserved | None:
        return self._indexing.preserved(self._fitted)

    def _losses(self) -> Iterator[Note]:
        yield from self._file.notes
        if self._kept:
            yield from losses.in_preserving(self._fitted, self._kept)
        elif self._file.is_indexed:
            yield losses.RENUMBERED
        if self._file.cycles and not self.picture.cycles:
            yield losses.CYCLES_LOST


def _mode_filled_by(frame: Frame) -> str | None:
    """Return the mode whose screen has the frame's size; one of 16 colours only if they suffice."""
    height, width = frame.pixels.shape[:2]
    for name, mode in PICTURE_MODES.items():
        if mode.size == (width, height) and (mode.colors == 256 or srgb_image(frame).getcolors(16)):
            return name
    return None


def open_fitted(path: Path, fitting: Fitting) -> FittedFile:
    """Open a file, or return it from the cache if it has not changed."""
    with blaming(path):
        return _open_version(path, path.stat().st_mtime_ns if path.is_file() else 0, fitting)


@lru_cache(maxsize=16)
def _open_version(path: Path, changed: int, fitting: Fitting) -> FittedFile:
    return FittedFile(path, fitting)
