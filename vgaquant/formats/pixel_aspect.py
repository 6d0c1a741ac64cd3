"""The shape of a pixel: its width over its height."""

from vgaquant.formats.artwork import Size

MODE_13H = (320, 200)
ODD_SCREENS = {(320, 400), (360, 480), (640, 200), (640, 350), (720, 348)}
"""The other screens whose pixels are not square."""

_FULL_SCREENS = {MODE_13H, (320, 400), (360, 480), (640, 350)}
_MOST_STRETCH = 8


def is_screen(size: Size) -> bool:
    return size in _FULL_SCREENS or (3 * size[0] == 4 * size[1] and size[0] >= 320)


def screen_pixel_aspect(size: Size) -> float:
    return 4 * size[1] / (3 * size[0])


def usual_pixel_aspect(size: Size) -> float:
    """Pixel width over height: a whole screen is 4:3, and anything else is for mode 13h."""
    return screen_pixel_aspect(size) if is_screen(size) else 5 / 6


def declared(width: float, height: float) -> float | None:
    """Return the shape that a file states, unless it is nonsense, or square.

    Most programs write square pixels whatever the picture is for, so that says nothing.
    """
    if not (width > 0 and height > 0):
        return None
    stretch = max(width / height, height / width)
    return width / height if 1.01 < stretch <= _MOST_STRETCH else None


def gif_pixel_aspect(code: int) -> float | None:
    return declared(code + 15, 64) if code else None


def turned(aspect: float | None, orientation: object) -> float | None:
    """Return the shape once the picture is upright, by its EXIF orientation."""
    return 1 / aspect if aspect and orientation in (5, 6, 7, 8) else aspect
