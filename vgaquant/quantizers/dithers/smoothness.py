"""Finding where a picture is a clean gradient, with no detail to hide banding."""

import numpy as np

from vgaquant.pixels import Mask, Rgb8, bands

_MOST_BEND = 4  # in the sum of the channels; rounding to 8 bits alone can make 3


def find_smooth_areas(rgb8: Rgb8) -> Mask:
    """Return the pixels that lie on a straight ramp between their neighbours, both ways."""
    height, width, _ = rgb8.shape
    smooth = np.ones((height, width), bool)
    for rows in bands(height, width):
        top = max(0, rows.start - 1)
        part = rgb8[top : rows.stop + 1]
        sums = part[..., 0].astype(np.int16) + part[..., 1] + part[..., 2]
        bends_across, bends_down = np.diff(sums, 2, axis=1), np.diff(sums, 2, axis=0)
        smooth[top : top + len(sums), 1:-1] &= np.abs(bends_across) <= _MOST_BEND
        smooth[top + 1 : top + 1 + len(bends_down)] &= np.abs(bends_down) <= _MOST_BEND
    return smooth
