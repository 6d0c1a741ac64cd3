"""Getting on with the user's desktop: finding a display, a size that suits it, full screen."""

import os
import sys
import warnings

import pygame

from vgaquant.demo.window.layout import DEFAULT_SIZE

_SDL_HINTS = {
    "SDL_VIDEO_X11_WMCLASS": "vgaquant",  # or task bars say __main__.py
    "SDL_WINDOWS_DPI_AWARENESS": "permonitorv2",  # or Windows enlarges the window, and blurs it
    "SDL_VIDEO_MINIMIZE_ON_FOCUS_LOSS": "0",  # full screen stays while another monitor is used
    "SDL_NO_SIGNAL_HANDLERS": "1",
}
_SMALLEST_SIZE = (400, 300)
_LARGE_SIZES = ((2560, 1600), (1920, 1200))
_LARGEST_SHARE = 0.8
_DESKTOP_MARGIN = 80  # for the title bar and a task bar


def start_display() -> bool:
    """Return whether there is a screen that someone could see."""
    signs = ("DISPLAY", "WAYLAND_DISPLAY", "SDL_VIDEODRIVER")
    if sys.platform not in ("win32", "darwin") and not any(map(os.environ.get, signs)):
        return False
    for name, value in _SDL_HINTS.items():
        os.environ.setdefault(name, value)
    try:
        pygame.display.init()
    except pygame.error:
        return False
    if pygame.display.get_driver() == "x11":  # with no GPU, SDL's detour by OpenGL is far slower
        os.environ.setdefault("SDL_FRAMEBUFFER_ACCELERATION", "0")
    return pygame.display.get_driver() not in ("dummy", "offscreen")


def open_window(size: tuple[int, int] | None) -> pygame.Surface:
    return pygame.display.set_mode(size or _size_for_desktop(), pygame.RESIZABLE)


def enter_full_screen() -> pygame.Surface:
    """No size and no display mean all of whichever monitor the window is on."""
    return pygame.display.set_mode((0, 0), pygame.FULLSCREEN)


def leave_full_screen(size: tuple[int, int]) -> pygame.Surface:
    """pygame resizes before it leaves, which window managers ignore, so it is asked twice."""
    with warnings.catch_warnings(action="ignore", category=RuntimeWarning):
        open_window(size)
        return open_window(size)


def _size_for_desktop() -> tuple[int, int]:
    """Sizes are in the monitor's own pixels, so a dense one gets a larger window."""
    width, height = pygame.display.get_desktop_sizes()[0]
    for size in _LARGE_SIZES:
        if size[0] <= _LARGEST_SHARE * width and size[1] <= _LARGEST_SHARE * height:
            return size
    room = max(width, _SMALLEST_SIZE[0]), max(height - _DESKTOP_MARGIN, _SMALLEST_SIZE[1])
    return min(DEFAULT_SIZE[0], room[0]), min(DEFAULT_SIZE[1], room[1])
