"""Copper pictures: 16 entries, of which one may take a new colour on each row.

1. Median cut gives a palette for the whole picture, and a pool of further colours.
2. `schedule` decides which entry changes on which row, and roughly to what.
3. `polish` improves every colour and every pixel together, and settles on the DAC's levels.

An area of one flat colour stays one index on the rows whose palette has that colour.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from vgaquant.copper_picture import ENTRIES, CopperPicture
from vgaquant.depth import snap, to_dac6
from vgaquant.errors import UsageError
from vgaquant.kernels.types import FLAT, Bytes
from vgaquant.pixels import Mask, Rgb8, pack, unpack
from vgaquant.quantizers.colormap import ColorMap, Request
from vgaquant.quantizers.copper.schedule import Lives, Schedule
from vgaquant.quantizers.dithers.polish import Palettes, Rounds, search
from vgaquant.quantizers.dithers.source import Source
from vgaquant.quantizers.dithers.visibility import UNDER_CHANGING_PALETTES
from vgaquant.quantizers.layout import Layout
from vgaquant.quantizers.methods import median_cut
from vgaquant.quantizers.metrics import EYE


class _Effort(NamedTuple):
    passes: int
    samples: int
    """Of each row."""
    candidates: int
    rounds: Rounds


_EFFORTS = {
    "fast": _Effort(2, 32, 48, Rounds(0, 2, 1)),
    "normal": _Effort(4, 48, 128, Rounds(1, 3, 1)),
    "best": _Effort(12, 96, 192, Rounds(20, 10, 2)),
}
_POOL = 256
_SHARE_OF_SCHEDULE = 0.6  # of the time
_FLAT_REACH = 12  # levels
_FLAT_SHARE = 0.25  # of a life's pixels; with more, it takes their colour


def _changing_entries(layout: Layout) -> NDArray[np.intp]:
    """Which of the layout's free entries may change: all but entry 0, the border's."""
    if max(layout.transparent or 0, *layout.free, *layout.fixed) >= ENTRIES:
        raise UsageError(f"a copper picture has only the entries 0 to {ENTRIES - 1}")
    if not layout.free.any() or len(layout.free) + len(layout.fixed) < 2:
        raise UsageError(
            "copper needs two entries, and one that is free to change: not locked, reserved or "
            "transparent, and not entry 0, which is also the border's"
        )
    return np.flatnonzero(layout.free)


def quantize(
    source: Source,
    layout: Layout,
    effort: str,
    strength: float,
    progress: Callable[[float], object] | None,
) -> CopperPicture | None:
    """Return None for a picture whose colours all fit one palette."""
    changing, report = _changing_entries(layout), progress or (lambda done: None)
    passes, samples, candidates, rounds = _EFFORTS[effort]
    movers = len(layout.free)
    if not source.has_opaque_pixels:
        return None
    if not (first := _median_cut(source, movers, layout.fixed_colors)).may_move:
        return None
    pool = _median_cut(source, _POOL, layout.fixed_colors[:0]).shown(6)
    colors = np.concatenate([np.resize(first.shown(6), (movers, 3)), layout.fixed_colors])
    schedule = Schedule(source, colors, movers, samples)
    for done, _ in enumerate(schedule.improve(changing, pool, candidates, passes), 1):
        report(_SHARE_OF_SCHEDULE * done / passes)

    (lives, colors), entries = schedule.lives(), schedule.dithered()
    moving = np.arange(len(colors)) <= lives[-1, movers - 1]
    colors[lives[0, movers:]] = layout.fixed_colors
    still = _keep_flat_areas(source, lives, colors, moving, entries)
    if source.held is not None:
        still |= source.held
    colors = search(
        source.rgb8, ~still, entries, Palettes(colors, moving, 6, lives), rounds,
        UNDER_CHANGING_PALETTES, strength,
        lambda done: report(_SHARE_OF_SCHEDULE + (1 - _SHARE_OF_SCHEDULE) * done),
    )  # fmt: skip

    palettes = np.repeat(to_dac6(layout.shown[None, :ENTRIES]), len(lives), axis=0)
    palettes[:, layout.free] = to_dac6(colors)[lives[:, :movers]]
    indices = source.with_held(layout.place(entries, movers), layout.transparent)
    return CopperPicture.from_palettes(indices, palettes, layout.transparent)


def _median_cut(source: Source, count: int, fixed: Rgb8) -> ColorMap:
    return median_cut.design(source.opaque_pixels(), Request(count, 6, "normal", EYE, fixed))


def _keep_flat_areas(
    source: Source, lives: Lives, colors: Rgb8, moving: Mask, entries: Bytes
) -> Mask:
    """Pin colours that mostly show one flat colour to it, and give them all its pixels.

    Changes `colors`, `moving` and `entries`. Returns the pixels that now have their own colour.
    """
    is_flat = source.kinds == FLAT
    if source.held is not None:
        is_flat &= ~source.held
    if not is_flat.any():
        return is_flat
    wanted = pack(snap(range(256), 6).take(source.rgb8))
    life_of_pixel = np.take_along_axis(lives, entries, axis=1)
    pairs, areas = np.unique(life_of_pixel[is_flat] << 24 | wanted[is_flat], return_counts=True)
    order = areas.argsort(kind="stable")  # so that a life's largest area is assigned last
    life, flat, areas = pairs[order] >> 24, unpack(pairs[order]), areas[order]
    is_near = np.abs(colors[life].astype(int) - flat).max(axis=1) <= _FLAT_REACH
    is_large = areas > _FLAT_SHARE * np.bincount(life_of_pixel.ravel())[life]
    pins = moving[life] & is_near & is_large
    colors[life[pins]], moving[life[pins]] = flat[pins], False

    kept = np.zeros_like(is_flat)
    for entry, column in enumerate(np.where(moving, -1, pack(colors))[lives].T):
        matches = is_flat & ~kept & (wanted == column[:, None])
        entries[matches] = entry
        kept |= matches
    return kept
