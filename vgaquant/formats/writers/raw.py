"""Bare pixels and their palette, ready to be copied to the card: as bytes, or as source code."""

from collections.abc import Iterator

import numpy as np

from vgaquant.formats import source_code
from vgaquant.formats.palettes.writing import PALETTE_COMMENT, raw_6_bit
from vgaquant.formats.writers.layouts import LAYOUTS, copper_list, laid_out
from vgaquant.formats.writers.options import WriteOptions
from vgaquant.notes import Note
from vgaquant.palette import Palette
from vgaquant.picture import IndexedPicture

_CHANGES_COMMENT = "Changes: for each row, the index, red, green and blue to set before it."
_NO_SKIPS = Note("runs-without-skips", "no pixel is clear, so the runs skip none")


def dac_table(picture: IndexedPicture) -> bytes:
    """The 768 bytes that go to port 3C9h."""
    return raw_6_bit(Palette(picture.palette_dac6))


def pixels(picture: IndexedPicture, options: WriteOptions) -> bytes:
    return laid_out(picture, options).tobytes()


def planar(picture: IndexedPicture, options: WriteOptions) -> bytes:
    return pixels(picture, options._replace(layout="planes"))


def source(language: str, picture: IndexedPicture, options: WriteOptions) -> bytes:
    return source_code.LANGUAGES[language](_listing(picture, options))


def cautions(picture: IndexedPicture, options: WriteOptions) -> Iterator[Note]:
    key = picture.transparent
    if options.layout == "runs" and (key is None or key not in picture.indices):
        yield _NO_SKIPS


def source_cautions(
    language: str, picture: IndexedPicture, options: WriteOptions
) -> Iterator[Note]:
    yield from cautions(picture, options)
    yield from source_code.cautions(_listing(picture, options), language)


def _listing(picture: IndexedPicture, options: WriteOptions) -> source_code.Listing:
    height, width = picture.indices.shape
    data = laid_out(picture, options)
    constants = {"width": width, "height": height // (options.cell_count or 1)}
    if picture.transparent is not None:
        constants["transparent"] = picture.transparent
    if options.layout in ("planes", "bits"):
        constants["stride"] = data.shape[-1]
    if options.cell_count:
        constants["cells"] = options.cell_count
        if options.layout != "runs":
            constants["cell_bytes"] = data[0].size

    comment, arrays = f"Pixels: {LAYOUTS[options.layout].summary}.", {"pixels": data}
    if options.has_palette:
        comment = f"{PALETTE_COMMENT} {comment}"
        arrays = {"palette": np.frombuffer(dac_table(picture), np.uint8)} | arrays
    if (copper := options.with_changes(picture)) is not None:
        comment = f"{comment} {_CHANGES_COMMENT}"
        arrays["changes"] = copper_list(copper)
    return source_code.Listing(options.name, "picture", comment, constants, arrays)
