"""The layouts of bare pixels and of copper lists. The manual defines them; they never change."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from vgaquant.copper_picture import CopperPicture
from vgaquant.formats.writers.options import WriteOptions
from vgaquant.picture import IndexedPicture
from vgaquant.pixels import bands

Bytes = NDArray[np.uint8]

_LONGEST_STEP = 255  # a skip or a run
_OFFSET = np.dtype("<u4")


class Arrangement(NamedTuple):
    """`arrange` returns (cells, ..., bytes of a row), or flat bytes if cells differ in length."""

    arrange: Callable[[IndexedPicture, WriteOptions], Bytes]
    summary: str


def laid_out(picture: IndexedPicture, options: WriteOptions) -> Bytes:
    return LAYOUTS[options.layout].arrange(picture, options)


def bit_planes(picture: IndexedPicture, alignment: int = 1) -> Bytes:
    """Return (rows, 4 planes, bytes), with a multiple of `alignment` bytes in a row."""
    indices = _filled_up(picture, 8 * alignment)
    return np.packbits(indices[:, None] >> np.arange(4, dtype=np.uint8)[:, None] & 1, axis=2)


def copper_list(picture: CopperPicture) -> Bytes:
    """Return a copper picture's changes as (height, 4): index, red, green, blue.

    A row with no change sets an entry to the colour that it has, so a program needs no test. That
    entry is one of the picture's own, never one that the program has reserved.
    """
    rows = np.arange(len(picture.indices))
    if len(picture.changes):
        latest = picture.changes[:, 0].searchsorted(rows, "right") - 1
        entries = picture.changes[np.maximum(latest, 0), 1]
    else:
        entries = np.full(len(rows), picture.indices.max())
    return np.column_stack([entries, picture.palettes()[rows, entries]]).astype(np.uint8)


def _rows(picture: IndexedPicture, options: WriteOptions) -> Bytes:
    return _by_cell(picture.indices, options)


def _planes(picture: IndexedPicture, options: WriteOptions) -> Bytes:
    if options.bits == 4:
        planes = bit_planes(picture)
    else:
        planes = _filled_up(picture, 4).reshape(len(picture.indices), -1, 4).swapaxes(1, 2)
    return _by_cell(planes, options).swapaxes(1, 2)


def _bits(picture: IndexedPicture, options: WriteOptions) -> Bytes:
    is_set = _is_solid(picture)
    if is_set.all():
        is_set = (picture.palette_dac6.max(axis=1) > 0)[picture.indices]
    return _by_cell(np.packbits(is_set, axis=1), options)


def _runs(picture: IndexedPicture, options: WriteOptions) -> Bytes:
    indices, is_solid = picture.indices, _is_solid(picture)
    parts = [_packed_rows(indices[rows], is_solid[rows]) for rows in bands(*indices.shape)]
    row_lengths = np.concatenate([lengths for _, lengths in parts])
    cell_lengths = _by_cell(row_lengths, options).sum(axis=1)
    offsets = _OFFSET.itemsize * len(cell_lengths) + cell_lengths.cumsum() - cell_lengths
    return np.concatenate([offsets.astype(_OFFSET).view(np.uint8), *(data for data, _ in parts)])


def _packed_rows(indices: Bytes, is_solid: NDArray[np.bool_]) -> tuple[Bytes, NDArray[np.intp]]:
    """Return the rows as packets of skip, count and pixels, and each row's length in bytes."""
    height, width = indices.shape
    edges = np.flatnonzero(np.diff(is_solid, prepend=False, append=False)).reshape(-1, 2)
    row, start = np.divmod(edges[:, 0], width + 1)
    length = edges[:, 1] - edges[:, 0]
    skip = np.minimum(start, edges[:, 0] - np.append(0, edges[:-1, 1]))

    # A long skip takes packets with no pixels first, and a long run packets with no skip after.
    leading = np.maximum(skip - 1, 0) // _LONGEST_STEP
    packets = leading + 1 + (length - 1) // _LONGEST_STEP
    run = np.arange(len(packets)).repeat(packets)
    nth = np.arange(len(run)) - (packets.cumsum() - packets)[run]
    skips = (skip[run] - _LONGEST_STEP * nth).clip(0, _LONGEST_STEP)
    pieces = nth - leading[run]
    counts = np.where(pieces < 0, 0, (length[run] - _LONGEST_STEP * pieces).clip(0, _LONGEST_STEP))

    sizes = 2 + counts
    places = sizes.cumsum() - sizes + 2 * row[run]  # each row before it has ended in two zeros
    lengths = 2 + np.bincount(row[run], sizes, height).astype(np.intp)
    data, is_pixel = np.zeros(lengths.sum(), np.uint8), np.ones(lengths.sum(), bool)
    data[places], data[places + 1] = skips, counts
    headers = np.append(places, lengths.cumsum() - 2)
    is_pixel[headers] = is_pixel[headers + 1] = False
    data[is_pixel] = indices[is_solid]
    return data, lengths


def _is_solid(picture: IndexedPicture) -> NDArray[np.bool_]:
    return picture.indices != (-1 if picture.transparent is None else picture.transparent)


def _by_cell(rows: np.ndarray, options: WriteOptions) -> np.ndarray:
    return rows.reshape(options.cell_count or 1, -1, *rows.shape[1:])


def _filled_up(picture: IndexedPicture, multiple: int) -> Bytes:
    missing = -picture.indices.shape[1] % multiple
    return np.pad(picture.indices, ((0, 0), (0, missing)), constant_values=picture.transparent or 0)


LAYOUTS = {
    "rows": Arrangement(_rows, "row by row"),
    "planes": Arrangement(_planes, "four planes"),
    "runs": Arrangement(_runs, "32-bit offsets; then rows of skip, count, pixels, each to 0, 0"),
    "bits": Arrangement(_bits, "a bit each, leftmost highest"),
}
