"""The two ways to load a picture from Python: as true colour, or with its own indices."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from vgaquant.converter.fitting import Fitting
from vgaquant.formats.artwork import Size
from vgaquant.formats.disk import PathLike, blaming
from vgaquant.picture import IndexedPicture


def load(
    path: PathLike,
    size: Size | None = None,
    fit: str = "contain",
    *,
    alpha: bool = False,
    pixel_aspect: float | None = None,
    filter: str = "auto",
    key: int | str | Sequence[int] | None = None,
    background: str | Sequence[int] | None = None,
    raw_size: Size | None = None,
) -> NDArray[np.uint8]:
    """Return a picture as (h, w, 3) uint8: sRGB, upright, first frame, flattened.

    Args:
        size: (width, height) to fit it to. A picture of that size is left alone.
        fit: "contain" adds margins, "cover" crops, "stretch" distorts.
        alpha: return (h, w, 4), unflattened. A stencil or a spare channel then counts as alpha.
        pixel_aspect: a target pixel's width over its height. Unset, the sizes of whole screens
            fill 4:3, and others have mode 13h's 5:6 pixels.
        filter: "nearest" repeats pixels, "smooth" resamples, "auto" goes by the picture.
        key: the index or the colour, "RRGGBB" or (r, g, b), of the pixels that are clear.
        background: the colour under flattened alpha and in margins; unset, black.
        raw_size: the (width, height) of a file of bare pixels.
    """
    fitting = fitting_of(size, fit, alpha, pixel_aspect, filter, key, background, raw_size)
    with blaming(path):
        return fitting.first_frame(fitting.read(path)).pixels


def load_indexed(
    path: PathLike,
    *,
    key: int | str | Sequence[int] | None = None,
    raw_size: Size | None = None,
) -> IndexedPicture | None:
    """Return indexed art with its own indices, palette and cycling ranges; None for true colour.

    `transparent` is the index of `key`, or else the first wholly transparent one. Other entries
    with alpha are flattened over black.
    """
    fitting = fitting_of(key=key, raw_size=raw_size)
    with blaming(path):
        fitted = fitting.first_frame(fitting.read(path))
    palette = fitted.frame.palette
    art = fitted.art(None if key is None or palette is None else palette.transparent)
    return art.picture if art else None


def fitting_of(*arguments: Any, **named: Any) -> Fitting:
    """Take the arguments of `load`, for which alpha includes a stencil."""
    fitting = Fitting(*arguments, **named)
    return replace(fitting, use_mask=fitting.alpha)
