"""A palette that follows a clip: an entry moves only if that is worth the flicker it causes."""

import numpy as np

from vgaquant.pixels import Rgb8
from vgaquant.quantizers.histogram import Histogram
from vgaquant.quantizers.methods.common.clusters import Clusters
from vgaquant.quantizers.metrics import Floats, costs, nearest_shown

_MOST_JUMPS, _FRAMES_A_JUMP = 32, 3  # entries at a time; looking for them takes long
_CUT_SHARE = 0.3  # of the pixels, in other parts of the colour cube than before
_CUT_BITS = 3


class PaletteTracker:
    """Takes a palette that was chosen for one frame through the frames after it.

    A method may put an entry beside the mean of its pixels on purpose, as for a dither. So the
    entry follows the mean at the distance that it started with.
    """

    def __init__(self, clusters: Clusters, dac_bits: int) -> None:
        self._bits, self._offsets = dac_bits, clusters.centres - clusters.means()
        self.clusters, self.typical_errors = clusters, _typical_errors(clusters)
        self._frames = -1

    def follow(self, cells: Histogram, prices: Floats) -> None:
        """Adapt to the next frame. `prices` are what moving each entry costs."""
        before = self.clusters
        clusters = Clusters(cells, before.centres, before.metric, before.fixed)
        stepped = clusters.moved_to(self._stepped(clusters, prices))
        self.clusters, self._frames = self._filled(stepped, prices), self._frames + 1
        if self._frames % _FRAMES_A_JUMP == 0:
            self.clusters = self.clusters.relocated(self._bits, _MOST_JUMPS, prices=prices)
            self.typical_errors = _typical_errors(self.clusters)
        self._offsets[(self.clusters.centres != stepped.centres).any(axis=1)] = 0

    def _stepped(self, clusters: Clusters, prices: Floats) -> Rgb8:
        """One round of k-means, for the entries that gain enough by it."""
        counts = clusters.totals[: len(clusters.centres), 0]
        ideal = clusters.means() + self._offsets
        wanted = nearest_shown(ideal, self._bits, clusters.metric)
        now, then = (costs(ideal, at, clusters.metric) for at in (clusters.centres, wanted))
        return np.where((counts * (now - then) > prices)[:, None], wanted, clusters.centres)

    def _filled(self, clusters: Clusters, prices: Floats) -> Clusters:
        """Put idle entries to use. One that is nearest to no pixel may still be shown."""
        idle = np.count_nonzero((clusters.totals[: len(prices), 0] == 0) & (prices == 0))
        may_be_exact = len(clusters.cells) <= len(clusters.entries)
        if idle <= (0 if may_be_exact else _MOST_JUMPS // 2):  # jumps place a few more cheaply
            return clusters
        filled = clusters.filled(self._bits).centres
        return clusters.moved_to(np.where((prices > 0)[:, None], clusters.centres, filled))


def _typical_errors(clusters: Clusters) -> Floats:
    """Return the mean cost of each entry's pixels."""
    errors = clusters.cells.counts * clusters.cell_costs()
    sums = np.bincount(clusters.entry_of_cell, errors, len(clusters.entries))
    return sums / np.maximum(clusters.totals[:, 0], 1)


def is_cut(before: Histogram, after: Histogram) -> bool:
    """Whether two frames have so different colours that they belong to different scenes."""

    def shares(cells: Histogram) -> Floats:
        red, green, blue = cells.colors.T.astype(np.intp) >> 8 - _CUT_BITS
        parts = (red << _CUT_BITS | green) << _CUT_BITS | blue
        return np.bincount(parts, cells.counts, 1 << 3 * _CUT_BITS) / cells.counts.sum()

    return bool(np.abs(shares(before) - shares(after)).sum() / 2 > _CUT_SHARE)
