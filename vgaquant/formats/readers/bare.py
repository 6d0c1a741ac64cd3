"""Bare pixels, row by row, as we write them: with a raw palette of the same name beside them."""

from pathlib import Path

from vgaquant.bios_palette import BIOS_PALETTE
from vgaquant.formats.artwork import Artwork, Frame, Size
from vgaquant.formats.disk import MalformedError, blaming
from vgaquant.formats.pixel_aspect import ODD_SCREENS, screen_pixel_aspect
from vgaquant.formats.readers.input_file import InputFile
from vgaquant.formats.readers.raster import byte_rows, join_planes
from vgaquant.formats.signatures import seems_to_be
from vgaquant.notes import Note
from vgaquant.palette import Palette

_SUFFIX = ".raw"
_SCREENS = ((320, 200), (320, 240), (320, 400), (360, 480), (640, 350), (640, 480))
_GIVEN_PALETTE = Note("palette-assumed", "no .pal lies beside it, so it has the given palette")
_BIOS_PALETTE = Note("bios-palette-assumed", "no .pal lies beside it, so it has the BIOS's palette")
_8_BIT_PALETTE = Note("8-bit-guessed", "its .pal is read as 8-bit, since it has values above 63")


def is_meant(source: InputFile) -> bool:
    """Whether the user, or the file's name and the palette beside it, say that it is bare."""
    if not _layout(source) or source.path.suffix.lower() == ".pal":
        return False
    is_named = source.path.suffix.lower() == _SUFFIX and side_palette(source.path) is not None
    return (is_named or source.raw_size is not None) and not seems_to_be(source.head)


def may_be(source: InputFile) -> bool:
    """Whether a file that is in no other format may be bare pixels."""
    is_screen = _layout(source) is not None and side_palette(source.path) is not None
    return is_screen or source.raw_size is not None or source.path.suffix.lower() == _SUFFIX


def screen_size(source: InputFile) -> Size | None:
    layout = _layout(source)
    return layout[0] if layout else None


def side_palette(path: Path) -> Path | None:
    suffixes = (
        (".PAL", ".pal") if path.suffix.isupper() else (".pal", ".PAL")
    )  # as we write it first
    sides = (path.with_suffix(suffix) for suffix in suffixes if path.name)
    return next((side for side in sides if side != path and side.is_file()), None)


def read(source: InputFile) -> Artwork:
    if (layout := _layout(source)) is None:
        subject = f"{source.length} bytes of bare pixels"
        if source.raw_size is None:
            cause = f"{subject} are no whole screen, so their size must be given"
            raise MalformedError(cause, kind="raw-size-needed", size="WxH")
        raise MalformedError("{} are not {}x{}".format(subject, *source.raw_size))
    (width, height), is_planar = layout
    palette, notes = _palette(source)
    size = {"width": width, "height": height}
    if is_planar:
        indices = join_planes(
            byte_rows(source.data(), 4, height, (width + 7) // 8).swapaxes(0, 1), width
        )
        text = "read as four bit planes, by its length"
        notes.append(Note("planes-guessed", text, "{width}x{height}", **size))
    else:
        indices = byte_rows(source.data(), height, width)
        if source.raw_size is None:
            text = "read as a whole screen of bare pixels, row by row"
            notes.append(Note("raw-size-guessed", text, "{width}x{height}", **size))
    is_odd_screen = source.raw_size is None and (width, height) in ODD_SCREENS
    aspect = screen_pixel_aspect((width, height)) if is_odd_screen else None
    return Artwork.still(Frame(indices, palette), *notes, pixel_aspect=aspect)


def _layout(source: InputFile) -> tuple[Size, bool] | None:
    """Return the size that has the file's length, and whether it takes bit planes to have it."""
    for is_planar in (False, True):
        for width, height in [source.raw_size] if source.raw_size else _SCREENS:
            if height * ((width + 7) // 8 * 4 if is_planar else width) == source.length:
                return (width, height), is_planar
    return None


def _palette(source: InputFile) -> tuple[Palette, list[Note]]:
    if (side := side_palette(source.path)) is None:
        if source.raw_palette:
            return source.raw_palette, [_GIVEN_PALETTE]
        return Palette(BIOS_PALETTE), [_BIOS_PALETTE]
    from vgaquant.formats.palettes import binary, reading  # every conversion loads this module

    with blaming(side):
        data = side.read_bytes()
        palette, _ = reading.read_marked(data, None) or binary.read_raw(data, ".pal", None)
    # A .pal beside pixels is 6-bit by custom, so only the other case is worth a word.
    is_odd = palette.bits_guessed and palette.bits == 8
    return palette, [_8_BIT_PALETTE] if is_odd else []
