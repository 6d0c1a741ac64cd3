"""Recognising a palette file: by signature first, and by size last."""

from vgaquant.checks import one_of
from vgaquant.formats.artwork import Artwork, Note, Size
from vgaquant.formats.disk import MalformedError, PathLike, blaming
from vgaquant.formats.identify import identified
from vgaquant.formats.palettes import binary, parsing, text
from vgaquant.formats.palettes.parsed import Parsed
from vgaquant.formats.palettes.pictures import palette_of_picture
from vgaquant.formats.readers import bare
from vgaquant.formats.readers.input_file import InputFile
from vgaquant.formats.readers.raster import NotAPictureError
from vgaquant.formats.signatures import seems_to_be
from vgaquant.palette import Palette

_WE_READ = (
    "we read raw, JASC, GIMP, RIFF, ACT, ACO, ASE, COL, IFF, hex and MAP palettes, and pictures"
)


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
        first_only = Note("only its first frame's palette is taken", f"{found.count} frames")
        return Parsed(own.palette, own.notes + [first_only] * (found.count > 1))


def palette_or_picture(
    path: PathLike, bits: int | None, raw_size: Size | None = None
) -> Parsed | Artwork:
    if bits is not None:
        one_of("bits", bits, (6, 8))
    source = InputFile.of(path, raw_size=raw_size)
    data = source.data() if source.length <= parsing.LARGEST_FILE else b""
    if bare.is_meant(source):
        return bare.read(source)
    if parsed := parsing.read_marked(data, bits):
        return parsed
    kind = seems_to_be(source.head)
    may_be_raw = binary.may_be_raw(data) and not kind
    try:
        return identified(source, or_bare=not may_be_raw)
    except MalformedError as error:
        # A raw palette can start like a TGA or a PCX by chance.
        is_chance = may_be_raw and len(data) in parsing.USUAL_RAW_SIZES
        if not (is_chance or isinstance(error, NotAPictureError)):
            raise
    if kind:
        raise MalformedError(f"not a palette that we read: {kind.described}; {_WE_READ}")
    if text.is_plain_text(data):
        raise MalformedError(f"line 1: not a colour, nor the start of a palette; {_WE_READ}")
    if not may_be_raw:
        raise MalformedError(f"not a palette or picture in a known format; {_WE_READ}")
    return binary.read_raw(data, source.path.suffix.lower(), bits)
