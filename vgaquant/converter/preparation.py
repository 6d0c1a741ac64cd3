"""From the options to a `Fitting` and an `Indexing`, with the palette files that they name."""

from pathlib import Path

import numpy as np

from vgaquant.bios_palette import BIOS_PALETTE
from vgaquant.converter.fitting import Fitting
from vgaquant.converter.indexing import Indexing
from vgaquant.converter.options import Lock, Options
from vgaquant.converter.preserve_indices import ROUNDED
from vgaquant.depth import is_widened, stored_to_dac6
from vgaquant.errors import OptionError, UsageError
from vgaquant.formats.pixel_aspect import MODE_13H
from vgaquant.notes import Note
from vgaquant.palette import Cycle, Palette, as_ranges
from vgaquant.pipeline import Quantizer, quantize_copper
from vgaquant.pixels import BLACK, Rgb8

_MOST_TRUE_BLACKS = 8  # at the end of a palette; the BIOS's has so many


def prepare(options: Options) -> tuple[Fitting, Indexing, list[Note]]:
    """Read the palette files and check the options against each other, before any picture."""
    notes: list[Note] = []
    palette = locked = None
    if options.palette is not None:
        palette, notes = read_given(options.palette, options.palette_bits)
    elif options.lock:
        locked = _locked(options, notes)
    given = palette or locked
    marked = given.transparent if given else None
    indexing = Indexing(
        colors=options.colors or options.entries,
        method=options.method,
        dither=options.dither,
        effort=options.effort,
        remap=options.remap,
        strength=options.strength,
        palette=palette,
        locked=locked,
        reserve=options.reserve if marked is None else (*options.reserve, marked),
        transparent=_transparent_index(options, marked),
        entries=options.entries,
    )
    _check_against_mode(options, indexing, locked)
    Quantizer(**indexing.arguments).check_room()
    if options.copper:
        quantize_copper(np.zeros((1, 1, 3), np.uint8), **indexing.arguments)
    return _fitting(options, indexing.transparent, palette), indexing, notes


def palette_files(options: Options) -> list[Path]:
    named = [options.palette, *(lock.palette for lock in options.lock)]
    return [path for path in named if isinstance(path, Path)]


def names_bios_palette(path: Path) -> bool:
    return str(path).lower() == "vga" and not path.is_file()


def read_given(source: Path | Palette, bits: int | None) -> tuple[Palette, list[Note]]:
    """Return the palette in a file, or the BIOS's for "vga", and the notes about that file."""
    if isinstance(source, Palette):
        return source, []
    if names_bios_palette(source):
        return Palette(BIOS_PALETTE), []
    from vgaquant.formats.palettes.reading import read_palette  # most conversions read none

    palette, notes = read_palette(source, bits)
    if not is_widened(palette.rgb8):
        notes = [*notes, ROUNDED]
    return palette, [note.about(source) for note in notes]


def _fitting(options: Options, transparent: int | None, palette: Palette | None) -> Fitting:
    screen, size = options.screen, options.size
    if size == "keep" or options.cells:
        size = None
    elif not isinstance(size, tuple):
        size = screen.size if screen else MODE_13H
    aspect = options.pixel_aspect
    return Fitting(
        size=size,
        photographs_only=options.size == "auto",
        fit=options.fit,
        filter=options.filter,
        pixel_aspect=float(screen.pixel_shape) if screen and aspect is None else aspect,
        alpha=transparent is not None,
        use_mask=options.transparent is not None,
        key=options.key,
        background=options.background,
        raw_size=options.raw_size,
        raw_palette=palette,
    )


def _transparent_index(options: Options, marked: int | None) -> int | None:
    """The user's word, then the entry `marked` in a palette file, then the key's own index."""
    if options.transparent is not None:
        return options.transparent
    if options.key is None:
        return None if options.background else marked
    if marked is not None:
        return marked
    return options.key if isinstance(options.key, int) else 0


