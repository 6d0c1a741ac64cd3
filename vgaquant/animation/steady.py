"""The steady quantizer. It looks at no later frame, so it needs no memory for them.

- A pixel that has not moved keeps its entry.
- One that creeps keeps it inside the dither's loop, which passes its error on, until another is
  better by a margin. So a slow fade changes just enough pixels to keep the mean right.
- The palette follows the picture, and a cut gets a new one, but for the entries of what stays.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from vgaquant.animation.following import Follower, is_cut
from vgaquant.animation.stillness import NOISE, Stillness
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
_MARGIN, _MARGIN_IN_ERRORS = 18.0, 1.3
_PRICE, _PRICE_IN_ERRORS = 12.0, 2.0
_FROZEN_PRICE = 3  # times as much

_GRIDS = {"fast": (Grid.of_dac_levels(5), 3)}
_USUAL_GRID = Grid.of_dac_levels(6), 1
_FAST_FRAMES_A_JUMP = 4
_DITHERS_WITHOUT_LOOP = ("none", "ordered")


class _Shown(NamedTuple):
    source: Source
    anchors: Rgb8
    entries: Bytes
    follower: Follower


class Steady:
    """Call it with each frame in turn. It takes the options of `quantize`."""

    def __init__(self, colors: int = 256, **options: Any) -> None:
        self._options: dict[str, Any] = {"colors": colors, **options}
        self._begin(options.get("transparent"))

    def _begin(self, transparent: int | None) -> None:
        self._quantizer = quantizer = Quantizer(**self._options | {"transparent": transparent})
        self._transparent = transparent
        self._layout = layout = quantizer.layout
        indices = np.concatenate([layout.free, layout.fixed])
        self._entry_of_index = np.zeros(256, np.uint8)
        self._entry_of_index[indices] = np.arange(len(indices))
        greys = np.array([[100] * 3, [108] * 3], np.uint8)
        self._grey_level = float(costs(greys[:1], greys[1:], quantizer.metric)[0]) / 8**2
        self._last: _Shown | None = None
        self._frames = 0

    def __call__(self, image: Picture, transparent: int | None = None) -> IndexedPicture:
        """A frame's own `transparent` index, or its picture's, counts if the options name none."""
        own = image.transparent if isinstance(image, IndexedPicture) else None
        keys = (self._options.get("transparent"), transparent, own, self._transparent)
        if (key := next((key for key in keys if key is not None), None)) != self._transparent:
            self._begin(key)
        source, last = self._quantizer.source(image), self._last
        self._frames += 1
        if not source.has_opaque_pixels:
            self._last = None
            return self._quantizer.map(source, np.zeros((len(self._layout.free), 3), np.uint8))
        grid, step = _GRIDS.get(self._quantizer.effort, _USUAL_GRID)
        cells = count_cells(source.opaque_pixels(), grid, step)
        if last is None or last.anchors.shape != source.rgb8.shape:
            nothing = np.zeros(len(self._layout.free), bool)
            follower = self._renewed(source, cells, np.zeros((len(nothing), 3), np.uint8), nothing)
            picture = self._quantizer.map(source, follower.clusters.centres)
            return self._remember(picture, source, follower)

        stillness = Stillness.of(source.rgb8, last.source.rgb8, last.anchors)
        for opaque in (source.opaque, last.source.opaque):
            stillness = stillness if opaque is None else stillness.without(~opaque)
        before = last.follower.clusters
        follower = self._followed(source, cells, last, stillness, step)
        has_moved = (follower.clusters.entries != before.entries).any(axis=1)
        if has_moved.any():
            stillness = stillness.without(has_moved.take(last.entries))

        picture, stayed = self._mapped(source, follower, last.entries, stillness)
        return self._remember(picture, source, follower, stayed)

    def _followed(
        self, source: Source, cells: Histogram, last: _Shown, stillness: Stillness, step: int
    ) -> Follower:
        follower, count = last.follower, len(self._layout.free)
        before, entries = follower.clusters, last.entries.ravel()[::step]

        def pixels_of_entries(among: Mask) -> NDArray[np.intp]:
            return np.bincount(entries[among.ravel()[::step]], minlength=256)[:count]

        still = pixels_of_entries(stillness.still)
        if count and is_cut(before.cells, cells):
            stays = 2 * still > np.bincount(entries, minlength=256)[:count]
            return self._renewed(source, cells, before.centres, stays)
        frozen = pixels_of_entries(stillness.frozen)
        price = _PRICE * self._grey_level + _PRICE_IN_ERRORS * follower.typical_errors[:count]
        may_jump = step == 1 or self._frames % _FAST_FRAMES_A_JUMP == 0
        if frozen.sum() < len(entries):
            prices = price * (still + (_FROZEN_PRICE - 1) * frozen)
            follower.follow(cells, prices, may_jump=may_jump)
        return follower

    def _renewed(self, source: Source, cells: Histogram, centres: Rgb8, stays: Mask) -> Follower:
        """Have the method choose every entry but those that stay, if it can make so few."""
        if np.count_nonzero(~stays) < METHODS[self._quantizer.method].fewest_colors:
            stays = np.zeros_like(stays)
        chosen = self._quantizer.choose(source, centres[stays])
        centres = centres.copy()
        if len(chosen):  # spare entries repeat one, so that they tempt no dither
            spare = int(np.count_nonzero(~stays)) - len(chosen)
            centres[~stays] = np.pad(chosen, ((0, spare), (0, 0)), "edge")
        clusters = Clusters(cells, centres, self._quantizer.metric, self._layout.fixed_colors)
        return Follower(clusters, self._layout.dac_bits)

    def _mapped(
        self, source: Source, follower: Follower, entries: Bytes, stillness: Stillness
    ) -> tuple[IndexedPicture, Mask]:
        """Return the frame, and which pixels have kept their entries."""
        usual = _MARGIN * self._grey_level + _MARGIN_IN_ERRORS * follower.typical_errors
        usual_margins = np.minimum(usual, KEEP - 1).astype(np.uint16).take(entries)
        source.kept = Kept(entries, stillness.margins(usual_margins, source.kinds == FLAT))
        picture = self._quantizer.map(source, follower.clusters.centres)
        if self._quantizer.dither in _DITHERS_WITHOUT_LOOP:
            stays = (source.kept.margins > 0) & (stillness.drift <= NOISE)
            stays = stays if source.held is None else stays & ~source.held
            indices = self._layout.place(entries, len(self._layout.free))
            np.copyto(picture.indices, indices, where=stays)
        return picture, stillness.still & (self._entry_of_index.take(picture.indices) == entries)

    def _remember(
        self,
        picture: IndexedPicture,
        source: Source,
        follower: Follower,
        stayed: Mask | None = None,
    ) -> IndexedPicture:
        source.rgb8 = anchors = source.rgb8.copy()  # the caller may draw the next frame on it
        if stayed is not None and self._last:
            mask = np.negative(stayed.view(np.uint8)).repeat(3).reshape(anchors.shape)
            anchors = anchors ^ (anchors ^ self._last.anchors) & mask
        self._last = _Shown(source, anchors, self._entry_of_index.take(picture.indices), follower)
        return picture
