"""A map: the number of the cell at each place of a level, row by row."""

from collections.abc import Iterator
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from vgaquant.errors import FileError
from vgaquant.formats import source_code
from vgaquant.notes import Note

_MOST_CELLS = 1 << 16


def map_contents(numbers: NDArray[np.integer], cell_count: int, path: Path) -> bytes:
    """Return the file for (rows, columns) numbers: source code by its extension, or else bare."""
    listing = _listing(numbers, cell_count, path)
    if encode := source_code.LANGUAGES.get(path.suffix[1:].lower()):
        return encode(listing)
    return listing.arrays["map"].tobytes()


def map_cautions(numbers: NDArray[np.integer], cell_count: int, path: Path) -> Iterator[Note]:
    if cell_count > 256:
        text = "there are more than 256 cells, so the map has 16 bits a place"
        yield Note("16-bit-map", text, "{cells} cells", cells=cell_count)
    if (language := path.suffix[1:].lower()) in source_code.LANGUAGES:
        yield from source_code.cautions(_listing(numbers, cell_count, path), language)


def _listing(numbers: NDArray[np.integer], cell_count: int, path: Path) -> source_code.Listing:
    if cell_count > _MOST_CELLS:
        raise FileError(path, f"a map numbers at most {_MOST_CELLS} cells, not {cell_count}")
    rows, columns = numbers.shape
    values = numbers.astype("u1" if cell_count <= 256 else "<u2")
    comment = "Map: the cell at each place, row by row."
    return source_code.Listing(
        path.stem, "map", comment, {"columns": columns, "rows": rows}, {"map": values}
    )
