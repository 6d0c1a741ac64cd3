"""A software VGA card driven by a median-cut quantizer."""

from typing import TYPE_CHECKING

from vgaquant import driver
from vgaquant.depth import to_dac6, to_rgb8
from vgaquant.driver import display
from vgaquant.errors import DacMisuseError, FileError, UsageError, VgaquantError
from vgaquant.measure import mse, psnr
from vgaquant.palette import Palette
from vgaquant.picture import IndexedPicture
from vgaquant.pipeline import build_palette, median_cut_steps, quantize
from vgaquant.vga import BIOS_PALETTE, VGA

if TYPE_CHECKING:
    from vgaquant.formats import load, load_indexed, load_palette, save, save_palette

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
    "load",
    "load_indexed",
    "load_palette",
    "median_cut_steps",
    "mse",
    "psnr",
    "quantize",
    "save",
    "save_palette",
    "to_dac6",
    "to_rgb8",
]


def __getattr__(name: str) -> object:
    """Import the functions that need Pillow when they are first asked for."""
    if name not in __all__:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    from vgaquant import formats

    return getattr(formats, name)


def __dir__() -> list[str]:
    return __all__
