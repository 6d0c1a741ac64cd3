"""Picture and palette files, in and out."""

from vgaquant.formats.loading import load, load_indexed
from vgaquant.formats.palettes import load_palette, save_palette
from vgaquant.formats.writers import save

__all__ = ["load", "load_indexed", "load_palette", "save", "save_palette"]
