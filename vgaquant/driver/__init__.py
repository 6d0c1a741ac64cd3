"""What DOS code does to a VGA. Everything here goes through ports and video memory."""

from vgaquant.driver.blit import blit, clear, display
from vgaquant.driver.modes import MODES, set_mode
from vgaquant.driver.palette import fade, load_palette, read_palette
from vgaquant.driver.screen import Screen, flip, read_screen, scroll, split_screen

__all__ = [
    "MODES",
    "Screen",
    "blit",
    "clear",
    "display",
    "fade",
    "flip",
    "load_palette",
    "read_palette",
    "read_screen",
    "scroll",
    "set_mode",
    "split_screen",
]
