"""Palette files. They are read by content, and written by extension or name."""

from vgaquant.formats.palettes.reading import load_palette
from vgaquant.formats.palettes.writing import save_palette

__all__ = ["load_palette", "save_palette"]
