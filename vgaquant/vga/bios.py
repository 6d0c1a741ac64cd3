"""The registers after INT 10h with AX=0013h, as read from SeaBIOS and DOSBox."""

MISC = 0x63
SEQUENCER = bytes.fromhex("03 01 0F 00 0E")
CRTC = bytes.fromhex("5F 4F 50 82 54 80 BF 1F 00 41 00 00 00 00 00 00 9C 8E 8F 28 40 96 B9 A3 FF")
GRAPHICS = bytes.fromhex("00 00 00 00 00 40 05 0F FF")
ATTRIBUTE = bytes(range(16)) + bytes.fromhex("41 00 0F 00 00")
