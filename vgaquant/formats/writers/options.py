"""What a writer is told besides the picture."""

from typing import NamedTuple


class WriteOptions(NamedTuple):
    name: str
    """What the picture is called in source code."""
    bits: int = 8
    """4 for a 16-colour mode."""
    pixel_aspect: float | None = None
