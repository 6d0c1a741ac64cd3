"""Palette files. They are read by content, and written by extension or name."""
