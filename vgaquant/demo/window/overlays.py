"""Text around and over the screen: the caption, the status, errors and help.

Nothing but an error or the help is laid over a picture that moves.
"""

from collections.abc import Sequence
from fractions import Fraction

from pygame import Rect

from vgaquant.demo.playlist import Playlist
from vgaquant.demo.window.key_help import Hint, help_lines
from vgaquant.demo.window.layout import WindowLayout
from vgaquant.demo.window.monitor import HOTTEST_ERROR
from vgaquant.demo.window.pointing import Pointing
from vgaquant.demo.window.state import WindowState
from vgaquant.demo.window.style import ACCENT, ALARM, INK, Pen


def draw(
    pen: Pen, layout: WindowLayout, playlist: Playlist, state: WindowState, pointing: Pointing
) -> None:
    has_tooltip = not (playlist.is_moving or pointing.is_on_panel)
    caption, color = str(playlist.capture.stage.caption), INK
    if state.notice:
        caption, color = state.notice, ACCENT
    elif pointing.words and not has_tooltip:
        caption = "    ".join(pointing.words)
    bar = layout.caption.copy()
    if status := ", ".join(_status(playlist, state)):
        room = Rect(bar.centerx, bar.top, bar.width // 2, bar.height)
        bar.width -= pen.write(status, room, ACCENT, "midright") + pen.size
    with pen.sized(pen.size - (pen.width(caption) > bar.width)):  # rather than wrap for one word
        pen.paragraph(caption, bar, color)

    if state.help:
        _draw_help(pen, layout, help_lines(playlist))
    elif playlist.error:
        advice = " Save the file to try again." if playlist.is_own_scene else ""
        room = layout.screen.inflate(-pen.size, -pen.size)
        pen.label([f"{playlist.error}.{advice}"], room, ALARM, midbottom=room.midbottom)
    if state.pointer and pointing.words and has_tooltip:
        pen.tooltip(pointing.words, state.pointer)


def _status(playlist: Playlist, state: WindowState) -> list[str]:
    capture, words = playlist.capture, []
    if playlist.is_busy:
        words.append("waiting for the scene to yield…" if playlist.is_own_scene else "working…")
    if state.original and capture.original is not None:
        words.append("original")
    elif state.error_map and capture.original is not None:
        words.append(f"error from 0 to {HOTTEST_ERROR}")
    if state.zoom > 1:
        words.append(f"zoom {state.zoom}x")
    if playlist.paused:
        place = f" at line {capture.card.scan_line}, dot {capture.card.dot}"
        words.append(f"paused{place}" if capture.is_mid_frame else "paused")
    elif playlist.speed != 1:
        words.append(f"speed {Fraction(playlist.speed)}" + ("x" if playlist.speed > 1 else ""))
    return words


def _draw_help(pen: Pen, layout: WindowLayout, lines: Sequence[Hint]) -> None:
    room = layout.window
    with pen.fitting(len(lines) + 1, room.height) as step:
        key_width = max(pen.width(keys) for keys, _ in lines) + pen.size
        width = key_width + max(pen.width(text) for _, text in lines)
        plate = Rect(0, 0, min(width + 2 * pen.size, room.width), step * (len(lines) + 1))
        plate.center = layout.screen.center
        plate.clamp_ip(room)
        pen.plate(room if plate.width > 0.8 * room.width else plate)
        area = plate.inflate(-2 * pen.size, -step)
        for number, (keys, text) in enumerate(lines):
            top = area.top + number * step
            pen.write(keys, Rect(area.left, top, key_width, step), ACCENT)
            pen.write(text, Rect(area.left + key_width, top, area.width - key_width, step))
