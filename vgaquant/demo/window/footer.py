"""Below the screen: a tab for each scene, and the keys most worth knowing."""

from collections.abc import Callable, Sequence
from functools import cache, partial
from pathlib import Path

import pygame
from pygame import Rect

from vgaquant.demo.playlist import Playlist
from vgaquant.demo.window import key_help
from vgaquant.demo.window.key_help import Hint
from vgaquant.demo.window.keyboard import MODIFIER
from vgaquant.demo.window.state import Clickable, WindowState
from vgaquant.demo.window.style import ACCENT, FAINT, INK, PANEL, RULE, Pen

_LONGEST_NAME = 12
_HINTS_KEPT = 3  # rather than lose these, the tabs lose their names


def draw(
    pen: Pen, area: Rect, playlist: Playlist, state: WindowState, press: Callable[[str], object]
) -> None:
    """Tabs from the left and hints from the right. A program's keyboard leaves only hints."""
    if state.has_mouse_grabbed:
        text = f"The program has the mouse. {MODIFIER} or Ctrl+F10 gives it back"
        pen.write(text, area, ACCENT, "center")
        return
    hints, left = key_help.hints(playlist), area.left
    prefix = [Hint(f"{MODIFIER} +", "")] if key_help.shares_keys(playlist) else []
    if not playlist.program_has_keyboard:
        is_all_needed = playlist.paused or playlist.capture.stage.controls
        kept = [*prefix, *(hints[2:] if is_all_needed else hints[-_HINTS_KEPT:])]
        for scene, hint in _tabs(pen, area.width - _width(pen, kept), playlist).items():
            choose = partial(playlist.choose_scene, scene)
            left = draw_button(pen, area, left, hint, state, choose, scene == playlist.scene)
    elif playlist.capture.wants_mouse and not playlist.paused:
        left += pen.write("Click the screen to give it the mouse", area, INK) + pen.size // 2

    while hints and _width(pen, [*prefix, *hints]) > area.right - left:
        del hints[0]
    left = area.right - _width(pen, [*prefix, *hints])
    for hint in prefix if hints else ():
        left = draw_button(pen, area, left, hint, state, partial(press, "h"), is_chosen=True)
    for hint in hints:
        left = draw_button(pen, area, left, hint, state, partial(press, hint.key.lower()))


def draw_button(
    pen: Pen,
    row: Rect,
    left: int,
    hint: Hint,
    state: WindowState,
    action: Callable[[], object],
    is_chosen: bool = False,
) -> int:
    """Draw a key and its meaning, make it clickable, and return where the next one starts."""
    area = Rect(left, row.top, _width(pen, [hint]), row.height)
    if is_chosen or state.pointer_in(area):
        color = RULE if is_chosen else PANEL
        pygame.draw.rect(pen.surface, color, area, border_radius=pen.size // 3)
    line = area.move(_padding(pen) // 2, 0)
    if hint.key:
        line.x += pen.write(hint.key, line, ACCENT) + pen.width(" ")
    pen.write(hint.text, line, INK if is_chosen else FAINT)
    state.buttons.append(Clickable(hint.text, area, action))
    return area.right


def _tabs(pen: Pen, room: int, playlist: Playlist) -> dict[str, Hint]:
    """All with their names; or only the chosen one named; or that one alone."""
    keys, chosen = key_help.scene_keys(playlist), playlist.scene
    named = {scene: Hint(key, _name_of(scene)) for scene, key in keys.items()}
    short = {scene: Hint(key or "…", "") for scene, key in keys.items()} | {chosen: named[chosen]}
    for tabs in (named, short):
        if _width(pen, [*tabs.values()]) <= room:
            return tabs
    return {chosen: named[chosen]}


@cache
def _name_of(scene: str) -> str:
    return Path(scene).name[:_LONGEST_NAME]


def _width(pen: Pen, hints: Sequence[Hint]) -> int:
    return sum(pen.width(" ".join(hint).strip()) + _padding(pen) for hint in hints)


def _padding(pen: Pen) -> int:
    return pen.size if pen.size > 12 else pen.size * 2 // 3
