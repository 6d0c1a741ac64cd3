"""A key names the clear pixels of a picture that has no alpha: by their index, or their colour."""

import re
from dataclasses import replace
from typing import Any, TypeAlias

import numpy as np

from vgaquant.checks import rgb_color, whole_number
from vgaquant.depth import is_widened, stored_to_dac6
from vgaquant.formats.artwork import Frame
from vgaquant.formats.disk import MalformedError
from vgaquant.palette import Palette
from vgaquant.pixels import Color, Mask, indices_used

Key: TypeAlias = int | Color


def checked_key(key: Any) -> Key:
    """Up to three digits are an index, and six a colour."""
    if isinstance(key, str) and re.fullmatch("[0-9]{1,3}", key):
        key = int(key)
    if isinstance(key, str) or np.ndim(key):
        return rgb_color("key", key, "an index, or ")
    return whole_number("key", key, 0, 255)


def entries_of_color(palette: Palette, color: Color) -> Mask:
    is_match: Mask = (palette.rgb8 == color).all(axis=1)
    if not is_match.any() and is_widened(palette.rgb8):  # its ff00ff may be stored as fc00fc
        is_match = (palette.dac6 == stored_to_dac6(color)).all(axis=1)
    return is_match


def keyed(frame: Frame, key: Key) -> Frame:
    """Return the frame with the key's pixels clear, as well as any that were."""
    palette = frame.palette
    if palette is None:
        if isinstance(key, int):
            raise MalformedError(
                f"a true-colour picture has no index {key}; give the key as RRGGBB"
            )
        red, green, blue = (frame.pixels[..., channel] != key[channel] for channel in range(3))
        is_solid = red | green | blue
    elif isinstance(key, int):
        return replace(frame, palette=palette.keyed(key), alpha=frame.opacity)
    else:
        is_solid = ~entries_of_color(palette, key)[frame.pixels]
        used = sorted(indices_used(frame.pixels[~is_solid]))
        if len(used) == 1:
            return keyed(frame, used[0])
        palette = palette.keyed(used[0]) if used else palette
    alpha = np.uint8(255) if frame.opacity is None else frame.opacity
    return replace(frame, palette=palette, alpha=alpha * is_solid)
