"""Beside the screen: the DAC's entries, the settings, and the scene's facts, log or figure."""

from collections.abc import Iterator

import numpy as np
import pygame
from pygame import Rect

from vgaquant.bios_palette import BIOS_PALETTE
from vgaquant.demo.playlist import Playlist
from vgaquant.demo.scenes import PICTURE
from vgaquant.demo.stage import Figure
from vgaquant.demo.window.layout import Layout
from vgaquant.demo.window.scaling import as_surface
from vgaquant.demo.window.style import ACCENT, FAINT, INK, PANEL, PAPER, RULE, Color, Pen
from vgaquant.demo.window.view import View
from vgaquant.depth import to_rgb8

_ROOMY_EMS = 16  # a narrower sidebar leaves out the keys and the port


def icon() -> pygame.Surface:
    return pygame.transform.scale(as_surface(to_rgb8(BIOS_PALETTE).reshape(16, 16, 3)), (64, 64))


def draw(pen: Pen, layout: Layout, playlist: Playlist, view: View) -> None:
    sidebar, palette, stage = layout.sidebar, layout.palette, playlist.shot.stage
    _draw_palette(pen, layout, playlist, view)
    gap = pen.size // 2
    if stage.figure is not None:
        above = Rect(sidebar.left, sidebar.top, sidebar.width, palette.top - gap - sidebar.top)
        _draw_figure(pen, above, stage.figure)
        rows = _rows(pen, sidebar.clip(palette.right + pen.size, palette.top, *sidebar.size))
    else:
        rows = _rows(pen, sidebar.clip(sidebar.left, palette.bottom + gap, *sidebar.size))
        is_roomy = palette.width >= _ROOMY_EMS * pen.size
        pen.write("the DAC, read back" + is_roomy * " through port 3C9h", next(rows), FAINT)
        _draw_rule(pen, next(rows))

    if playlist.scene == PICTURE:
        for (label, value, key), row in zip(_settings(playlist), rows, strict=False):
            _draw_pair(pen, row, label, value, key if row.width >= _ROOMY_EMS * pen.size else "")
        _draw_rule(pen, next(rows, None))
    facts = {} if playlist.error else stage.facts  # they would be those of the last good picture
    for (label, fact), row in zip(facts.items(), rows, strict=False):
        _draw_pair(pen, row, str(label), str(fact))
    if stage.log:
        _draw_rule(pen, next(rows, None))
        free = list(rows)
        for line, row in zip(stage.log[-len(free) :], free, strict=False):
            text, _, remark = str(line).partition("\t")
            _draw_pair(pen, row, text, remark, colors=(INK, FAINT))


def _settings(playlist: Playlist) -> list[tuple[str, str, str]]:
    height, width, _ = playlist.shot.frame.shape
    return [
        ("picture", playlist.picture.name, "< >"),
        ("method", playlist.option("method"), "M"),
        ("dither", playlist.option("dither"), "D"),
        ("colours", str(playlist.option("colors")), "+ -"),
        ("effort", playlist.option("effort"), "E"),
        ("mode", f"{width}x{height}", "V"),
    ]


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


def _draw_palette(pen: Pen, layout: Layout, playlist: Playlist, view: View) -> None:
    area, cell = layout.palette, layout.palette.width // 16
    swatches = as_surface(to_rgb8(playlist.shot.dac).reshape(16, 16, 3))
    pen.surface.blit(pygame.transform.scale(swatches, area.size), area)
    for offset in range(cell, area.width, cell):
        pen.surface.fill(PAPER, (area.x + offset, area.y, 1, area.height))
        pen.surface.fill(PAPER, (area.x, area.y + offset, area.width, 1))
    pygame.draw.rect(pen.surface, RULE, area.inflate(2, 2), 1)

    entry = view.entry_pointed_at(layout)
    if pixel := view.pixel_pointed_at(layout, playlist.shot):
        entry = int(playlist.shot.entries[pixel[1], pixel[0]])
    if entry is not None:
        box = Rect(area.x + entry % 16 * cell, area.y + entry // 16 * cell, cell + 1, cell + 1)
        pygame.draw.rect(pen.surface, PAPER, box.inflate(8, 8), 5)
        pygame.draw.rect(pen.surface, INK, box.inflate(4, 4), 2)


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
