"""Reading a palette: from a palette file, known by signature or else by size, or a picture."""

from dataclasses import replace
from itertools import islice

import numpy as np
from PIL import Image

from vgaquant.checks import one_of
from vgaquant.formats.artwork import Artwork, Frame, Size
from vgaquant.formats.disk import MalformedError, PathLike, blaming
from vgaquant.formats.identify import identified
from vgaquant.formats.images import PROFILE_IGNORED
from vgaquant.formats.palettes import Parsed, adobe, binary, text
from vgaquant.formats.readers import bare
from vgaquant.formats.readers.iff_chunks import CYCLES_DROPPED
from vgaquant.formats.readers.input_file import InputFile
from vgaquant.formats.readers.raster import NotAPictureError
from vgaquant.formats.signatures import seems_to_be
from vgaquant.notes import Note
from vgaquant.palette import Palette
from vgaquant.pixels import flatten, pack, unpack

_LARGEST_FILE = 1 << 22
_USUAL_RAW_SIZES = (48, 768, 772)
_WE_READ = (
    "we read raw, JASC, GIMP, RIFF, ACT, ACO, ASE, COL, IFF, hex and MAP palettes, and pictures"
)


def read_marked(data: bytes, bits: int | None) -> Parsed | None:
    """Read the formats that a signature, their structure or their text tells apart."""
    return binary.read_signed(data, bits) or adobe.read(data) or text.read(data, bits)


def seems_a_palette(source: InputFile) -> bool:
    if source.length > _LARGEST_FILE:
        return False
    try:
        return source.length in _USUAL_RAW_SIZES or read_marked(source.data(), None) is not None
    except MalformedError:
        return False


def load_palette(path: PathLike, bits: int | None = None) -> Palette:
    """Read a palette file, or the palette of a picture that is indexed or has few colours.

    `bits`, 6 or 8, gives the depth of a palette file. Unset, a raw file or a bare list of
    numbers is 6-bit if no value is above 63.
    """
    return read_palette(path, bits).palette


def read_palette(path: PathLike, bits: int | None) -> Parsed:
    with blaming(path):
        found = palette_or_picture(path, bits)
        if isinstance(found, Parsed):
            return found
        own = palette_of_picture(Artwork.still(found.first, *found.notes), bits)
        if own is None:
            raise MalformedError("the picture has more than 256 colours, so it is no palette")
        if found.count > 1:
            text = "only its first frame's palette is taken"
            own.notes.append(
                Note("first-palette-only", text, "{frames} frames", frames=found.count)
            )
        return Parsed(replace(own.palette, cycles=found.cycles), own.notes)


def palette_or_picture(
    path: PathLike, bits: int | None, raw_size: Size | None = None
) -> Parsed | Artwork:
    if bits is not None:
        one_of("bits", bits, (6, 8))
    source = InputFile.of(path, raw_size=raw_size)
    data = source.data() if source.length <= _LARGEST_FILE else b""
    if bare.is_meant(source):
        return bare.read(source)
    if parsed := read_marked(data, bits):
        return parsed
    kind = seems_to_be(source.head)
    may_be_raw = binary.may_be_raw(data) and not kind
    try:
        return identified(source, or_bare=not may_be_raw)
    except MalformedError as error:
        # A raw palette can start like a TGA or a PCX by chance.
        is_chance = may_be_raw and len(data) in _USUAL_RAW_SIZES
        if not (is_chance or isinstance(error, NotAPictureError)):
            raise
    if kind:
        raise MalformedError(f"not a palette that we read: {kind.described}; {_WE_READ}")
    if text.is_plain_text(data):
        raise MalformedError(f"line 1: not a colour, nor the start of a palette; {_WE_READ}")
    if not may_be_raw:
        raise MalformedError(f"not a palette or picture in a known format; {_WE_READ}")
    return binary.read_raw(data, source.path.suffix.lower(), bits)


def palette_of_picture(artwork: Artwork, bits: int | None = None) -> Parsed | None:
    """Return None if it has more than 256 colours, or its frames have different ones."""
    if (palette := _of_frame(artwork.first)) is None:
        return None
    for frame in islice(artwork.frames(), 1, None):
        if (other := _of_frame(frame)) is None or not np.array_equal(other.rgb8, palette.rgb8):
            return None
    notes = list(artwork.notes)
    if any(cycle.moves for cycle in artwork.cycles):
        notes.append(CYCLES_DROPPED)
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
