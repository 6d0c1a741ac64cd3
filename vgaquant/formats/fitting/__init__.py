"""Resizing a picture for a screen whose pixels are not square."""

import numpy as np
from numpy.typing import NDArray
from PIL import Image

FITS = ("contain", "cover", "stretch")
MODE_13H = (320, 200)

Size = tuple[int, int]
_Box = tuple[float, float, float, float]

_FULL_SCREENS = {MODE_13H, (320, 400), (360, 480)}
_REDUCING_GAP = 3  # shrink by averaging to three times the size, then by Lanczos


def usual_pixel_aspect(size: Size) -> float:
    """Pixel width over height: a whole screen is 4:3, and anything else is for mode 13h."""
    width, height = size
    is_screen = size in _FULL_SCREENS or (3 * width == 4 * height and width >= 320)
    return 4 * height / (3 * width) if is_screen else 5 / 6


def fit_image(image: Image.Image, size: Size, fit: str, pixel_aspect: float) -> NDArray[np.uint8]:
    """Fit an RGB or RGBA image to `size`. Margins are black, and transparent in RGBA."""
    if image.size == size:
        return np.array(image)
    width, height = size
    own_aspect = usual_pixel_aspect(MODE_13H) if image.size == MODE_13H else 1
    # Above 1, the picture is wider than the space for it.
    excess = image.width * own_aspect / image.height / (width * pixel_aspect / height)

    box: _Box = (0, 0, image.width, image.height)
    if fit == "contain":
        width, height = (
            max(1, round(width * min(1, excess))),
            max(1, round(height / max(1, excess))),
        )
    elif fit == "cover":
        x, y = image.width * (1 - 1 / max(1, excess)) / 2, image.height * (1 - min(1, excess)) / 2
        box = (x, y, image.width - x, image.height - y)

    resize = _resized_with_alpha if image.mode == "RGBA" else _resized
    canvas = np.zeros((size[1], size[0], len(image.mode)), np.uint8)
    left, top = (size[0] - width) // 2, (size[1] - height) // 2
    canvas[top : top + height, left : left + width] = resize(image, (width, height), box)
    return canvas


def _resized(image: Image.Image, size: Size, box: _Box) -> NDArray[np.generic]:
    return np.asarray(image.resize(size, Image.Resampling.LANCZOS, box, _REDUCING_GAP))


def _resized_with_alpha(image: Image.Image, size: Size, box: _Box) -> NDArray[np.generic]:
    """Weigh colours by alpha, in floats: in bytes the filter's overshoot leaves a bright rim."""

    def resized(plane: NDArray[np.float32]) -> NDArray[np.float32]:
        return _resized(Image.fromarray(plane), size, box).astype(np.float32)

    alpha = np.asarray(image.getchannel("A"), np.float32)
    new_alpha = resized(alpha)
    divisor = np.maximum(new_alpha, 0.5)
    colors = [resized(alpha * np.asarray(image.getchannel(name))) / divisor for name in "RGB"]
    return np.dstack([*colors, new_alpha]).clip(0, 255).round()
