"""The window's colours, and a pen that writes text which never leaves its place."""

from functools import lru_cache

import pygame

Color = tuple[int, int, int]

PAPER: Color = (17, 19, 25)
PANEL: Color = (31, 35, 46)
RULE: Color = (58, 64, 80)
INK: Color = (236, 238, 242)
FAINT: Color = (152, 160, 178)
ACCENT: Color = (255, 203, 81)
ALARM: Color = (255, 120, 110)

_SMALLEST_TEXT = 11
_OVERSIZE = 3  # text is set large and averaged down: at its own size the letters space unevenly
_OWN_FONT_SCALE = 0.6875  # pygame shrinks its default font by this


class Pen:
    """Its caches die with it, as they must: fonts do not outlive `pygame.quit`."""

    surface: pygame.Surface
    size: int

    def __init__(self) -> None:
        self._font = lru_cache(maxsize=32)(self._load_font)
        self._measure = lru_cache(maxsize=512)(self._find_width)
        self._rendered = lru_cache(maxsize=512)(self._render)

    def on(self, surface: pygame.Surface, size: int) -> "Pen":
        self.surface, self.size = surface, size
        return self

    @property
    def line_height(self) -> int:
        return round(1.4 * self.size)

    def width(self, text: str) -> int:
        return self._measure(text, self.size)

    def write(
        self, text: str, area: pygame.Rect, color: Color = INK, align: str = "midleft"
    ) -> int:
        """Write one line in `area`, smaller or cut short if need be. Returns its width."""
        if not text or area.width < self.size:
            return 0
        image = self._rendered(text, self.size, color, area.width)
        self.surface.blit(image, image.get_rect(**{align: getattr(area, align)}))
        return image.get_width()

    def wrap(self, text: str, width: int) -> list[str]:
        lines = [""]
        for word in text.split():
            if lines[-1] and self.width(f"{lines[-1]} {word}") > width:
                lines.append("")
            lines[-1] = f"{lines[-1]} {word}".lstrip()
        return lines

    def plate(self, area: pygame.Rect, edge: Color = RULE) -> None:
        """Draw the backing for text that lies over a picture."""
        pygame.draw.rect(self.surface, PAPER, area, border_radius=self.size // 3)
        pygame.draw.rect(self.surface, edge, area, 1 + self.size // 30, self.size // 3)

    @staticmethod
    def _load_font(size: int) -> pygame.font.Font:
        return pygame.font.Font(None, round(_OVERSIZE * size / _OWN_FONT_SCALE))

    def _find_width(self, text: str, size: int) -> int:
        return -(-self._font(size).size(_printable(text))[0] // _OVERSIZE)

    def _render(self, text: str, size: int, color: Color, width: int) -> pygame.Surface:
        text = _printable(text)
        smallest = max(_SMALLEST_TEXT, round(0.8 * size))
        while size > smallest and self._measure(text, size) > width:
            size -= 1
        short, kept = text, len(text) // 2
        while kept > 1 and self._measure(short, size) > width:
            kept -= 1
            short = f"{text[:kept]}…{text[-kept:]}"
        font = self._font(size)
        area = self._measure(short, size), -(-font.get_linesize() // _OVERSIZE)
        large = pygame.Surface((_OVERSIZE * area[0], _OVERSIZE * area[1]), pygame.SRCALPHA)
        large.fill((*color, 0))
        large.blit(font.render(short, True, color), (0, 0), special_flags=pygame.BLEND_RGBA_MAX)
        return pygame.transform.smoothscale(large, area)


def _printable(text: str) -> str:
    return "".join(c if c.isprintable() and ord(c) <= 0xFFFF else "?" for c in text[:400])
