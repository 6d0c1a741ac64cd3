"""Around and over the screen: the caption, messages and help."""

from collections.abc import Sequence

from pygame import Rect

from vgaquant.demo.playlist import Playlist
from vgaquant.demo.scenes import PICTURE
from vgaquant.demo.window.key_help import Hint, help_lines
from vgaquant.demo.window.layout import WindowLayout
from vgaquant.demo.window.style import ACCENT, ALARM, Color, Pen
from vgaquant.demo.window.view import View

_MOST_MESSAGE_LINES = 8


def draw(pen: Pen, layout: WindowLayout, playlist: Playlist, view: View) -> None:
    pen.write(str(playlist.capture.stage.caption), layout.caption)
    explanation = playlist.settings.explanation if playlist.scene == PICTURE else ""
    waiting = "waiting for the scene to yield…" if playlist.is_own_scene else "working…"
    if view.help:
        _draw_help(pen, layout.screen.union(layout.sidebar), layout.screen, help_lines(playlist))
    elif playlist.error:
        advice = " Save the file to try again." if playlist.is_own_scene else ""
        _draw_message(pen, layout.screen, f"{playlist.error}.{advice}", ALARM, 0.5)
    elif remark := view.notice or (waiting if playlist.is_busy else explanation):
        _draw_message(pen, layout.screen, remark, ACCENT, 0.85)


def _draw_message(pen: Pen, screen: Rect, text: str, edge: Color, height: float) -> None:
    lines = pen.wrap(text, screen.width - 5 * pen.size)[:_MOST_MESSAGE_LINES]
    width = min(max(map(pen.width, lines)), screen.width - 3 * pen.size)
    area = Rect(0, 0, width, len(lines) * pen.line_height)
    area.center = (screen.centerx, screen.top + round(height * screen.height))
    pen.plate(area.inflate(2 * pen.size, pen.size), edge)
    for number, line in enumerate(lines):
        pen.write(line, Rect(area.x, area.y + number * pen.line_height, width, pen.line_height))


def _draw_help(pen: Pen, room: Rect, screen: Rect, lines: Sequence[Hint]) -> None:
    """Over the screen, and in a small window over the sidebar too."""
    step = min(pen.line_height + pen.size // 5, (room.height - 2 * pen.size) // len(lines))
    key_width = max(pen.width(keys) for keys, _ in lines) + pen.size
    width = min(key_width + max(pen.width(text) for _, text in lines), room.width - 3 * pen.size)
    plate = Rect(0, 0, width + 3 * pen.size, step * len(lines) + 3 * pen.size // 2)
    plate.center = screen.center
    plate.clamp_ip(room)
    pen.plate(plate)
    area = plate.inflate(-3 * pen.size, -3 * pen.size // 2)
    for number, (keys, text) in enumerate(lines):
        top = area.top + number * step
        pen.write(keys, Rect(area.left, top, key_width, step), ACCENT)
        pen.write(text, Rect(area.left + key_width, top, width - key_width, step))
