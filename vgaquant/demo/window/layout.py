"""Where everything goes, for a window of any size."""

from dataclasses import dataclass

from pygame import Rect

from vgaquant.demo.playlist import Playlist

DEFAULT_SIZE = (1280, 800)

_SMALLEST_SIZE = (480, 360)  # a smaller window shows the top left of this
_TEXT_SIZE, _SMALLEST_TEXT = 16, 12
_SIDEBAR_EMS, _WIDEST_SIDEBAR_EMS, _WIDEST_FIGURE_EMS = 11.3, 24, 38
_FIGURE_SHARE = 0.36


@dataclass(frozen=True)
class Layout:
    window: Rect
    text_size: int
    caption: Rect
    screen: Rect
    sidebar: Rect
    palette: Rect
    tabs: dict[str, Rect]
    hints: Rect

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
    def of(cls, size: tuple[int, int], playlist: Playlist) -> "Layout":
        width, height = map(max, size, _SMALLEST_SIZE)
        scale = min(width / DEFAULT_SIZE[0], height / DEFAULT_SIZE[1])
        em = max(_SMALLEST_TEXT, round(_TEXT_SIZE * scale))
        gap, bar = round(0.66 * em), round(2.4 * em)
        has_figure = playlist.shot.stage.figure is not None

        least_sidebar = round(_FIGURE_SHARE * width if has_figure else _SIDEBAR_EMS * em)
        room = min(width - least_sidebar - 3 * gap, (height - 2 * bar) * 4 // 3)
        # Each column of pixels gets the same whole number of the window's, if that is 2 or more.
        columns = playlist.shot.scan_lines.shape[1]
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

        footer = Rect(block.left, block.bottom, block.width, bar)
        tabs = _tabs(footer, playlist.scenes, em)
        hints_left = max(tab.right for tab in tabs.values()) + gap
        return cls(
            window=Rect(0, 0, width, height),
            text_size=em,
            caption=Rect(block.left, block.top - bar, block.width, bar),
            screen=screen,
            sidebar=sidebar,
            palette=palette,
            tabs=tabs,
            hints=Rect(hints_left, footer.top, footer.right - hints_left, bar),
        )


def _tabs(footer: Rect, names: list[str], em: int) -> dict[str, Rect]:
    widths = [em * (2.4 + 0.52 * min(len(name), 10)) for name in names]
    squeeze = min(1, (footer.width - 9 * em) / sum(widths))
    tabs, left = {}, footer.left
    for name, width in zip(names, widths, strict=True):
        tabs[name] = Rect(left, footer.top, round(width * squeeze), footer.height).inflate(
            0, -em * 2 // 3
        )
        left = tabs[name].right
    return tabs
