"""What DOS code does to a VGA. Everything here goes through ports and video memory."""

from vgaquant.driver.blit import blit, clear, display
from vgaquant.driver.copper import play_copper
from vgaquant.driver.fonts import font
from vgaquant.driver.mode_set import set_mode
from vgaquant.driver.modes import ALL_MODES, MODES, PICTURE_MODES, Mode
from vgaquant.driver.palette import fade, load_palette, read_palette
from vgaquant.driver.screen import Screen, flip, read_screen, scroll, split_screen
from vgaquant.driver.text import load_font, write_text

__all__ = [
    "ALL_MODES",
    "MODES",
    "PICTURE_MODES",
    "Mode",
    "Screen",
    "blit",
    "clear",
    "display",
    "fade",
    "flip",
    "font",
    "load_font",
    "load_palette",
    "play_copper",
    "read_palette",
    "read_screen",
    "scroll",
    "set_mode",
    "split_screen",
    "write_text",
]
