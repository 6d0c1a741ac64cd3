"""The steady quantizer. It looks at no later frame, so it needs no memory for them.

- A pixel that has not moved keeps its entry.
- One that creeps keeps it inside the dither's loop, which passes its error on, until another is
  better by a margin. So just enough pixels change to keep the mean right.
- The palette follows the picture, and a cut gets a new one, but for the entries of what stays.
"""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from vgaquant.animation.palette_tracking import PaletteTracker, is_cut
from vgaquant.animation.stillness import MotionHistory, Stillness
from vgaquant.kernels.types import FLAT, KEEP, Bytes, Kept
from vgaquant.picture import IndexedPicture
from vgaquant.pipeline import Picture, Quantizer
from vgaquant.pixels import Mask, Rgb8
from vgaquant.quantizers import METHODS
from vgaquant.quantizers.dithers.source import Source
from vgaquant.quantizers.histogram import Grid, Histogram, count_cells
from vgaquant.quantizers.methods.common.clusters import Clusters
from vgaquant.quantizers.metrics import costs

# A margin, and the price of a pixel's flicker: so many squared grey levels, and typical errors.
# They are the lowest that keep flicker under 5% on films of several kinds.
_MARGIN, _MARGIN_IN_ERRORS = 18.0, 1.3
_PRICE, _PRICE_IN_ERRORS = 12.0, 2.0
_FROZEN_PRICE, _FADING_PRICE = 3, 0.05  # times as much

_GRID, _FAST_GRID = Grid.of_dac_levels(6), Grid.of_dac_levels(5)
_FAST_STEP = 3  # every so many pixels are counted
_DITHERS_WITHOUT_LOOP = ("none", "ordered")


@dataclass
class _Past:
    history: MotionHistory
    tracker: PaletteTracker
    entries: Bytes
    opaque: Mask | None


