"""Animated WebP and AVIF, whose libraries hand Pillow whole frames."""

import re
from collections.abc import Iterator

from vgaquant.formats.artwork import Artwork, Frame
from vgaquant.formats.clips.compositing import shown_for
from vgaquant.formats.clips.reading import animation, check_frame_size, upright
from vgaquant.formats.images import decoding, frame_of
from vgaquant.formats.readers.input_file import InputFile
from vgaquant.formats.readers.pillow import open_image, orientation_of


def recognises(head: bytes) -> bool:
    return bool(re.match(rb"RIFF....WEBPVP8X|....ftyp(....){0,8}avis", head, re.DOTALL))


def read(source: InputFile) -> Artwork | None:
    with source.open() as file, decoding():
        image = open_image(file)
        if image is None or (count := getattr(image, "n_frames", 1)) < 2:
            return None
    check_frame_size(*image.size)
    return animation(lambda: _frames(source, count), count, plays=image.info.get("loop", 0))


def _frames(source: InputFile, count: int) -> Iterator[Frame]:
    with source.open() as file, decoding():
        image = open_image(file)
        assert image is not None
        orientation = orientation_of(image)
        for number in range(count):
            image.seek(number)
            copy = image.copy()
            yield upright(frame_of(copy, shown_for(image.info["duration"] / 1000)), orientation)
