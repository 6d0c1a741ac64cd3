"""From a file of any format, known by its content, to an `Artwork`."""

from collections.abc import Iterator
from dataclasses import replace
from importlib import import_module
from types import ModuleType
from typing import Any

from vgaquant.formats.artwork import Artwork, Frame
from vgaquant.formats.disk import MalformedError, PathLike, blaming
from vgaquant.formats.readers import bare, pillow
from vgaquant.formats.readers.input_file import InputFile
from vgaquant.formats.readers.raster import NotAPictureError
from vgaquant.formats.signatures import seems_to_be

# Each `recognises` a file by its first 128 bytes. Its `read` may still pass the file on, with None.
READERS = (
    *(f"clips.{name}" for name in ("apng", "gif", "webp", "flic", "video")),
    *(f"readers.{name}" for name in ("bmp", "cel", "colorix", "iff", "pcx", "tga")),
)
# Loading every reader takes longer than converting a small picture, and these need hardly any.
_READERS_BY_SIGNATURE = {b"\x89PNG": ("clips.apng",), b"\xff\xd8\xff": ()}
_WE_READ = "we read PNG, JPEG, GIF, BMP, PCX, TGA, IFF, CEL, ColoRIX, FLC and most other rasters"


def read_artwork(path: PathLike, **hints: Any) -> Artwork:
    """Read a file, or standard input for `-`. Its frames, too, fail with a `FileError`.

    The `hints` are attributes of `InputFile`.
    """
    with blaming(path):
        artwork = identified(InputFile.of(path, **hints))

    def frames() -> Iterator[Frame]:
        with blaming(path):
            yield from artwork.frames()

    return replace(artwork, frames=frames)


def identified(source: InputFile, *, or_bare: bool = True) -> Artwork:
    if not source.head:
        raise MalformedError("the file is empty")
    # Bare pixels can start like anything, so what the user or a .pal says of them comes first.
    if bare.is_meant(source):
        return bare.read(source)
    for reader in _readers_of(source.head):
        if artwork := reader.read(source):
            return artwork
    if artwork := pillow.read(source):
        return artwork
    if kind := seems_to_be(source.head):
        raise NotAPictureError(f"not a picture that we read: {kind.described}; {_WE_READ}")
    if or_bare and bare.may_be(source):
        return bare.read(source)
    raise _unknown_format(source)


def _unknown_format(source: InputFile) -> NotAPictureError:
    """Say what a file with no signature seems to be."""
    from vgaquant.formats.palettes.reading import seems_a_palette  # which imports this module

    cause = "not a picture in a known format"
    if size := bare.screen_size(source):
        sides = "{}x{}".format(*size)
        cause += f": it has the length of {sides} bare pixels, whose size must be given"
        return NotAPictureError(cause, kind="raw-size-needed", size=sides)
    if seems_a_palette(source):
        cause += ": it seems to be a palette file"
    return NotAPictureError(f"{cause}; {_WE_READ}")


def is_picture(source: InputFile, *, or_video: bool = True) -> bool:
    """Whether a file has a picture's header. It may still be damaged."""
    if reader := next(_readers_of(source.head), None):
        return or_video or reader is not _reader("clips.video")
    return pillow.recognises(source)


def _readers_of(head: bytes) -> Iterator[ModuleType]:
    known = (names for start, names in _READERS_BY_SIGNATURE.items() if head.startswith(start))
    return (reader for reader in map(_reader, next(known, READERS)) if reader.recognises(head))


def _reader(name: str) -> ModuleType:
    return import_module(f"vgaquant.formats.{name}")
