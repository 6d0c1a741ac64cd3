"""What a writer is told besides the picture."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from vgaquant.copper_picture import CopperPicture
from vgaquant.picture import IndexedPicture


class WriteOptions(NamedTuple):
    """The same options serve every format, which takes those that apply to it.

    Attributes:
        name: what the picture is called in source code.
        bits: 4 for a 16-colour mode.
        layout: one of `LAYOUTS`, for the formats that have them.
        cell_count: the picture is so many cells, one below another. 0 if it was not cut.
        has_palette: False leaves the palette out of source code, and from beside bare pixels.
        mode: the video mode of a viewer. Unset, it is the smallest that holds the picture.
        changes: those of a copper picture, which a writer is given under its first palette.
    """

    name: str
    bits: int = 8
    pixel_aspect: float | None = None
    layout: str = "rows"
    cell_count: int = 0
    has_palette: bool = True
    mode: str | None = None
    changes: NDArray[np.int32] | None = None

    def with_changes(self, picture: IndexedPicture) -> CopperPicture | None:
        if self.changes is None:
            return None
        return CopperPicture(picture.indices, picture.palette, self.changes, picture.transparent)
