"""A software VGA card driven by a median-cut quantizer.

Each name is loaded when it is first used, so a program pays only for the rooms it enters.
"""

from importlib import import_module
from typing import TYPE_CHECKING

__version__ = "1.2.0"

_NAMES_BY_MODULE = {
    "bios_palette": ("BIOS_PALETTE",),
    "converter.batch": ("convert", "convert_all"),
    "converter.frames": ("load_frames", "quantize_frames", "save_frames"),
    "converter.loading": ("load", "load_indexed"),
    "converter.palettes": ("convert_palette",),
    "copper_picture": ("CopperPicture",),
    "converter.tables": ("table",),
    "depth": ("to_dac6", "to_rgb8"),
    "driver": ("display",),
    "errors": ("DacMisuseError", "FileError", "UsageError", "VgaquantError"),
    "formats.palettes.reading": ("load_palette",),
    "formats.palettes.writing": ("save_palette",),
    "formats.writers": ("save",),
    "measure": ("mse", "psnr"),
    "notes": ("Note",),
    "palette": ("Cycle", "Palette"),
    "picture": ("IndexedPicture",),
    "pipeline": ("build_palette", "median_cut_steps", "quantize"),
    "vga": ("VGA",),
}
_MODULE_OF = {name: module for module, names in _NAMES_BY_MODULE.items() for name in names}

if TYPE_CHECKING:
    from vgaquant import driver as driver
    from vgaquant.bios_palette import BIOS_PALETTE as BIOS_PALETTE
    from vgaquant.converter.batch import convert as convert
    from vgaquant.converter.batch import convert_all as convert_all
    from vgaquant.converter.frames import load_frames as load_frames
    from vgaquant.converter.frames import quantize_frames as quantize_frames
    from vgaquant.converter.frames import save_frames as save_frames
    from vgaquant.converter.loading import load as load
    from vgaquant.converter.loading import load_indexed as load_indexed
    from vgaquant.converter.palettes import convert_palette as convert_palette
    from vgaquant.converter.tables import table as table
    from vgaquant.copper_picture import CopperPicture as CopperPicture
    from vgaquant.depth import to_dac6 as to_dac6
    from vgaquant.depth import to_rgb8 as to_rgb8
    from vgaquant.driver import display as display
    from vgaquant.errors import DacMisuseError as DacMisuseError
    from vgaquant.errors import FileError as FileError
    from vgaquant.errors import UsageError as UsageError
    from vgaquant.errors import VgaquantError as VgaquantError
    from vgaquant.formats.palettes.reading import load_palette as load_palette
    from vgaquant.formats.palettes.writing import save_palette as save_palette
    from vgaquant.formats.writers import save as save
    from vgaquant.measure import mse as mse
    from vgaquant.measure import psnr as psnr
    from vgaquant.notes import Note as Note
    from vgaquant.palette import Cycle as Cycle
    from vgaquant.palette import Palette as Palette
    from vgaquant.picture import IndexedPicture as IndexedPicture
    from vgaquant.pipeline import build_palette as build_palette
    from vgaquant.pipeline import median_cut_steps as median_cut_steps
    from vgaquant.pipeline import quantize as quantize
    from vgaquant.vga import VGA as VGA
else:
    __all__ = ["driver", *_MODULE_OF]

    def __getattr__(name: str) -> object:
        if name == "driver":
            return import_module(f"{__name__}.driver")
        if name not in _MODULE_OF:
            raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
        value = globals()[name] = getattr(import_module(f"{__name__}.{_MODULE_OF[name]}"), name)
        return value

    def __dir__() -> list[str]:
        return __all__
