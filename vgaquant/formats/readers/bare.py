"""Bare pixels, row by row, as we write them: with a raw palette of the same name beside them."""

from pathlib import Path

from vgaquant.bios_palette import BIOS_PALETTE
from vgaquant.formats.artwork import Artwork, Frame, Note, Size
from vgaquant.formats.disk import MalformedError, blaming
from vgaquant.formats.palettes import parsing
from vgaquant.formats.readers.raster import byte_rows, check_size
from vgaquant.formats.readers.request import Request
from vgaquant.formats.signatures import seems_to_be
from vgaquant.palette import Palette

_SCREENS = {
    width * height: (width, height)
    for width, height in ((320, 200), (320, 240), (320, 400), (360, 480), (640, 350), (640, 480))
}
_SUFFIX = ".raw"


def is_meant(request: Request) -> bool:
    """Whether the user, or the file's name and the palette beside it, say that it is bare."""
    if request.raw_size and request.length == request.raw_size[0] * request.raw_size[1]:
        return not seems_to_be(request.head)
    is_named = request.path.suffix.lower() == _SUFFIX and side_palette(request.path) is not None
    return is_named and not seems_to_be(request.head)


def may_be(request: Request) -> bool:
    """For a file that is in no other format."""
    is_screen = request.length in _SCREENS and side_palette(request.path) is not None
    return is_screen or request.raw_size is not None or request.path.suffix.lower() == _SUFFIX


def side_palette(path: Path) -> Path | None:
    sides = (path.with_suffix(suffix) for suffix in (".pal", ".PAL") if path.name)
    return next((side for side in sides if side != path and side.is_file()), None)


def read(request: Request) -> Artwork:
    width, height = _size(request)
    palette, notes = _palette(request.path)
    if request.raw_size is None:
        text = "read as bare pixels, row by row, of a whole screen (--raw-size WxH overrides)"
        notes.append(Note(text, f"{width}x{height}"))
    return Artwork.still(Frame(byte_rows(request.data(), height, width), palette), *notes)


def _size(request: Request) -> Size:
    if (size := request.raw_size or _SCREENS.get(request.length)) is None:
        raise MalformedError(
            f"{request.length} bare pixels are no whole screen; give their size with --raw-size WxH"
        )
    check_size(*size)
    if size[0] * size[1] != request.length:
        raise MalformedError(
            f"{size[0]}x{size[1]} bare pixels are {size[0] * size[1]} bytes, not {request.length}"
        )
    return size


def _palette(path: Path) -> tuple[Palette, list[Note]]:
    if (side := side_palette(path)) is None:
        return Palette(BIOS_PALETTE), [Note("no .pal lies beside it, so it has the BIOS's palette")]
    with blaming(side):
        data = side.read_bytes()
        palette, _ = parsing.read_marked(data, None) or parsing.read_raw(data, ".pal", None)
    # A .pal beside pixels is 6-bit by custom, so only the other case is worth a word.
    is_odd = palette.bits_guessed and palette.bits == 8
    return palette, [Note("its .pal is read as 8-bit, since it has values above 63")] * is_odd
