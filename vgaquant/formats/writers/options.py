"""What a writer is told besides the picture."""

from typing import NamedTuple


class WriteOptions(NamedTuple):
    """The same options serve every format, which takes those that apply to it.

    Attributes:
        name: what the picture is called in source code.
        bits: 4 for a 16-colour mode.
        layout: one of `LAYOUTS`, for the formats that have them.
        cell_count: the picture is so many cells, one below another. 0 if it was not cut.
        has_palette: False leaves the palette out of source code, and from beside bare pixels.
    """

    name: str
    bits: int = 8
    pixel_aspect: float | None = None
    layout: str = "rows"
    cell_count: int = 0
    has_palette: bool = True
