"""The headers and chunk numbers of Jim Kent's FLI (Animator) and FLC (Animator Pro).

A file is a header, perhaps a prefix chunk, the frames, and a ring frame that leads from the last
back to the first. A frame is a list of chunks, each of which changes the palette or the pixels.
"""

from enum import IntEnum
from struct import Struct

FLI, FLC = 0xAF11, 0xAF12
FLI_SIZE = (320, 200)
TICKS_A_SECOND = {FLI: 70, FLC: 1000}

HEADER = Struct("<IHHHHHHI18xHH38xII40x")
"""Length, magic, frames, width, height, depth, flags and speed. FLC adds the two numbers of the
screen's aspect, and where frames 1 and 2 start."""
CHUNK_HEADER = Struct("<IH")
"""Length, with this header, and kind."""
FRAME_HEADER = Struct("<HH6x")
"""After a frame's chunk header: how many chunks it has, and milliseconds in place of the speed."""


class Chunk(IntEnum):
    COLOR_256 = 4
    WORD_DELTA = 7
    COLOR_64 = 11
    BYTE_DELTA = 12
    BLACK = 13
    BYTE_RUN = 15
    COPY = 16
    FRAME = 0xF1FA
