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
from vgaquant.demo.window.state import Clickable, WindowState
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

    width, height = columns[0].size
    wanted = _in_columns(rows + _note_rows(pen, notes, width), len(columns), height // pen.size)
    with pen.fitting(max(map(len, wanted)), height) as step:
        room = max(1, height // step)
        parts = _in_columns(rows + _note_rows(pen, notes, width), len(columns), room)
        parts = [[row for row in part if row is not _RULE or len(part) <= room] for part in parts]
        last = parts[-1]
        if notes and len(last) > room:
            last[room - 1 :] = [_Row("… more in the terminal", colors=(ACCENT, INK))]
        if log and (free := room - len(last) - bool(last)) > 0:
            last += [_RULE] if last else []
            last += [_Row(text, end, colors=(INK, FAINT)) for text, _, end in log[-free:]]
        for column, part in zip(columns, parts, strict=True):
            for number, row in enumerate(part[:room]):
                _draw_row(pen, Rect(column.x, column.y + number * step, width, step), row)
    toggle = partial(setattr, state, "by_hue", not state.by_hue)
    state.buttons.append(Clickable("DAC", Rect(columns[0].topleft, (width, step)), toggle))


def _in_columns(rows: list[_Row], count: int, room: int) -> list[list[_Row]]:
    """Of two columns the second is used only if it must be, from the rule nearest the middle."""
    rules = [place for place, row in enumerate(rows) if row is _RULE]
    if count == 1 or len(rows) <= room or not rules:
        return [rows, []][:count]
    place = min(rules, key=lambda place: max(place, len(rows) - place - 1))
    return [rows[:place], rows[place + 1 :]]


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
