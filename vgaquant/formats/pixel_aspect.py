"""The shape of a pixel: its width over its height."""

from vgaquant.formats.artwork import Size

MODE_13H = (320, 200)

_FULL_SCREENS = {MODE_13H, (320, 400), (360, 480), (640, 350)}


def is_screen(size: Size) -> bool:
    return size in _FULL_SCREENS or (3 * size[0] == 4 * size[1] and size[0] >= 320)


def usual_pixel_aspect(size: Size) -> float:
    """Pixel width over height: a whole screen is 4:3, and anything else is for mode 13h."""
    return 4 * size[1] / (3 * size[0]) if is_screen(size) else 5 / 6
