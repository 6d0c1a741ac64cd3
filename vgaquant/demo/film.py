"""From a file to pictures that the card can show: with their own indices, or else quantized."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from functools import lru_cache
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from vgaquant.animation import Steady
from vgaquant.formats.artwork import Note
from vgaquant.formats.clips.reel import Reel
from vgaquant.formats.clips.writing import USUAL_SECONDS
from vgaquant.formats.disk import blaming
from vgaquant.formats.fitting import Fitted, Fitting
from vgaquant.formats.fitting.keeping import Kept
from vgaquant.formats.srgb import PROFILE_IGNORED
from vgaquant.picture import IndexedPicture
from vgaquant.pipeline import quantize
from vgaquant.pixels import Rgb8

_FLATTENED = Note("clear pixels are shown as black (--background RRGGBB)")
_THINNED = Note("pixels are left out, not blended, so that the colours can cycle (--filter smooth)")
_RENUMBERED = Note("it has new indices, to suit the mode and the options")
_FROZEN = Note("its cycling ranges went with its indices")


class Cel(NamedTuple):
    """One frame of a film. A still picture is a film of one.

    Attributes:
        original: the true colour that `picture` stands for.
        number: from 1 to `frames`.
        is_kept: `picture` has the file's own indices.
        is_exact: and nothing else of the file was lost on the way.
        notes: what was dropped or guessed.
    """

    picture: IndexedPicture
    original: Rgb8
    seconds: float
    number: int
    frames: int
    is_kept: bool
    is_exact: bool
    notes: list[str]


class Film:
    """A file, fitted. Of a still only the fitted frame is held, and an animation streams."""

    def __init__(self, path: Path, fitting: Fitting) -> None:
        self._path = path
        first, _, artwork = next(Reel([path], fitting).shots())
        self._notes = list(artwork.notes)
        self._cycles = any(cycle.moves for cycle in artwork.cycles)
        if self._cycles and fitting.filter == "auto" and not first.plan.repeats:
            first = replace(fitting, filter="nearest").first_frame(artwork)
            self._notes.append(_THINNED)
        self.first = replace(first, source=first.frame)
        self._animation = artwork if artwork.count > 1 else None
        opacity = first.source.opacity
        if opacity is not None and opacity.min() < 255 and fitting.background is None:
            self._notes.append(_FLATTENED)

    def frames(self) -> Iterator[Fitted]:
        if self._animation is None:
            yield self.first
            return
        with blaming(self._path):
            yield from map(self.first.plan.fit, self._animation.frames())

    def cels(self, entries: int, options: Mapping[str, Any]) -> Iterator[Cel]:
        """Yield each frame for a mode with so many `entries`, by the quantizer's `options`."""
        colors = min(options.get("colors", entries), entries)
        options = {**options, "colors": colors}
        steady = Steady(**options) if self._animation else None
        count = self._animation.count if self._animation else 1
        for number, fitted in enumerate(self.frames(), start=1):
            kept = None if "method" in options else _kept(fitted, colors, entries)
            if kept:
                picture = kept.picture
            else:
                picture = steady(fitted.pixels) if steady else quantize(fitted.pixels, **options)
            notes = [*self._notes, *self._losses(fitted, kept)]
            is_whole = self.first.plan.is_lossless and set(notes) <= {_RENUMBERED}
            yield Cel(
                picture=picture,
                original=fitted.pixels,
                seconds=fitted.source.seconds or USUAL_SECONDS,
                number=number,
                frames=count,
                is_kept=kept is not None,
                is_exact=is_whole and np.array_equal(picture.to_rgb(), fitted.pixels),
                notes=[self._worded(note) for note in notes],
            )

    def _losses(self, fitted: Fitted, kept: Kept | None) -> Iterator[Note]:
        if kept:
            yield from kept.notes
            if fitted.source.profile:
                yield PROFILE_IGNORED
        elif fitted.source.palette:
            yield _RENUMBERED
        if self._cycles and not (kept and kept.picture.cycles):
            yield _FROZEN

    def _worded(self, note: Note) -> str:
        return f"{self._path.name}: {note.text}" + f" ({note.detail})" * bool(note.detail)


def film_of(path: Path, fitting: Fitting) -> Film:
    """Open a file, or remember it if it has not changed."""
    with blaming(path):
        return _film_of_version(path, path.stat().st_mtime_ns if path.is_file() else 0, fitting)


@lru_cache(maxsize=16)
def _film_of_version(path: Path, changed: int, fitting: Fitting) -> Film:
    return Film(path, fitting)


def _kept(fitted: Fitted, colors: int, entries: int) -> Kept | None:
    kept = fitted.art(colors=colors, reserve=range(entries, 256), flatten_key=True)
    if kept is None:
        return None
    art = kept.picture
    cycles = tuple(cycle for cycle in art.cycles if cycle.moves and cycle.last < entries)
    return kept._replace(picture=replace(art, palette=art.palette[:entries], cycles=cycles))
