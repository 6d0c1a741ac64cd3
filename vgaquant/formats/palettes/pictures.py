"""The palette of a picture: the one that it stores, or that of a swatch."""

from itertools import islice

import numpy as np
from PIL import Image

from vgaquant.formats.artwork import Artwork, Frame
from vgaquant.formats.images import PROFILE_IGNORED
from vgaquant.formats.palettes.parsed import Parsed
from vgaquant.formats.readers.iff_chunks import CYCLES_DROPPED
from vgaquant.palette import Palette
from vgaquant.pixels import flatten, pack, unpack


def palette_of_picture(artwork: Artwork, bits: int | None = None) -> Parsed | None:
    """Return None if it has more than 256 colours, or its frames have different ones."""
    if (palette := _of_frame(artwork.first)) is None:
        return None
    for frame in islice(artwork.frames(), 1, None):
        if (other := _of_frame(frame)) is None or not np.array_equal(other.rgb8, palette.rgb8):
            return None
    notes = [*artwork.notes, *[CYCLES_DROPPED] * any(cycle.moves for cycle in artwork.cycles)]
    if artwork.first.profile:
        notes.append(PROFILE_IGNORED)
    if bits == 6 and palette.bits == 8:  # some programs put DAC levels where 8 bits belong
        return Parsed.of(palette.colors, bits, 8, palette.transparent, notes)
    return Parsed(palette, notes)


def _of_frame(frame: Frame) -> Palette | None:
    if frame.palette is not None:
        return frame.palette
    rgb8 = frame.pixels if frame.alpha is None else flatten(np.dstack([frame.pixels, frame.alpha]))
    if Image.fromarray(rgb8).getcolors(256) is None:
        return None
    # Clear pixels are an entry of their own, beside any black one.
    colors = pack(rgb8) if frame.alpha is None else np.where(frame.alpha, pack(rgb8), 1 << 24)
    if (entries := _cells(colors)) is None:
        distinct, first = np.unique(colors, return_index=True)
        entries = distinct[first.argsort()]
    clear = np.flatnonzero(entries[:256] >> 24)
    return Palette(unpack(entries[:256]), 8, int(clear[0]) if len(clear) else None)


def _cells(colors: np.ndarray) -> np.ndarray | None:
    """Return the colour of each cell, if the picture is a grid of at most 256 equal cells."""
    height, width = colors.shape
    rows = np.flatnonzero((colors[1:] != colors[:-1]).any(axis=1)) + 1
    columns = np.flatnonzero((colors[:, 1:] != colors[:, :-1]).any(axis=0)) + 1
    down, across = int(np.gcd.reduce([height, *rows])), int(np.gcd.reduce([width, *columns]))
    cells = colors[::down, ::across].ravel()
    # A small sprite is a grid as well, but most of its cells are repeats.
    is_swatch = (
        min(down, across) > 1 or min(height, width) == 1 or 2 * len(set(cells[:257])) > len(cells)
    )
    return cells if len(cells) <= 256 and (is_swatch or (height, width) == (16, 16)) else None
