"""A map: the number of the cell at each place of a level, row by row."""

from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from vgaquant.errors import FileError
from vgaquant.formats import source_code
from vgaquant.notes import Note

_MOST_CELLS = 1 << 16


def map_file(numbers: NDArray[np.intp], cell_count: int, path: Path) -> tuple[bytes, list[Note]]:
    """Return the file for (rows, columns) numbers: source code by its extension, or else bare."""
    if cell_count > _MOST_CELLS:
        raise FileError(path, f"a map numbers at most {_MOST_CELLS} cells, not {cell_count}")
    values, notes = numbers.astype("u1" if cell_count <= 256 else "<u2"), []
    if cell_count > 256:
        text = "there are more than 256 cells, so the map has 16 bits a place"
        notes.append(Note("16-bit-map", text, "{cells} cells", cells=cell_count))
    if (language := path.suffix[1:].lower()) not in source_code.LANGUAGES:
        return values.tobytes(), notes
    rows, columns = numbers.shape
    comment, constants = (
        "Map: the cell at each place, row by row.",
        {"columns": columns, "rows": rows},
    )
    listing = source_code.Listing(path.stem, "map", comment, constants, {"map": values})
    notes += source_code.cautions(listing, language)
    return source_code.LANGUAGES[language](listing), notes
