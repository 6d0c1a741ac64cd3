"""Animated WebP and AVIF, whose libraries hand Pillow whole frames."""

import re
from collections.abc import Iterator
from contextlib import suppress

from vgaquant.formats.artwork import Artwork, Frame
from vgaquant.formats.clips.compositing import shown_for
from vgaquant.formats.clips.reading import animation, upright
from vgaquant.formats.images import decoding, frame_of
from vgaquant.formats.readers.input_file import InputFile
from vgaquant.formats.readers.pillow import open_image

_ORIENTATION = 0x0112


def recognises(head: bytes) -> bool:
    return bool(re.match(rb"RIFF....WEBPVP8X|....ftyp(....){0,8}avis", head, re.DOTALL))


def read(source: InputFile) -> Artwork | None:
    with source.open() as file, decoding():
        image = open_image(file)
        count, stops = getattr(image, "n_frames", 1), bool(image and image.info.get("loop"))
    return animation(lambda: _frames(source, count), count, stops=stops) if count > 1 else None


def _frames(source: InputFile, count: int) -> Iterator[Frame]:
    with source.open() as file, decoding():
        image, orientation = open_image(file), None
        assert image is not None
        with suppress(Exception):  # damaged EXIF data is no reason to refuse sound pixels
            orientation = image.getexif().get(_ORIENTATION)
        for number in range(count):
            image.seek(number)
            copy = image.copy()
            yield upright(frame_of(copy, shown_for(image.info["duration"] / 1000)), orientation)
