"""How the user is looking at what plays: zoom, divider, pointer and so on."""

import time
from dataclasses import dataclass, field

from pygame import Rect

from vgaquant.demo.capture import Capture
from vgaquant.demo.window import dac_panel
from vgaquant.demo.window.layout import WindowLayout

Point = tuple[int, int]

MOST_ZOOM = 8

_NOTICE_SECONDS = 4


@dataclass
class View:
    crt: bool = False
    by_hue: bool = False
    error_map: bool = False
    original: bool = False
    help: bool = False
    full_screen: bool = False
    quitting: bool = False
    divider: float | None = None
    """Its place, as a share of the screen's width."""
    zoom: int = 1
    corner: tuple[float, float] = (0, 0)
    """The top left of what is in sight, as shares of the picture."""
    pointer: Point | None = None
    keys_held: set[int | None] = field(default_factory=set)
    """The scan codes that were sent as pressed, and so must be sent as released."""
    _notice: str = ""
    _notice_ends: float = 0

    @property
    def notice(self) -> str:
        return self._notice if time.monotonic() < self._notice_ends else ""

    def tell(self, notice: object) -> None:
        self._notice, self._notice_ends = str(notice), time.monotonic() + _NOTICE_SECONDS

    def in_sight(self, width: int, height: int) -> Rect:
        """Return the part that the screen shows of a picture of this size."""
        left, top = round(self.corner[0] * width), round(self.corner[1] * height)
        part = Rect(left, top, max(1, width // self.zoom), max(1, height // self.zoom))
        return part.clamp(Rect(0, 0, width, height))

    def zoom_to(self, zoom: int, screen: Rect) -> None:
        """Keep what is under the pointer, or else in the middle, where it is."""
        x, y = self.pointer if self.pointer and screen.collidepoint(self.pointer) else screen.center
        zoom = min(max(zoom, 1), MOST_ZOOM)
        shrinkage, self.zoom = 1 / self.zoom - 1 / zoom, zoom
        self.pan(
            (x - screen.x) / screen.width * shrinkage, (y - screen.y) / screen.height * shrinkage
        )

    def pan(self, right: float, down: float) -> None:
        most = 1 - 1 / self.zoom
        x, y = self.corner
        self.corner = min(max(x + right, 0), most), min(max(y + down, 0), most)

    def pixel_pointed_at(self, layout: WindowLayout, capture: Capture) -> Point | None:
        screen = layout.screen
        if self.help or not self.pointer or not screen.collidepoint(self.pointer):
            return None
        part = self.in_sight(*capture.picture.indices.shape[::-1])
        return (
            part.x + (self.pointer[0] - screen.x) * part.width // screen.width,
            part.y + (self.pointer[1] - screen.y) * part.height // screen.height,
        )

    def entry_pointed_at(self, layout: WindowLayout, capture: Capture) -> int | None:
        return dac_panel.entry_at(self.pointer, layout.palette, capture, self.by_hue)
