"""Cutting a sheet into cells, which are then handled as a strip: one cell below another."""

import math
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from vgaquant.converter.fitting import Fitted
from vgaquant.converter.indexing import Indexing, Original
from vgaquant.formats.artwork import Artwork, Plane, Size
from vgaquant.formats.disk import MalformedError
from vgaquant.picture import IndexedPicture
from vgaquant.pipeline import Quantizer
from vgaquant.pixels import LEAST_OPAQUE_ALPHA, Rgb8

_MOST_PASSES = 256  # of the dither, each of which takes milliseconds to set up
_PATTERN_ROWS = 8  # after so many, the ordered dither repeats
_MOST_SIDES_NAMED = 8

_Numbers = NDArray[np.intp]


@dataclass(frozen=True)
class Sheet:
    """A picture in cells.

    Attributes:
        strip: each different cell once, in order of first appearance.
        numbers: (rows, columns): which cell of the strip each place has.
    """

    strip: Fitted
    numbers: _Numbers
    cell_height: int

    @classmethod
    def cut(cls, fitted: Fitted, cell: Size) -> "Sheet":
        frame = fitted.source
        _check_division(frame.size, cell)
        planes = {"content": frame.pixels, "alpha": frame.alpha, "mask": frame.mask}
        cut = {name: _cells(plane, cell) for name, plane in planes.items() if plane is not None}
        firsts, numbers = _distinct(*cut.values())
        strip = replace(frame, **{name: _strip(cells[firsts]) for name, cells in cut.items()})  # type: ignore[arg-type]
        refitted = fitted.plan.fitting.first_frame(Artwork.still(strip, cycles=fitted.plan.cycles))
        return cls(refitted, numbers.reshape(frame.size[1] // cell[1], -1), cell[1])

    def quantize(self, indexing: Indexing, strip: Original) -> IndexedPicture:
        """Choose one palette for all cells, and dither each on its own."""
        quantizer = Quantizer(**indexing.arguments)
        chosen = quantizer.choose(quantizer.source(strip))
        undithered = Quantizer(**replace(indexing, dither="none").arguments)
        source = undithered.source(strip)
        picture = undithered.map(source, chosen)
        if quantizer.dither == "none":
            return picture

        indices = self._stacked(picture.indices)
        is_off = (picture.to_rgb() != source.rgb8).any(axis=2)
        is_off = is_off if source.held is None else is_off & ~source.held
        inexact = np.flatnonzero(self._stacked(is_off).any(axis=(1, 2)))
        if len(inexact):
            planes = [source.rgb8]
            if source.opaque is not None:
                planes.append(source.opaque * np.uint8(LEAST_OPAQUE_ALPHA))
            cells = self._stacked(np.dstack(planes))[inexact]
            firsts, numbers = _distinct(cells)  # they may have differed only in hidden colours
            groups = np.array_split(cells[firsts], min(len(firsts), _MOST_PASSES))
            dithered = np.concatenate([_dithered(quantizer, chosen, group) for group in groups])
            is_held = False if source.held is None else self._stacked(source.held)[inexact]
            indices[inexact] = np.where(is_held, indices[inexact], dithered[numbers])
        return replace(picture, indices=_strip(indices))

    def every_cell(self, picture: IndexedPicture) -> IndexedPicture:
        """Return the strip's `picture` with a cell for each place."""
        cells = self._stacked(picture.indices)
        return replace(picture, indices=_strip(cells[self.numbers.ravel()]))

    def mapped(self, picture: IndexedPicture) -> tuple[IndexedPicture, _Numbers]:
        """Return the strip's `picture` without cells that have become equal, and the map."""
        cells = self._stacked(picture.indices)
        firsts, numbers = _distinct(cells)
        return replace(picture, indices=_strip(cells[firsts])), numbers[self.numbers]

    def _stacked(self, strip: np.ndarray) -> np.ndarray:
        return strip.reshape(-1, self.cell_height, *strip.shape[1:])


def _dithered(quantizer: Quantizer, chosen: Rgb8, cells: Plane) -> Plane:
    """Dither cells in one pass, with rows between them that pass no error on."""
    count, height, width, _ = cells.shape
    pitch = height if count == 1 else _PATTERN_ROWS * math.ceil((height + 2) / _PATTERN_ROWS)
    # Each gap repeats the edges beside it, so that no cell sees its neighbour's colours.
    gapped = cells[:, np.minimum(np.arange(pitch), height - 1)]
    gapped[:-1, -1] = cells[1:, 0]
    source = quantizer.source(_strip(gapped))
    source.hold(np.tile(np.arange(pitch)[:, None] >= height, (count, width)))
    return quantizer.map(source, chosen).indices.reshape(count, pitch, width)[:, :height]


def _cells(plane: Plane, cell: Size) -> Plane:
    """Return (cells, height, width, ...), left to right and then down."""
    (width, height), channels = cell, plane.shape[2:]
    grid = plane.reshape(-1, height, plane.shape[1] // width, width, *channels)
    return grid.swapaxes(1, 2).reshape(-1, height, width, *channels)


def _strip(cells: Plane) -> Plane:
    return cells.reshape(-1, *cells.shape[2:])


def _distinct(*planes: Plane) -> tuple[_Numbers, _Numbers]:
    """Return where each different cell first appears, and every cell's number among those."""
    flat = [cells.reshape(len(cells), -1) for cells in planes]
    rows = np.ascontiguousarray(flat[0] if len(flat) == 1 else np.hstack(flat))
    seen: dict[bytes, int] = {}
    numbers = np.fromiter((seen.setdefault(row.tobytes(), len(seen)) for row in rows), np.intp)
    # Numbers are handed out in order, so a cell is new where their running maximum rises.
    return np.flatnonzero(np.diff(np.maximum.accumulate(numbers), prepend=-1)), numbers


def _check_division(size: Size, cell: Size) -> None:
    if not (size[0] % cell[0] or size[1] % cell[1]):
        return

    def sides(length: int, wanted: int) -> str:
        small = [side for side in range(1, math.isqrt(length) + 1) if length % side == 0]
        divisors = {*small, *(length // side for side in small)}
        nearest = sorted(divisors, key=lambda side: abs(math.log(side / wanted)))
        return ", ".join(map(str, sorted(nearest[:_MOST_SIDES_NAMED])))

    whole = [side * math.ceil(length / side) for length, side in zip(size, cell, strict=True)]
    raise MalformedError(
        "{}x{} does not divide into cells of {}x{}; ".format(*size, *cell)
        + "a sheet of {}x{} would, ".format(*whole)
        + f"or cells {sides(size[0], cell[0])} wide and {sides(size[1], cell[1])} high"
    )
