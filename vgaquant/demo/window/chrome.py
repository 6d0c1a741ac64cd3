"""Around and over the screen: the caption, the scenes' tabs, messages and help."""

from pathlib import Path

import pygame
from pygame import Rect

from vgaquant.demo.playlist import Playlist
from vgaquant.demo.scenes import PICTURE
from vgaquant.demo.window.controls import HELP
from vgaquant.demo.window.layout import Layout
from vgaquant.demo.window.style import ACCENT, ALARM, FAINT, INK, RULE, Color, Pen
from vgaquant.demo.window.view import View

_MOST_MESSAGE_LINES = 8


def draw(pen: Pen, layout: Layout, playlist: Playlist, view: View) -> None:
    pen.write(str(playlist.shot.stage.caption), layout.caption)
    _draw_tabs(pen, layout, playlist)
    explanation = playlist.explanation if playlist.scene == PICTURE else ""
    is_users_scene = playlist.scene_file == Path(playlist.scene)
    waiting = "waiting for the scene to yield…" if is_users_scene else "working…"
    if view.help:
        _draw_help(pen, layout.screen)
    elif playlist.error:
        advice = " Save the file to try again." if is_users_scene else ""
        _draw_message(pen, layout.screen, f"{playlist.error}.{advice}", ALARM, 0.5)
    elif remark := view.notice or (waiting if playlist.is_busy else explanation):
        _draw_message(pen, layout.screen, remark, ACCENT, 0.85)


def _draw_tabs(pen: Pen, layout: Layout, playlist: Playlist) -> None:
    for number, (name, tab) in enumerate(layout.tabs.items()):
        if name == playlist.scene:
            pygame.draw.rect(pen.surface, RULE, tab, border_radius=pen.size // 3)
        _draw_key(pen, tab, str(number), Path(name).name, INK if name == playlist.scene else FAINT)

    hints = [("H", "help"), ("T", "end tour" if playlist.touring else "tour"), ("O", "original")]
    right = layout.hints.right
    for key, text in hints:
        area = Rect(0, layout.hints.top, pen.width(f"{key} {text}") + pen.size, layout.hints.height)
        area.right = right
        if area.left >= layout.hints.left - pen.size:
            _draw_key(pen, area, key, text, FAINT)
        right = area.left


def _draw_key(pen: Pen, area: Rect, key: str, text: str, color: Color) -> None:
    """Centre a key and what it does in `area`."""
    inner = area.inflate(min(-2, pen.width(f"{key} {text}") + 2 - area.width), 0)
    used = pen.write(key, inner, ACCENT) + pen.width(" ")
    pen.write(text, Rect(inner.left + used, inner.top, inner.width - used, inner.height), color)


def _draw_message(pen: Pen, screen: Rect, text: str, edge: Color, height: float) -> None:
    lines = pen.wrap(text, screen.width - 5 * pen.size)[:_MOST_MESSAGE_LINES]
    width = min(max(map(pen.width, lines)), screen.width - 3 * pen.size)
    area = Rect(0, 0, width, len(lines) * pen.line_height)
    area.center = (screen.centerx, screen.top + round(height * screen.height))
    pen.plate(area.inflate(2 * pen.size, pen.size), edge)
    for number, line in enumerate(lines):
        pen.write(line, Rect(area.x, area.y + number * pen.line_height, width, pen.line_height))


def _draw_help(pen: Pen, screen: Rect) -> None:
    step = min(pen.line_height + pen.size // 5, (screen.height - 2 * pen.size) // len(HELP))
    key_width = max(pen.width(keys) for keys, _ in HELP) + pen.size
    width = min(key_width + max(pen.width(text) for _, text in HELP), screen.width - 2 * pen.size)
    area = Rect(0, 0, width, step * len(HELP))
    area.center = screen.center
    pen.plate(area.inflate(3 * pen.size, 3 * pen.size // 2))
    for number, (keys, text) in enumerate(HELP):
        top = area.top + number * step
        pen.write(keys, Rect(area.left, top, key_width, step), ACCENT)
        pen.write(text, Rect(area.left + key_width, top, width - key_width, step))
