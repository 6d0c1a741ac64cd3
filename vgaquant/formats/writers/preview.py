"""The picture as the monitor shows it: 1600x1200, each of mode 13h's pixels a 5x6 block."""

import numpy as np
from PIL import Image

from vgaquant.depth import to_rgb8
from vgaquant.formats.images import encoded
from vgaquant.formats.pixel_aspect import usual_pixel_aspect
from vgaquant.formats.writers.indexed import png
from vgaquant.formats.writers.options import WriteOptions
from vgaquant.picture import IndexedPicture, centred, over_black
from vgaquant.pixels import Rgb8

_WIDTH, _HEIGHT = 1600, 1200
_MODE_13H_PIXEL_HEIGHT = 6


def monitor(picture: IndexedPicture, options: WriteOptions) -> bytes:
    """A whole screen of any mode fills the preview. A sprite lies in the middle of mode 13h."""
    height, width = picture.indices.shape
    aspect = options.pixel_aspect or usual_pixel_aspect((width, height))
    pixel_height = min(_MODE_13H_PIXEL_HEIGHT, _HEIGHT / height, _WIDTH / (width * aspect))
    rows = _samples(height, pixel_height)
    columns = _samples(width, pixel_height * aspect)
    if (copper := options.with_changes(over_black(picture))) is not None:
        return _in_true_color(copper.to_rgb()[rows][:, columns], to_rgb8(copper.palette[0]))
    enlarged = IndexedPicture(picture.indices[rows][:, columns], over_black(picture).palette_dac6)
    return png(
        IndexedPicture(centred(enlarged, _WIDTH, _HEIGHT), enlarged.palette),
        WriteOptions(options.name),
    )


def _in_true_color(rgb8: Rgb8, margin: Rgb8) -> bytes:
    height, width, _ = rgb8.shape
    screen = Image.new("RGB", (_WIDTH, _HEIGHT), tuple(margin.tolist()))
    screen.paste(Image.fromarray(rgb8), ((_WIDTH - width) // 2, (_HEIGHT - height) // 2))
    return encoded(screen, "PNG")


def _samples(count: int, scale: float) -> list[int]:
    scaled = max(1, round(count * scale))
    return ((2 * np.arange(scaled) + 1) * count // (2 * scaled)).tolist()