class Steady:
    """Call it with each frame in turn. It takes the options of `quantize`."""

    def __init__(self, colors: int = 256, **options: Any) -> None:
        self._options: dict[str, Any] = {"colors": colors, **options}
        self._past: _Past | None = None
        self._asked_key = options.get("transparent")
        self._restart(self._asked_key)

    def __call__(self, image: Picture, transparent: int | None = None) -> IndexedPicture:
        """A frame's own `transparent` index, or its picture's, counts if the options name none."""
        own = image.transparent if isinstance(image, IndexedPicture) else None
        keys = (self._asked_key, transparent, own)
        key = next((key for key in keys if key is not None), None)
        if key not in (None, self._options["transparent"]):
            self._restart(key)

        source = self._quantizer.source(image)
        black = np.zeros((len(self._layout.free), 3), np.uint8)
        if not source.has_opaque_pixels:
            self._past = None
            return self._quantizer.map(source, black)
        cells = count_cells(source.opaque_pixels(), self._grid, self._step)
        if self._past and self._past.history.shape == source.rgb8.shape:
            return self._next(source, cells, self._past)
        tracker = self._renewed(source, cells, black, np.zeros(len(black), bool))
        picture = self._quantizer.map(source, tracker.clusters.centres)
        self._past = _Past(
            MotionHistory(source.rgb8), tracker, self._entries(picture), source.opaque
        )
        return picture

    def _restart(self, transparent: int | None) -> None:
        self._options["transparent"] = transparent
        self._quantizer = quantizer = Quantizer(**self._options)
        self._layout = quantizer.layout
        indices = np.concatenate([self._layout.free, self._layout.fixed])
        self._entry_of_index = np.zeros(256, np.uint8)
        self._entry_of_index[indices] = np.arange(len(indices))
        greys = np.array([[100] * 3, [108] * 3], np.uint8)
        self._grey_level = float(costs(greys[:1], greys[1:], quantizer.metric)[0]) / 8**2
        is_fast = quantizer.effort == "fast"
        self._grid, self._step = (_FAST_GRID, _FAST_STEP) if is_fast else (_GRID, 1)
        self._past = None

    def _next(self, source: Source, cells: Histogram, past: _Past) -> IndexedPicture:
        stillness = past.history.next(source.rgb8)
        for opaque in (source.opaque, past.opaque):
            stillness = stillness if opaque is None else stillness.without(~opaque)
        before = past.tracker.clusters.entries
        past.tracker = self._tracked(source, cells, past, stillness)
        if (has_moved := (past.tracker.clusters.entries != before).any(axis=1)).any():
            stillness = stillness.without(has_moved.take(past.entries))

        picture = self._mapped(source, past, stillness)
        entries = self._entries(picture)
        past.history.forget_all_but(stillness.still & (entries == past.entries))
        past.entries, past.opaque = entries, source.opaque
        return picture

    def _tracked(
        self, source: Source, cells: Histogram, past: _Past, stillness: Stillness
    ) -> PaletteTracker:
        tracker, count = past.tracker, len(self._layout.free)
        if not count or stillness.frozen.all():
            return tracker
        counts = _count_by_entry(past.entries, stillness, self._step)
        moving, creeping, fading, frozen = counts[:, :count]
        if is_cut(tracker.clusters.cells, cells):
            stays = creeping + frozen > moving + fading
            return self._renewed(source, cells, tracker.clusters.centres, stays)
        price = _PRICE * self._grey_level + _PRICE_IN_ERRORS * tracker.typical_errors[:count]
        prices = price * (creeping + _FADING_PRICE * fading + _FROZEN_PRICE * frozen)
        tracker.follow(cells, prices)
        return tracker

    def _renewed(
        self, source: Source, cells: Histogram, centres: Rgb8, stays: Mask
    ) -> PaletteTracker:
        """Have the method choose every entry but those that stay, if it can make so few."""
        if np.count_nonzero(~stays) < METHODS[self._quantizer.method].fewest_colors:
            stays = np.zeros_like(stays)
        chosen = self._quantizer.choose(source, centres[stays])
        centres = centres.copy()
        if len(chosen):  # spare entries repeat one, so that they tempt no dither
            spare = int(np.count_nonzero(~stays)) - len(chosen)
            centres[~stays] = np.pad(chosen, ((0, spare), (0, 0)), "edge")
        clusters = Clusters(cells, centres, self._quantizer.metric, self._layout.fixed_colors)
        return PaletteTracker(clusters, self._layout.dac_bits)

    def _mapped(self, source: Source, past: _Past, stillness: Stillness) -> IndexedPicture:
        usual = _MARGIN * self._grey_level + _MARGIN_IN_ERRORS * past.tracker.typical_errors
        margins = np.minimum(usual, KEEP - 1).astype(np.uint16).take(past.entries)
        source.kept = Kept(past.entries, stillness.margins(margins, source.kinds == FLAT))
        picture = self._quantizer.map(source, past.tracker.clusters.centres)
        if self._quantizer.dither in _DITHERS_WITHOUT_LOOP:
            stays = (source.kept.margins > 0) & stillness.near
            stays = stays if source.held is None else stays & ~source.held
            indices = self._layout.place(past.entries, len(self._layout.free))
            np.copyto(picture.indices, indices, where=stays)
        return picture

    def _entries(self, picture: IndexedPicture) -> Bytes:
        return self._entry_of_index.take(picture.indices)


def _count_by_entry(entries: Bytes, stillness: Stillness, step: int) -> NDArray[np.intp]:
    """Count every `step`-th pixel by entry: those that move, creep, fade, and are frozen."""
    still, fading, _, frozen = (mask.ravel()[::step].view(np.uint8) for mask in stillness)
    states = (still + fading | 3 * frozen).astype(np.intp)
    return np.bincount(states << 8 | entries.ravel()[::step], minlength=4 << 8).reshape(4, -1)
