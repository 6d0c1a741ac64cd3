"""Moving palette entries towards their pixels: Lloyd's k-means, and a way out of its dead ends."""

import numpy as np
from numpy.typing import NDArray

from vgaquant import kernels
from vgaquant.kernels.types import EUCLIDEAN, Bytes, Metric, Space, Target
from vgaquant.pixels import Rgb8, pack
from vgaquant.quantizers.histogram import Histogram
from vgaquant.quantizers.metrics import coordinates, costs, nearest_shown

_NO_COLORS = np.empty((0, 3), np.uint8)

# The share of a cluster's error that splitting it removes, roughly, on photographs.
_SPLIT_GAIN = 0.4


class Clusters:
    """A histogram's cells, each with its nearest entry. `fixed` entries follow the `centres`."""

    def __init__(
        self, cells: Histogram, centres: Rgb8, metric: Metric = EUCLIDEAN, fixed: Rgb8 = _NO_COLORS
    ) -> None:
        self.cells, self.centres, self.metric, self.fixed = cells, centres, metric, fixed
        self.entries: Rgb8 = np.concatenate([centres, fixed])
        self.entry_of_cell: Bytes = kernels.remap(cells.colors, Target(self.entries, metric))
        self.totals = cells.totals(self.entry_of_cell, len(self.entries))

    def moved_to(self, centres: Rgb8) -> "Clusters":
        if centres.tobytes() == self.centres.tobytes():
            return self
        return Clusters(self.cells, centres, self.metric, self.fixed)

    def stepped(self, bits: int, overshoot: float = 1.0) -> "Clusters":
        """One k-means round, to colours of `bits`. Going past the means converges sooner."""
        wanted = self.centres + overshoot * (self.means() - self.centres)
        return self.moved_to(nearest_shown(wanted, bits, self.metric))

    def means(self) -> NDArray[np.float64]:
        """The mean of each centre's pixels, or the centre itself if it has none."""
        counts, sums = self.totals[: len(self.centres), :1], self.totals[: len(self.centres), 1:]
        return np.divide(sums, counts, out=self.centres.astype(float), where=counts > 0)

    def cell_costs(self) -> NDArray[np.float64]:
        """What one pixel of each cell costs."""
        return self._costs_to(self.entries.take(self.entry_of_cell, axis=0))

    def error(self) -> float:
        """The total squared error, less a constant of the picture."""
        if isinstance(self.metric, Space):
            return float(self.cells.counts @ self.cell_costs())
        entries = self.entries.astype(float)
        weighted = entries @ self.metric
        return float((weighted * (self.totals[:, :1] * entries - 2 * self.totals[:, 1:])).sum())

    def filled(self, bits: int) -> "Clusters":
        """Move each centre that has no pixels to the colour that is served worst."""
        clusters = self
        while not (has_pixels := clusters.totals[:, 0] > 0)[: len(self.centres)].all():
            wanted = self.cells.shown(bits)
            packed, present = pack(wanted), pack(clusters.entries).tolist()
            # An entry on a colour of the picture stays, even if it loses that colour in a tie.
            # Moved ones are such entries, so every pass settles some for good.
            idle = [
                entry
                for entry in np.flatnonzero(~has_pixels[: len(self.centres)]).tolist()
                if present.index(present[entry]) < entry or present[entry] not in packed
            ]
            new = _neediest(clusters._excess_errors(wanted), packed, set(present), len(idle))
            if not new:
                break
            centres = clusters.centres.copy()
            centres[idle[: len(new)]] = wanted[new]
            clusters = clusters.moved_to(centres)
        return clusters

    def relocated(
        self,
        bits: int,
        most: int,
        luck: "np.random.Generator | None" = None,
        prices: NDArray[np.float64] | None = None,
    ) -> "Clusters":
        """Move up to `most` centres from where they save least to where the error is greatest.

        With `luck`, the choice is blurred and a move need not look worth making. `prices` are
        added to what moving each centre loses.
        """
        wanted = self.cells.shown(bits)
        cell_errors = np.maximum(self._excess_errors(wanted), 0)
        gains = _SPLIT_GAIN * np.bincount(self.entry_of_cell, cell_errors, len(self.entries))
        neighbours, losses = self._mergers()
        if prices is not None:
            losses += prices
        if luck is not None:
            gains, losses = gains * luck.random(len(gains)), losses * luck.random(len(losses))
            cell_errors *= luck.random(len(cell_errors))

        centres, touched = self.centres.copy(), set[int]()
        targets = iter(np.argsort(-gains, kind="stable").tolist())
        for mover in np.argsort(losses, kind="stable")[:most].tolist():
            pair = {mover, int(neighbours[mover])}
            if touched & pair:
                continue
            touched |= pair
            target = next((entry for entry in targets if entry not in touched), None)
            if target is None or (luck is None and gains[target] <= losses[mover]):
                break
            touched.add(target)
            centres[mover] = wanted[np.argmax(cell_errors * (self.entry_of_cell == target))]
        return self.moved_to(centres)

    def _excess_errors(self, wanted: Rgb8) -> NDArray[np.float64]:
        """What each cell would gain from an entry of the `wanted` colour."""
        return self.cells.counts * (self.cell_costs() - self._costs_to(wanted))

    def _costs_to(self, colors: Rgb8) -> NDArray[np.float64]:
        own = self.cells.colors if isinstance(self.metric, Space) else self.cells.means
        return costs(own, colors, self.metric)

    def _mergers(self) -> tuple[NDArray[np.intp], NDArray[np.float64]]:
        """Each centre's nearest other entry, and the error that merging them would add (Ward)."""
        (entries, matrix), count = coordinates(self.entries, self.metric), len(self.centres)
        weighted = entries @ matrix
        scores = (weighted * entries).sum(axis=1) - 2 * weighted[:count] @ entries.T
        np.fill_diagonal(scores, np.inf)
        neighbours = scores.argmin(axis=1)
        own, other = self.totals[:count, 0], self.totals[neighbours, 0]
        share = np.where(neighbours < count, other / np.maximum(own + other, 1), 1)
        return neighbours, own * share * costs(self.centres, self.entries[neighbours], self.metric)


def _neediest(
    needs: NDArray[np.float64], packed: NDArray[np.int32], taken: set[int], count: int
) -> list[int]:
    """Return up to `count` cells, the neediest first, each of a colour not yet `taken`."""
    needs, cells = needs.copy(), list[int]()
    while len(cells) < count and needs[cell := int(needs.argmax())] > -np.inf:
        needs[cell] = -np.inf
        if (color := int(packed[cell])) not in taken:
            taken.add(color)
            cells.append(cell)
    return cells
