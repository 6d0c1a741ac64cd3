"""INT 10h, the video BIOS."""
