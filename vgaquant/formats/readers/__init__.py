"""Readers for what Pillow lacks. Each has `recognises(head)` and `read(data)`."""

from collections.abc import Callable
from typing import NamedTuple

from PIL import Image

from vgaquant.formats.readers import bmp, iff, pcx

HEAD_SIZE = 128


class Reader(NamedTuple):
    recognises: Callable[[bytes], bool]
    read: Callable[[bytes], Image.Image]


READERS = (
    Reader(bmp.recognises, bmp.read),
    Reader(iff.recognises, iff.read),
    Reader(pcx.recognises, pcx.read),
)
