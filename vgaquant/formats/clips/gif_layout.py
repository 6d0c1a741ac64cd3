"""The blocks of CompuServe's GIF89a."""

from struct import Struct

EXTENSION, IMAGE, TRAILER = b"!", b",", b";"
CONTROL_LABEL = b"\xf9"

SCREEN = Struct("<6sHHBBB")
"""Signature, width, height, flags, background index, aspect."""
CONTROL = Struct("<BBHB")
"""Its length; the disposal from bit 2 and a key in bit 0; hundredths of a second; the key."""
PLACE = Struct("<HHHHB")
"""Left, top, width, height, flags."""

HAS_PALETTE, INTERLACED = 0x80, 0x40
LEAVE, WIPE, RESTORE = 1, 2, 3

LOOP_FOREVER = b"!\xff\x0bNETSCAPE2.0\x03\x01\0\0\0"
MOST_PIXELS_A_BYTE = 4096  # no code is shorter than a byte once it stands for that many
