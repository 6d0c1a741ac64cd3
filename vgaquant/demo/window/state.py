"""How the user is looking at what plays: zoom, divider, inspector, pointer and so on."""

import time
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import NamedTuple

from pygame import Rect

from vgaquant.demo.window.style import Point

INSPECTOR_VIEWS = ("registers", "memory", "events")
MOST_ZOOM = 8

_EXPLAINED_BY = {"copper": "events", "modex": "memory"}
_NOTICE_SECONDS = 4


class Clickable(NamedTuple):
    text: str
    area: Rect
    action: Callable[[], object]


@dataclass
class WindowState:
    crt: bool = False
    by_hue: bool = False
    error_map: bool = False
    original: bool = False
    help: bool = False
    full_screen: bool = False
    quitting: bool = False
    has_mouse_grabbed: bool = False
    chosen_inspector: str | None = None
    """One of `INSPECTOR_VIEWS`, "" for none, or None to leave it to the scene."""
    memory_page: str = "all"
    scroll: int = 0
    """Rows of the registers that are scrolled out of sight."""
    divider: float | None = None
    """Its place, as a share of the screen's width."""
    handle: float | None = None
    """Where the user has dragged a scene's own divider."""
    cube_angles: tuple[float, float] | None = None
    """The colour cube's turn and tilt, once the user has dragged it."""
    zoom: int = 1
    corner: tuple[float, float] = (0, 0)
    """The top left of what is in sight, as shares of the picture."""
    pointer: Point | None = None
    buttons: list[Clickable] = field(default_factory=list)
    """What can be clicked in the window as it was last drawn."""
    _notice: str = ""
    _notice_ends: float = 0

    @property
    def notice(self) -> str:
        return self._notice if time.monotonic() < self._notice_ends else ""

    def tell(self, notice: object) -> None:
        self._notice, self._notice_ends = str(notice), time.monotonic() + _NOTICE_SECONDS

    def inspector(self, scene: str) -> str:
        chosen = self.chosen_inspector
        return _EXPLAINED_BY.get(scene, "") if chosen is None else chosen

    def leave_scene(self) -> None:
        """Forget all that belonged to it. An inspector that the user opened stays open."""
        self.zoom, self.corner, self._notice = 1, (0, 0), ""
        self.divider = self.handle = self.cube_angles = None
        self.error_map = self.original = False
        self.chosen_inspector = self.chosen_inspector or None

    def pointer_in(self, area: Rect | None) -> Point | None:
        """Return the pointer's place from the top left of `area`, if it is pointing there."""
        if self.help or not (area and self.pointer and area.collidepoint(self.pointer)):
            return None
        return self.pointer[0] - area.x, self.pointer[1] - area.y

    def in_sight(self, width: int, height: int) -> Rect:
        """Return the part that the screen shows of a picture of this size."""
        left, top = round(self.corner[0] * width), round(self.corner[1] * height)
        part = Rect(left, top, max(1, width // self.zoom), max(1, height // self.zoom))
        return part.clamp(Rect(0, 0, width, height))

    def zoom_to(self, zoom: int, screen: Rect) -> None:
        """Keep what is under the pointer, or else in the middle, where it is."""
        x, y = self.pointer_in(screen) or (screen.width // 2, screen.height // 2)
        zoom = min(max(zoom, 1), MOST_ZOOM)
        shrinkage, self.zoom = 1 / self.zoom - 1 / zoom, zoom
        self.pan(x / screen.width * shrinkage, y / screen.height * shrinkage)

    def pan(self, right: float, down: float) -> None:
        most = 1 - 1 / self.zoom
        x, y = self.corner
        self.corner = min(max(x + right, 0), most), min(max(y + down, 0), most)
