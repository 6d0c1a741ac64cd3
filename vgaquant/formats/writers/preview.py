"""The picture as the monitor shows it: 1600x1200, each of mode 13h's pixels a 5x6 block."""

import numpy as np

from vgaquant.formats.pixel_aspect import usual_pixel_aspect
from vgaquant.formats.writers.indexed import png
from vgaquant.formats.writers.options import WriteOptions
from vgaquant.picture import IndexedPicture, centred, over_black

_WIDTH, _HEIGHT = 1600, 1200
_MODE_13H_PIXEL_HEIGHT = 6


def monitor(picture: IndexedPicture, options: WriteOptions) -> bytes:
    """A whole screen of any mode fills the preview. A sprite lies in the middle of mode 13h."""
    height, width = picture.indices.shape
    aspect = options.pixel_aspect or usual_pixel_aspect((width, height))
    pixel_height = min(_MODE_13H_PIXEL_HEIGHT, _HEIGHT / height, _WIDTH / (width * aspect))
    rows = _samples(height, pixel_height)
    columns = _samples(width, pixel_height * aspect)
    enlarged = IndexedPicture(picture.indices[rows][:, columns], over_black(picture).palette_dac6)
    return png(
        IndexedPicture(centred(enlarged, _WIDTH, _HEIGHT), enlarged.palette),
        WriteOptions(options.name),
    )


def _samples(count: int, scale: float) -> list[int]:
    scaled = max(1, round(count * scale))
    return ((2 * np.arange(scaled) + 1) * count // (2 * scaled)).tolist()
