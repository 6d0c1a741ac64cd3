"""The text by the DAC's entries: the settings, and the scene's facts, notes and log."""

from collections.abc import Sequence
from functools import partial
from typing import NamedTuple

import numpy as np
import pygame
from pygame import Rect

from vgaquant.demo.playlist import Playlist
from vgaquant.demo.scenes import PICTURE
from vgaquant.demo.window.layout import WindowLayout
from vgaquant.demo.window.pointing import Pointing
from vgaquant.demo.window.state import Button, WindowState
from vgaquant.demo.window.style import ACCENT, FAINT, INK, RULE, Color, Pen
from vgaquant.driver import PICTURE_MODES

_ROOMY_EMS = 15  # a narrower column leaves out the keys


class _Row(NamedTuple):
    label: str = ""
    value: str = ""
    key: str = ""
    colors: tuple[Color, Color] = (FAINT, INK)


_RULE = _Row()


def draw(
    pen: Pen, layout: WindowLayout, playlist: Playlist, state: WindowState, pointing: Pointing
) -> None:
    columns, stage = layout.details, playlist.capture.stage
    rows = [_title(playlist, state, pointing, columns[0].width >= _ROOMY_EMS * pen.size)]
    notes = [str(note) for note in stage.notes]
    if playlist.scene == PICTURE:
        rows += [_RULE, *_settings(playlist)]
        notes += filter(None, [playlist.settings_in_use.explanation])
    if playlist.error and not playlist.capture.outcome.error:
        notes, log = [], []  # they would be about the last good picture
    else:
        rows += [_RULE] if stage.facts else []
        rows += [_Row(str(label), str(fact)) for label, fact in stage.facts.items()]
        log = [str(line).partition("\t") for line in stage.log]

    wanted = len(rows) + len(_note_rows(pen, notes, columns[0].width))
    with pen.fitting(-(-wanted // len(columns)), columns[0].height) as step:
        places = [
            Rect(column.left, top, column.width, step)
            for column in columns
            for top in range(column.top, column.bottom - step + 1, step)
        ]
        rows += _note_rows(pen, notes, columns[0].width)
        if len(rows) > len(places):
            rows = [row for row in rows if row is not _RULE]
        if notes and len(rows) > len(places):
            rows[len(places) - 1 :] = [_Row("… more in the terminal", colors=(ACCENT, INK))]
        if log and (free := len(places) - len(rows) - 1) > 0:
            rows += [_RULE, *(_Row(text, end, colors=(INK, FAINT)) for text, _, end in log[-free:])]
        for row, place in zip(rows, places, strict=False):
            _draw_row(pen, place, row)
    if places:
        toggle = partial(setattr, state, "by_hue", not state.by_hue)
        state.buttons.append(Button("DAC", places[0], toggle))


def _title(playlist: Playlist, state: WindowState, pointing: Pointing, is_roomy: bool) -> _Row:
    if pointing.place:
        return _Row(f"DAC on scan line {pointing.place[1]}")
    title = f"DAC: {np.count_nonzero(playlist.capture.entries_in_use)} in use"
    return _Row(title, "by hue" if state.by_hue else "by index", "A") if is_roomy else _Row(title)


def _settings(playlist: Playlist) -> list[_Row]:
    settings = playlist.settings_in_use
    name = settings.mode or "13h"
    size = "{}x{}".format(*PICTURE_MODES[name].size)
    mode = name[:-1].upper() + "h" if name[-1] == "h" else name.upper()
    rows = [
        _Row("picture", playlist.picture.name, "< >"),
        _Row("method", settings.option("method"), "M"),
        _Row("dither", settings.option("dither"), "D"),
        _Row("colours", str(settings.colors), "+ -"),
        _Row("effort", settings.option("effort"), "E"),
        _Row("mode", size if name == size else f"{mode}, {size}", "V"),
    ]
    if playlist.capture.stage.is_kept or settings.has_copper:  # neither has any effect
        del rows[1:3]
    return rows


def _note_rows(pen: Pen, notes: Sequence[str], width: int) -> list[_Row]:
    lines = [line for note in notes for line in pen.wrap(note, width)]
    return [_RULE, *(_Row(line, colors=(ACCENT, INK)) for line in lines)] if lines else []


def _draw_row(pen: Pen, area: Rect, row: _Row) -> None:
    if row is _RULE:
        pygame.draw.line(pen.surface, RULE, area.midleft, (area.right - 1, area.centery))
        return
    used = pen.write(row.label, area, row.colors[0]) + pen.size // 2
    if row.key and area.width >= _ROOMY_EMS * pen.size:
        used = max(used, round(4.4 * pen.size))
        used += pen.write(row.key, area.move(used, 0), ACCENT) + pen.size // 2
    rest = Rect(area.left + used, area.top, area.width - used, area.height)
    pen.write(row.value, rest, row.colors[1], "midright")
