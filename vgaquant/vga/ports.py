"""The card's addresses, named once for the card and for the code that drives it."""

from typing import Final

ATTRIBUTE: Final = 0x3C0
ATTRIBUTE_READ: Final = 0x3C1
MISC_WRITE: Final = 0x3C2
STATUS_0: Final = 0x3C2
SEQUENCER: Final = 0x3C4
PEL_MASK: Final = 0x3C6
DAC_READ_INDEX: Final = 0x3C7
DAC_WRITE_INDEX: Final = 0x3C8
DAC_DATA: Final = 0x3C9
MISC_READ: Final = 0x3CC
GRAPHICS: Final = 0x3CE
CRTC: Final = 0x3D4
STATUS: Final = 0x3DA

# Where the CRTC and the status answer while the card poses as a monochrome adapter.
MONO_CRTC: Final = 0x3B4
MONO_STATUS: Final = 0x3BA

# Bits of STATUS.
BLANK: Final = 0x01
RETRACE: Final = 0x08

# Set in an index written to ATTRIBUTE, it keeps the picture on.
PALETTE_ADDRESS_SOURCE: Final = 0x20

VIDEO_MEMORY: Final = 0xA0000

# What a read gives when nothing drives the bus.
OPEN_BUS: Final = 0xFF
