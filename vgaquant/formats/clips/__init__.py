"""Animations: a reader and a writer for each format. All of them go one frame at a time."""

from typing import TypeAlias

from vgaquant.picture import IndexedPicture

Timed: TypeAlias = tuple[IndexedPicture, float]
"""A frame to write, and the seconds that it is shown for."""
