"""A software VGA card driven by a median-cut quantizer."""

from vgaquant import driver
from vgaquant.depth import to_dac6, to_rgb8
from vgaquant.driver import display
from vgaquant.errors import DacMisuseError, FileError, UsageError, VgaquantError
from vgaquant.measure import mse, psnr
from vgaquant.picture import IndexedPicture
from vgaquant.vga import BIOS_PALETTE, VGA

__version__ = "1.0.0"

__all__ = [
    "BIOS_PALETTE",
    "VGA",
    "DacMisuseError",
    "FileError",
    "IndexedPicture",
    "UsageError",
    "VgaquantError",
    "display",
    "driver",
    "mse",
    "psnr",
    "to_dac6",
    "to_rgb8",
]