def _check_against_mode(options: Options, indexing: Indexing, locked: Palette | None) -> None:
    entries = options.entries
    if indexing.colors > entries:
        raise OptionError(f"{{colors}} {indexing.colors}: the mode has {entries} colours")
    highest = {
        ("the transparent index", "{transparent} names another"): indexing.transparent or 0,
        ("the locked entry", "{lock_only} takes fewer"): len(locked.colors) - 1 if locked else 0,
        ("the cycling entry", "{cycle}"): max((cycle.last for cycle in options.cycle), default=0),
    }
    for (name, advice), index in highest.items():
        if index >= entries:
            raise OptionError(
                f"{name} {index} lies outside the mode's {entries} colours ({advice})"
            )


def _locked(options: Options, notes: list[Note]) -> Palette:
    """Return all locks as one palette, in which the free entries are padding. Later locks win."""
    colors: dict[int, Rgb8] = {}
    cycles: list[Cycle] = []
    marked = None
    are_all_placed = all(lock.start is not None for lock in options.lock)
    for lock in options.lock:
        palette, its_notes = read_given(lock.palette, options.palette_bits)
        only = options.lock_only if lock.start is None or are_all_placed else None
        entries, lock_notes = _entries_to_lock(lock, palette, only)
        start = lock.start or 0
        placed = dict(zip((start + entry for entry in entries), palette.rgb8[entries], strict=True))
        if replaced := [i for i in placed if i in colors and _replaces(placed[i], colors[i])]:
            text, ranges = "its colours replace those of an earlier lock", as_ranges(replaced)
            lock_notes.append(Note("locks-overlap", text, "entries {entries}", entries=ranges))
        if isinstance(lock.palette, Path):
            lock_notes = [note.about(lock.palette) for note in lock_notes]
        notes += its_notes + lock_notes
        colors |= placed
        if palette.transparent is not None and palette.transparent in entries:
            marked = start + palette.transparent
        cycles += [
            cycle._replace(first=start + cycle.first, last=start + cycle.last)
            for cycle in palette.cycles
            if cycle.first in entries and cycle.last in entries
        ]
    table = np.array([colors.get(index, BLACK) for index in range(max(colors) + 1)], np.uint8)
    padding = frozenset(range(len(table))).difference(colors)
    return Palette(table, 8, marked, padding=padding, cycles=tuple(cycles))


def _replaces(new: Rgb8, old: Rgb8) -> bool:
    return bool((stored_to_dac6(new) != stored_to_dac6(old)).any())


def _entries_to_lock(
    lock: Lock, palette: Palette, only: tuple[int, ...] | None
) -> tuple[list[int], list[Note]]:
    name = lock.palette if isinstance(lock.palette, Path) else "the palette"
    count, notes = len(palette.colors), []
    entries = sorted(set(range(count)) - palette.padding if only is None else set(only))
    if not entries:
        raise UsageError(f"{name}: there is no entry to lock")
    if entries[-1] >= count:
        raise UsageError(f"{name}: there is no entry {entries[-1]} to lock")

    # A raw .pal is filled up to 256 entries with black, and cannot say how many are colours.
    last = int(max(np.flatnonzero(palette.colors.any(axis=1)), default=0))
    if only is None and len(entries) == 256:
        facts = {"first": last + 1, "last_color": last}
        if last + _MOST_TRUE_BLACKS >= 255:
            notes.append(Note("all-locked", "it fills all 256 entries, so none is left to choose"))
        elif lock.start is None:
            text = "its black padding is locked too, so no entry is left to choose"
            notes.append(Note("padding-locked", text, "entries {first}-255", **facts))
        else:
            text = "its black padding is not locked"
            notes.append(Note("padding-skipped", text, "entries {first}-255", **facts))
            entries = entries[: last + 1]
    if (end := (lock.start or 0) + entries[-1]) > 255:
        raise UsageError(f"{name}: from entry {lock.start}, its colours would reach entry {end}")
    return entries, notes
