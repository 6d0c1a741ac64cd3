"""Where everything goes, for a window of any size."""

from dataclasses import dataclass

from pygame import Rect

from vgaquant.demo.playlist import Playlist
from vgaquant.demo.window import footer
from vgaquant.demo.window.footer import Button
from vgaquant.demo.window.style import Pen

DEFAULT_SIZE = (1280, 800)

_SMALLEST_SIZE = (480, 360)  # a smaller window shows the top left of this
_TEXT_SIZE, _SMALLEST_TEXT = 16, 12
_SIDEBAR_EMS, _WIDEST_SIDEBAR_EMS, _WIDEST_FIGURE_EMS = 11.3, 24, 38
_FIGURE_SHARE = 0.36
_USUAL_COLUMNS, _MOST_CRISP_COLUMNS = 320, 400


@dataclass(frozen=True)
class WindowLayout:
    window: Rect
    text_size: int
    caption: Rect
    screen: Rect
    sidebar: Rect
    palette: Rect
    palette_title: Rect
    details: Rect
    buttons: list[Button]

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
    def of(cls, size: tuple[int, int], playlist: Playlist, pen: Pen) -> "WindowLayout":
        width, height = map(max, size, _SMALLEST_SIZE)
        scale = min(width / DEFAULT_SIZE[0], height / DEFAULT_SIZE[1])
        em = max(_SMALLEST_TEXT, round(_TEXT_SIZE * scale))
        pen.size = em
        gap, bar = round(0.66 * em), round(2.4 * em)
        has_figure = playlist.capture.stage.figure is not None

        least_sidebar = round(_FIGURE_SHARE * width if has_figure else _SIDEBAR_EMS * em)
        room = min(width - least_sidebar - 3 * gap, (height - 2 * bar) * 4 // 3)
        # Each column of pixels gets the same whole number of the window's, if that is 2 or more.
        # Finer modes take mode 13h's room, so the screen stands still as a program leaves text.
        columns = playlist.capture.scan_lines.shape[1]
        columns = columns if columns <= _MOST_CRISP_COLUMNS else _USUAL_COLUMNS
        screen_width = room // columns * columns if room >= 2 * columns else room // 4 * 4
        screen_height = screen_width * 3 // 4
        widest = (_WIDEST_FIGURE_EMS if has_figure else _WIDEST_SIDEBAR_EMS) * em
        sidebar_width = min(width - screen_width - 3 * gap, widest)

        block_height = max(screen_height, min(height - 2 * bar, (44 if has_figure else 38) * em))
        cell = min(sidebar_width, round((0.27 if has_figure else 0.44) * block_height)) // 16
        if not has_figure:
            sidebar_width = 16 * cell

        block = Rect(0, 0, screen_width + gap + sidebar_width, block_height)
        block.center = (width // 2, height // 2)
        screen = Rect(block.left, block.centery - screen_height // 2, screen_width, screen_height)
        sidebar = Rect(screen.right + gap, block.top, sidebar_width, block.height)
        palette = Rect(sidebar.left, sidebar.top, 16 * cell, 16 * cell)
        if has_figure:
            palette.bottom = sidebar.bottom
            title, details = Rect(0, 0, 0, 0), sidebar.clip(palette.move(palette.width + em, 0))
            details.width = sidebar.right - details.left
        else:
            title = Rect(sidebar.left, palette.bottom + em // 2, sidebar.width, pen.line_height)
            details = sidebar.clip(title.bottomleft, sidebar.size)

        foot = Rect(block.left, block.bottom, block.width, bar).inflate(0, -em * 2 // 3)
        return cls(
            window=Rect(0, 0, width, height),
            text_size=em,
            caption=Rect(block.left, block.top - bar, block.width, bar),
            screen=screen,
            sidebar=sidebar,
            palette=palette,
            palette_title=title,
            details=details,
            buttons=footer.buttons(pen, foot, playlist),
        )
