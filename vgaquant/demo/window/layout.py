"""Where everything goes, for a window of any size.

The screen is as large as it can be. The sidebar (the DAC and the scene's facts) stands beside it,
or lies below it in a tall window. An inspector or a figure gets a panel beside both.
"""

from dataclasses import dataclass

from pygame import Rect

DEFAULT_SIZE = (1280, 800)

_SMALLEST_SIZE = (400, 300)  # a smaller window shows this, scaled down
_TEXT_SIZE, _SMALLEST_TEXT, _SMALL_TEXT = 16, 11, 12
_NARROW = 640  # below this width the caption needs two lines
_SIDEBAR_EMS, _WIDEST_SIDEBAR_EMS, _STRIP_EMS, _TALLEST_STRIP_EMS = 10.3, 20, 8.5, 17
_COLUMN_EMS = 13
_PANEL_SHARE, _WIDEST_PANEL_EMS = 0.46, 50
_USUAL_COLUMNS = 320
_WORTH_SHRINKING = 0.965  # to give each of the usual columns a whole number of the window's


@dataclass(frozen=True)
class WindowLayout:
    window: Rect
    text_size: int
    caption: Rect
    footer: Rect
    screen: Rect
    """The picture, at 4:3."""
    border: Rect
    """The picture with the card's border around it."""
    sidebar: Rect
    palette: Rect
    details: list[Rect]
    """The rest of the sidebar, as columns of text."""
    panel: Rect | None

    @property
    def around_screen(self) -> list[Rect]:
        window, screen = self.window, self.screen
        return [
            Rect(0, 0, window.width, screen.top),
            Rect(0, screen.top, screen.left, screen.height),
            Rect(screen.right, screen.top, window.width - screen.right, screen.height),
            Rect(0, screen.bottom, window.width, window.height - screen.bottom),
        ]

    @classmethod
    def of(cls, size: tuple[int, int], has_panel: bool) -> "WindowLayout":
        enlargement = max(1, _SMALLEST_SIZE[0] / size[0], _SMALLEST_SIZE[1] / size[1])
        window = Rect(0, 0, *(min(round(side * enlargement), max(side, 1600)) for side in size))
        em = _text_size(*window.size)
        gap, bar = round(0.55 * em), 2 * em
        top = round(2.3 * em) if window.width < _NARROW else bar
        body = Rect(gap, top, window.width - 2 * gap, window.height - top - bar)

        panel = None
        if has_panel:
            border, sidebar, panel = _with_panel(body, em, gap)
        else:
            arrangements = _sidebar_beside(body, em, gap), _sidebar_below(body, em, gap)
            border, sidebar = max(arrangements, key=lambda parts: parts[0].width)
        block = border.union(sidebar).union(panel or sidebar)
        shift = body.centerx - block.centerx, body.centery - block.centery
        for part in filter(None, (border, sidebar, panel, block)):
            part.move_ip(shift)

        palette, details = _divide_sidebar(sidebar, em, is_beside=sidebar.left > border.right)
        across = block if block.width > 0.9 * body.width else body
        return cls(
            window=window,
            text_size=em,
            caption=Rect(across.left, block.top - top, across.width, top),
            footer=Rect(across.left, block.bottom, across.width, bar).inflate(0, -em // 2),
            screen=border.inflate(-2 * (em // 2), -2 * (em // 2)),
            border=border,
            sidebar=sidebar,
            palette=palette,
            details=details,
            panel=panel,
        )


def _text_size(width: int, height: int) -> int:
    wide = min(width / DEFAULT_SIZE[0], height / DEFAULT_SIZE[1])
    tall = min(width / 1000, height / 1100)
    return max(
        _SMALLEST_TEXT if width < _NARROW else _SMALL_TEXT, round(_TEXT_SIZE * max(wide, tall))
    )


def _largest_screen(width: float, height: float, em: int) -> Rect:
    """Return a 4:3 picture and its border that fit in this room."""
    borders = 2 * (em // 2)
    across = int(min(width - borders, (height - borders) * 4 / 3)) // 4 * 4
    if (whole := across - across % _USUAL_COLUMNS) >= _WORTH_SHRINKING * across:
        across = whole
    return Rect(0, 0, across + borders, across * 3 // 4 + borders)


def _sidebar_beside(body: Rect, em: int, gap: int) -> tuple[Rect, Rect]:
    screen = _largest_screen(body.width - gap - _SIDEBAR_EMS * em, body.height, em)
    height = max(screen.height, min(body.height, 36 * em))
    width = min(body.width - gap - screen.width, _WIDEST_SIDEBAR_EMS * em)
    sidebar = Rect(screen.right + gap, 0, width, height)
    screen.centery = sidebar.centery
    return screen, sidebar


def _sidebar_below(room: Rect, em: int, gap: int) -> tuple[Rect, Rect]:
    screen = _largest_screen(room.width, room.height - gap - _STRIP_EMS * em, em)
    height = min(room.height - gap - screen.height, _TALLEST_STRIP_EMS * em)
    return screen, Rect(0, screen.bottom + gap, screen.width, height)


def _with_panel(body: Rect, em: int, gap: int) -> tuple[Rect, Rect, Rect]:
    if body.height > body.width:
        screen, sidebar = _sidebar_below(Rect(0, 0, body.width, body.height * 0.55), em, gap)
        top = sidebar.bottom + gap
        panel = Rect(0, top, body.width, body.height - top)
        screen.centerx, sidebar.width = panel.centerx, panel.width
        return screen, sidebar, panel
    room = Rect(0, 0, (1 - _PANEL_SHARE) * body.width - gap, body.height)
    screen, sidebar = _sidebar_below(room, em, gap)
    left = screen.right + 2 * gap
    return (
        screen,
        sidebar,
        Rect(left, 0, min(body.width - left, _WIDEST_PANEL_EMS * em), body.height),
    )


def _divide_sidebar(sidebar: Rect, em: int, is_beside: bool) -> tuple[Rect, list[Rect]]:
    """Return the DAC's square, of 16 whole cells a side, and the columns of text."""
    if is_beside:
        side = min(sidebar.width - 2, round(0.42 * sidebar.height)) // 16 * 16
        palette = Rect(sidebar.left + 1, sidebar.top + 1, side, side)
        top = palette.bottom + em // 3
        width = side + 2 if side > 0.85 * sidebar.width else sidebar.width
        return palette, [Rect(sidebar.left, top, width, sidebar.bottom - top)]
    side = min(sidebar.height - 2, round(0.38 * sidebar.width)) // 16 * 16
    palette = Rect(sidebar.left + 1, sidebar.top + 1, side, side)
    left = palette.right + em * 2 // 3
    count = min(2, max(1, (sidebar.right - left + em) // ((_COLUMN_EMS + 1) * em)))
    pitch = (sidebar.right - left + em) // count
    return palette, [
        Rect(
            left + column * pitch,
            sidebar.top,
            min(pitch - em, 2 * _COLUMN_EMS * em),
            sidebar.height,
        )
        for column in range(count)
    ]
