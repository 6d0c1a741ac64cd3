"""One palette for many files, and for every frame of each.

Pixel art comes first, since every colour of it was chosen and a changed one shows. Photographs get
the entries that are left, and at least a quarter of those that were free.
"""

import math
import pickle
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from functools import partial
from itertools import chain, islice
from pathlib import Path
from tempfile import SpooledTemporaryFile
from typing import NamedTuple

import numpy as np

from vgaquant.converter import losses
from vgaquant.converter.fitting import Fitted, Fitting
from vgaquant.converter.frame_source import FrameSource
from vgaquant.converter.indexing import Indexing, Original
from vgaquant.converter.resizing import few_colors
from vgaquant.converter.runner import JobRunner
from vgaquant.depth import snap
from vgaquant.errors import FileError
from vgaquant.notes import Note
from vgaquant.palette import Palette
from vgaquant.pipeline import Quantizer
from vgaquant.pixels import Rgb8, pack, unpack
from vgaquant.quantizers.layout import Layout

_LEAST_SHARE = 1 / 4
_SCREENFUL = 64_000  # pixels: the most that one piece of art counts for
_BYTES_IN_MEMORY = 1 << 25  # of the photographs that wait until all art has been seen
_NO_COLORS = np.empty((0, 3), np.uint8)


class _Art(NamedTuple):
    counts: dict[int, int]
    """Pixels by the colour that the DAC shows, as 0xRRGGBB."""
    is_sprite: bool


class _Survey(NamedTuple):
    """One file. Any of few colours is counted as `art`, so that those it loses can be named.

    A clip has no `still`: a worker could only send all of its frames at once.
    """

    art: _Art | None
    comes_first: bool
    still: Original | None
    notes: list[Note]


class Shared(NamedTuple):
    """The palette, or None if no file could be read; and the notes about each that could."""

    palette: Palette | None
    notes: dict[Path, list[Note]]


def share_palette(
    paths: Sequence[Path],
    fitting: Fitting,
    indexing: Indexing,
    runner: JobRunner,
    *,
    is_for_later: bool = False,
) -> Shared:
    """Build the palette. One that `is_for_later` may be used under other options than these."""
    puts_art_first = indexing.method in (None, "median-cut")  # a classic method stays as published
    arts: dict[Path, _Art] = {}
    notes: dict[Path, list[Note]] = {}
    pixel_art: list[_Art] = []
    photographs: list[Path] = []

    with SpooledTemporaryFile(_BYTES_IN_MEMORY) as spool:
        job = partial(_survey, fitting, indexing.transparent, puts_art_first)
        for path, survey in runner.each(job, paths, "counting colours"):
            notes[path] = survey.notes
            if survey.art:
                arts[path] = survey.art
            if survey.art and survey.comes_first:
                pixel_art.append(survey.art)
            else:
                photographs.append(path)
                pickle.dump(survey.still, spool)
        spool.seek(0)

        def frames() -> Iterator[Original]:
            for path in photographs:
                still = pickle.load(spool)
                try:
                    yield from _frames(fitting, indexing, path) if still is None else [still]
                except FileError as error:
                    runner.fail(error)
                    del notes[path]

        stream = frames()
        first = list(islice(stream, 1))
        if not notes:
            return Shared(None, notes)
        if any(art.counts for art in pixel_art):
            rest = chain(first, stream) if first else None
            palette = _art_first(pixel_art, rest, indexing, is_for_later)
        else:
            palette = indexing.palette_for(chain(first, stream))
        for _ in stream:  # a method with a fixed palette reads no picture, but errors must show
            pass

    closed = palette.padding | {indexing.transparent, *(() if is_for_later else indexing.reserve)}
    shown = {color for i, color in enumerate(pack(palette.rgb8).tolist()) if i not in closed}
    for path, art in arts.items():
        if path in notes and (lost := art.counts.keys() - shown):
            notes[path].append(losses.colors_changed(lost, len(art.counts)))
    return Shared(palette if notes else None, notes)


def _survey(fitting: Fitting, transparent: int | None, art_first: bool, path: Path) -> _Survey:
    artwork = fitting.read(path)
    fitted = fitting.first_frame(artwork)
    notes = list(artwork.notes)
    if losses.is_flattened(fitted.source) and not (fitting.alpha or fitting.background):
        notes.append(losses.FLATTENED)
    if any(cycle.moves for cycle in artwork.cycles):
        notes.append(losses.CYCLES_LOST)
    art = None
    if fitted.has_few_colors:
        art = _as_art(_fitted_frames(fitting, path) if artwork.count > 1 else [fitted], transparent)
    comes_first = art is not None and art_first and fitted.is_pixel_art
    still = None if comes_first or artwork.count > 1 else fitted.to_quantize(transparent)
    return _Survey(art, comes_first, still, notes)


