"""A software VGA card driven by a median-cut quantizer."""

from vgaquant import driver
from vgaquant.depth import to_dac6, to_rgb8
from vgaquant.driver import display
from vgaquant.errors import DacMisuseError, FileError, UsageError, VgaquantError
from vgaquant.measure import mse, psnr
from vgaquant.palette import Palette
from vgaquant.picture import IndexedPicture
from vgaquant.pipeline import build_palette, median_cut_steps, quantize
from vgaquant.vga import BIOS_PALETTE, VGA

__version__ = "1.0.0"

__all__ = [
    "BIOS_PALETTE",
    "VGA",
    "DacMisuseError",
    "FileError",
    "IndexedPicture",
    "Palette",
    "UsageError",
    "VgaquantError",
    "build_palette",
    "display",
    "driver",
    "median_cut_steps",
    "mse",
    "psnr",
    "quantize",
    "to_dac6",
    "to_rgb8",
]
