"""Loading a picture file, as true colour or with its own indices."""

import math
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import numpy as np
from numpy.typing import NDArray
from PIL import Image

from vgaquant.checks import one_of, whole_number
from vgaquant.depth import stored_to_dac6
from vgaquant.errors import UsageError
from vgaquant.formats.disk import PathLike, as_path, blaming
from vgaquant.formats.encoding import indexed_image
from vgaquant.formats.fitting import FITS, MODE_13H, Size, fit_image, usual_pixel_aspect
from vgaquant.formats.readers.pillow import decoding, open_picture
from vgaquant.formats.readers.raster import MOST_PIXELS, TOO_LARGE
from vgaquant.formats.srgb import palette_rgba, to_srgb_image
from vgaquant.picture import IndexedPicture
from vgaquant.pixels import LEAST_OPAQUE_ALPHA, flatten

# Pillow reports a grey palette in these formats as no palette at all.
_ALWAYS_INDEXED = ("BMP", "GIF", "PCX")


def load(
    path: PathLike,
    size: Size | None = None,
    fit: str = "contain",
    *,
    alpha: bool = False,
    pixel_aspect: float | None = None,
) -> NDArray[np.uint8]:
    """Return a picture as (h, w, 3) uint8: sRGB, upright, first frame, flattened over black.

    Args:
        size: (width, height) to fit it to. A picture of that size is left alone.
        fit: "contain" adds margins, "cover" crops, "stretch" distorts.
        alpha: return (h, w, 4), unflattened.
        pixel_aspect: a target pixel's width over its height. Unset, the sizes of whole screens
            fill 4:3, and others have mode 13h's 5:6 pixels.
    """
    size = _checked_size(size, fit, pixel_aspect)
    with _opened(path, size) as image:
        return _true_color(image, size, fit, alpha, pixel_aspect)


def load_indexed(path: PathLike) -> IndexedPicture | None:
    """Return indexed art with its own indices and palette order, or None for true colour.

    `transparent` is the first wholly transparent index. The other entries are flattened over black.
    """
    with _opened(path, None) as image:
        return _indexed(image, None)


def load_art_or_pixels(
    path: PathLike,
    size: Size | None,
    fit: str = "contain",
    *,
    transparent: int | None = None,
    pixel_aspect: float | None = None,
) -> tuple[IndexedPicture | None, NDArray[np.uint8]]:
    """Open a file once for both `load_indexed`, if it needs no resizing, and `load`.

    With `transparent` the pixels have alpha, and art counts only if that index is its key.
    """
    size = _checked_size(size, fit, pixel_aspect)
    with _opened(path, size) as image:
        art = _indexed(image, transparent) if size in (None, image.size) else None
        return art, _true_color(image, size, fit, transparent is not None, pixel_aspect)


def load_frames(path: PathLike, size: Size) -> Iterator[tuple[NDArray[np.uint8], float]]:
    """Yield each frame of a picture, fitted to `size`, with the seconds it is shown for."""
    with _opened(path, size) as image:
        with decoding():
            count = getattr(image, "n_frames", 1)
        for number in range(count):
            with decoding():
                image.seek(number)
                image.load()
            pixels = _true_color(image, size, "contain", False, None)
            milliseconds = image.info.get("duration") or 0
            yield pixels, (milliseconds if milliseconds > 10 else 100) / 1000  # as browsers do


def with_own_palette(image: Image.Image) -> Image.Image | None:
    """Return `image` in mode P if its file was indexed."""
    if image.mode in ("1", "L") and image.format in _ALWAYS_INDEXED:
        greys = (0, 255) if image.mode == "1" else range(256)
        indices = np.asarray(image.convert("L")) // (255 // (len(greys) - 1))
        indexed = indexed_image(indices, bytes(grey for grey in greys for _ in "RGB"))
        indexed.info = image.info
        return indexed
    return image if image.mode == "P" else None


@contextmanager
def _opened(path: PathLike, size: Size | None) -> Iterator[Image.Image]:
    with blaming(path), as_path(path).open("rb") as file:
        # Never so small that it could be taken for a picture drawn for mode 13h.
        yield open_picture(file, least_side=size and 3 * max(*size, *MODE_13H) // 2)


def _checked_size(size: Any, fit: str, pixel_aspect: float | None) -> Size | None:
    one_of("fit", fit, FITS)
    if pixel_aspect is not None and not (
        isinstance(pixel_aspect, int | float) and 0 < pixel_aspect < math.inf
    ):
        raise UsageError(f"pixel_aspect must be a number above 0, not {pixel_aspect!r}")
    if size is None:
        return None
    if np.shape(size) != (2,):
        raise UsageError(f"size must be (width, height), not {size!r}")
    width, height = (whole_number("a side of size", side, 1, MOST_PIXELS) for side in size)
    if width * height > MOST_PIXELS:
        raise UsageError(f"size {width}x{height}: {TOO_LARGE}")
    return width, height


def _true_color(
    image: Image.Image, size: Size | None, fit: str, alpha: bool, pixel_aspect: float | None
) -> NDArray[np.uint8]:
    image = to_srgb_image(image)
    if image.mode == "RGBA" and not alpha:
        image = Image.fromarray(flatten(np.asarray(image)))
    size = size or image.size
    pixels = fit_image(image, size, fit, pixel_aspect or usual_pixel_aspect(size))
    if alpha and pixels.shape[2] == 3:
        return np.pad(pixels, ((0, 0), (0, 0), (0, 1)), constant_values=255)
    return pixels


def _indexed(image: Image.Image, key: int | None) -> IndexedPicture | None:
    indexed = with_own_palette(image)
    if indexed is None:
        return None
    indices, rgba = np.array(indexed), palette_rgba(indexed)
    if key is None:
        clear = np.flatnonzero(rgba[:, 3] == 0)[:1]
        rgba[clear, 3] = 255
        palette = stored_to_dac6(flatten(rgba[None])[0])
        return IndexedPicture(indices, palette, transparent=int(clear[0]) if len(clear) else None)

    in_use = np.unique(indices)
    if key >= len(rgba) or ((rgba[in_use, 3] < LEAST_OPAQUE_ALPHA) != (in_use == key)).any():
        return None
    return IndexedPicture(indices, stored_to_dac6(rgba[:, :3]), transparent=key)