def _as_art(frames: Iterable[Fitted], transparent: int | None) -> _Art | None:
    """Count the colours of all frames, unless they are more than a palette has."""
    counts: dict[int, int] = {}
    is_sprite = False
    for fitted in frames:
        if (counted := few_colors(fitted.to_quantize(transparent, as_stored=True))) is None:
            return None
        for color, count in zip(pack(snap(counted[0], 6)).tolist(), counted[1], strict=True):
            counts[color] = counts.get(color, 0) + count
        if len(counts) > 256:
            return None
        is_sprite |= losses.is_flattened(fitted.source) or losses.has_much_magenta(fitted.source)
    return _Art(counts, is_sprite)


def _fitted_frames(fitting: Fitting, path: Path) -> Iterator[Fitted]:
    return (frame.fitted for frame in FrameSource([path], fitting).frames())


def _frames(fitting: Fitting, indexing: Indexing, path: Path) -> Iterator[Original]:
    return (fitted.to_quantize(indexing.transparent) for fitted in _fitted_frames(fitting, path))


def _art_first(
    arts: list[_Art], photographs: Iterable[Original] | None, indexing: Indexing, is_for_later: bool
) -> Palette:
    served: set[int] = set()
    if is_for_later:
        indexing, served = _with_copies_of_reserved(arts, indexing)
    quantizer = Quantizer(**indexing.arguments)
    layout = quantizer.layout
    served |= _colors_at(layout, layout.fixed)
    room = len(layout.free) if photographs is None else _less_a_share(len(layout.free))

    exact, others = _whole_files(arts, served, room)
    chosen = unpack(np.array(sorted(exact), np.int32))
    if others:
        more = quantizer.choose_for_all(map(_pixels, others), chosen, most=room - len(chosen))
        chosen = np.concatenate([chosen, more])
    if is_for_later and len(chosen) < room and indexing.transparent is None:
        chosen = np.concatenate([chosen, _copy_of_entry_0(arts, layout, _darkest_first(chosen))])
    if photographs is not None:
        chosen = np.concatenate([chosen, quantizer.choose_for_all(photographs, chosen)])
    return Palette(layout.palette(_darkest_first(chosen)))


def _whole_files(arts: list[_Art], served: set[int], room: int) -> tuple[set[int], list[_Art]]:
    """Return the colours that keep as many files exact as `room` allows, and the other files."""
    wanted = {color for art in arts for color in art.counts} - served
    if len(wanted) <= room:
        return wanted, []
    exact: set[int] = set()
    others = []
    for art in sorted(arts, key=lambda art: len(art.counts.keys() - served)):
        if len(both := exact | (art.counts.keys() - served)) <= _less_a_share(room):
            exact = both
        else:
            others.append(art)
    return exact, others


def _with_copies_of_reserved(arts: list[_Art], indexing: Indexing) -> tuple[Indexing, set[int]]:
    """Keep art that is drawn in locked and reserved colours, such as cycling water, pointed there.

    A pixel takes the first entry of its colour. So a copy, for use while the entry is reserved,
    must lie above it. Also returns the colours that are left without a copy.
    """
    locked, layout = indexing.locked, Quantizer(**indexing.arguments).layout
    if not isinstance(locked, Palette):
        return indexing, set()
    wanted = {color for art in arts for color in art.counts} - _colors_at(layout, layout.fixed)
    free = layout.free.tolist()
    uncopied: set[int] = set()
    reserved = set(range(len(locked.colors))).intersection(indexing.reserve) - locked.padding
    for entry in sorted(reserved - {layout.transparent}):
        # True-colour art rounds to the nearest levels, and a palette file by its top bits.
        roundings = _colors_at(layout, [entry]) | {int(pack(snap(layout.stored[[entry]], 6))[0])}
        if not wanted & roundings or not free or entry < free[0]:
            continue
        wanted, uncopied = wanted - roundings, uncopied | roundings
        if above := [index for index in free if index > entry]:
            free.remove(above[0])
            locked = locked.with_entry(above[0], locked.colors[entry])
    return replace(indexing, locked=locked), uncopied


def _copy_of_entry_0(arts: list[_Art], layout: Layout, chosen: Rgb8) -> Rgb8:
    """A sprite that is later given a key gets index 0 for it, and must do without that entry."""
    palette = pack(Palette(layout.palette(chosen)).rgb8)
    entries = [*layout.free[: len(chosen)], *layout.fixed]
    is_only_there = [index for index in entries if palette[index] == palette[0]] == [0]
    if is_only_there and any(art.is_sprite and palette[0] in art.counts for art in arts):
        return unpack(palette[:1])
    return _NO_COLORS


def _colors_at(layout: Layout, entries: Iterable[int]) -> set[int]:
    return set(pack(layout.shown[list(entries)]).tolist())


def _less_a_share(entries: int) -> int:
    return entries - math.ceil(_LEAST_SHARE * entries)


def _pixels(art: _Art) -> Rgb8:
    """Return one row that has the art's colours in their proportions."""
    counts = np.array(list(art.counts.values()))
    counts = np.ceil(counts * min(1, _SCREENFUL / counts.sum())).astype(int)
    return unpack(np.array(list(art.counts), np.int32)).repeat(counts, axis=0)[None]


def _darkest_first(colors: Rgb8) -> Rgb8:
    """As median cut orders them, since index 0 is also the border's colour."""
    return colors[np.argsort(colors @ np.array([3, 6, 1]), kind="stable")]
