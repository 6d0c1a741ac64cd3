"""Beside the screen: the DAC's entries, the settings, and the scene's facts, log or figure."""

from collections.abc import Iterator, Sequence
from itertools import islice

import numpy as np
import pygame
from pygame import Rect

from vgaquant.demo.capture import Capture
from vgaquant.demo.playlist import Playlist
from vgaquant.demo.scenes import PICTURE
from vgaquant.demo.stage import Figure
from vgaquant.demo.window import dac_panel
from vgaquant.demo.window.layout import WindowLayout
from vgaquant.demo.window.style import ACCENT, FAINT, INK, PANEL, RULE, Color, Pen
from vgaquant.demo.window.view import View
from vgaquant.driver import PICTURE_MODES

_ROOMY_EMS = 16  # a narrower sidebar leaves out the keys


def draw(pen: Pen, layout: WindowLayout, playlist: Playlist, view: View) -> None:
    capture, rows = playlist.capture, _rows(pen, layout.details)
    stage, is_roomy = capture.stage, layout.details.width >= _ROOMY_EMS * pen.size
    entry = view.entry_pointed_at(layout, capture)
    if pixel := view.pixel_pointed_at(layout, capture):
        entry = int(capture.picture.indices[pixel[1], pixel[0]])
    dac_panel.draw(pen, layout.palette, capture, view.by_hue, entry)
    if stage.figure is not None:
        height = layout.palette.top - pen.size // 2 - layout.sidebar.top
        _draw_figure(
            pen, Rect(layout.sidebar.topleft, (layout.sidebar.width, height)), stage.figure
        )
    else:
        _draw_palette_title(pen, layout.palette_title, capture, view)
        _draw_rule(pen, next(rows, None))

    if playlist.scene == PICTURE:
        for (label, value, key), row in zip(_settings(playlist), rows, strict=False):
            _draw_pair(pen, row, label, value, key if is_roomy else "")
        _draw_rule(pen, next(rows, None))
    if playlist.error and not capture.outcome.error:
        return  # the rest would be about the last good picture
    for (label, fact), row in zip(stage.facts.items(), rows, strict=False):
        _draw_pair(pen, row, str(label), str(fact))
    _draw_notes(pen, rows, layout.details.width, stage.notes)
    if stage.log:
        _draw_rule(pen, next(rows, None))
        free = list(rows)
        for line, row in zip(stage.log[-len(free) :], free, strict=False):
            text, _, remark = str(line).partition("\t")
            _draw_pair(pen, row, text, remark, colors=(INK, FAINT))


def _draw_palette_title(pen: Pen, row: Rect, capture: Capture, view: View) -> None:
    title = f"DAC: {np.count_nonzero(capture.entries_in_use)} in use"
    order = "by hue" if view.by_hue else "by index"
    used = pen.write(title, row, FAINT)
    if used + pen.width(f"  A {order}") <= row.width:
        used = pen.write(order, row, FAINT, "midright") + pen.width(" ")
        pen.write("A", row.move(-used, 0), ACCENT, "midright")


def _settings(playlist: Playlist) -> list[tuple[str, str, str]]:
    settings = playlist.settings
    size = "{}x{}".format(*PICTURE_MODES[settings.mode].size)
    mode = settings.mode[:-1].upper() + "h" if settings.mode[-1] == "h" else settings.mode.upper()
    return [
        ("picture", playlist.picture.name, "< >"),
        ("method", settings.option("method"), "M"),
        ("dither", settings.option("dither"), "D"),
        ("colours", str(settings.colors), "+ -"),
        ("effort", settings.option("effort"), "E"),
        ("mode", size if settings.mode == size else f"{mode}, {size}", "V"),
    ]


def _draw_notes(pen: Pen, rows: Iterator[Rect], width: int, notes: Sequence[str]) -> None:
    if notes:
        _draw_rule(pen, next(rows, None))
    lines = [line for note in notes for line in pen.wrap(str(note), width)]
    free = list(islice(rows, len(lines)))
    if len(free) < len(lines):
        lines = [*lines[: max(0, len(free) - 1)], "… more in the terminal"]
    for line, row in zip(lines, free, strict=False):
        pen.write(line, row, ACCENT)


def _rows(pen: Pen, area: Rect) -> Iterator[Rect]:
    for top in range(area.top, area.bottom - pen.line_height + 1, pen.line_height):
        yield Rect(area.left, top, area.width, pen.line_height)


def _draw_rule(pen: Pen, row: Rect | None) -> None:
    if row:
        pygame.draw.line(pen.surface, RULE, row.midleft, (row.right - 1, row.centery))


def _draw_pair(
    pen: Pen,
    row: Rect,
    label: str,
    value: str,
    key: str = "",
    colors: tuple[Color, Color] = (FAINT, INK),
) -> None:
    used = pen.write(label, row, colors[0]) + pen.size // 2
    if key:
        pen.write(key, row.move(round(4.4 * pen.size), 0), ACCENT)
        used = round(6.4 * pen.size)
    pen.write(
        value, Rect(row.left + used, row.top, row.width - used, row.height), colors[1], "midright"
    )


def _draw_figure(pen: Pen, area: Rect, figure: Figure) -> None:
    side = min(area.size)
    square = Rect(0, 0, side, side)
    square.center = area.center
    pen.surface.fill(PANEL, area)
    sheet = pen.surface.subsurface(square)
    dot = max(2, side // 200)
    x, y = (np.clip(figure.dots, 0, 1) * (side - dot)).astype(int).T
    pixels = pygame.surfarray.pixels2d(sheet)
    colors = pygame.surfarray.map_array(sheet, figure.dot_colors[None])[0]
    for right, down in np.ndindex(dot, dot):
        pixels[x + right, y + down] = colors
    del pixels  # unlocks the surface
    for path, color in zip(figure.paths, figure.path_colors, strict=False):
        pygame.draw.lines(sheet, color, False, (side * path).tolist(), 1 + side // 900)

    for text, across, down in figure.labels:
        place = Rect(0, 0, pen.width(text), pen.line_height)
        place.center = (square.x + round(across * side), square.y + round(down * side))
        pen.write(text, place.clamp(area), FAINT)
