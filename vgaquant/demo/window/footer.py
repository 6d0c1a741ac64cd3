"""Below the screen: a tab for each scene, and the keys most worth knowing."""

from pathlib import Path
from typing import NamedTuple

import pygame
from pygame import Rect

from vgaquant.demo.playlist import Playlist
from vgaquant.demo.window import key_help
from vgaquant.demo.window.key_help import Hint
from vgaquant.demo.window.keyboard import MODIFIER
from vgaquant.demo.window.style import ACCENT, FAINT, INK, PANEL, RULE, Pen

_LONGEST_NAME = 12
_HINTS_KEPT = 2  # before these go, the tabs lose their names


class Button(NamedTuple):
    hint: Hint
    area: Rect
    scene: str | None = None
    """The scene that a tab chooses. Any other button stands for its key."""


def buttons(pen: Pen, area: Rect, playlist: Playlist) -> list[Button]:
    """Tabs from the left and hints from the right, or only hints while a program has the keys."""

    def width(hint: Hint) -> int:
        return pen.width(" ".join(hint).strip()) + pen.size

    hints, placed, left = key_help.hints(playlist), [], area.left
    if playlist.program_has_keyboard:
        tabs: dict[str | None, Hint] = {None: Hint(f"{MODIFIER} +", "")}
    else:
        keys = key_help.scene_keys(playlist)
        tabs = {scene: Hint(key, Path(scene).name[:_LONGEST_NAME]) for scene, key in keys.items()}
        if sum(map(width, [*tabs.values(), *hints[-_HINTS_KEPT:]])) > area.width:
            tabs = {
                scene: hint if scene == playlist.scene else Hint(hint.key, "…" * (not hint.key))
                for scene, hint in tabs.items()
            }
    room = area.width - sum(map(width, tabs.values()))
    while hints and sum(map(width, hints)) > room:
        del hints[0]
    for scene, hint in tabs.items():
        placed.append(Button(hint, Rect(left, area.top, width(hint), area.height), scene))
        left = placed[-1].area.right
    if not playlist.program_has_keyboard:
        left = area.right - sum(map(width, hints))
    for hint in hints:
        placed.append(Button(hint, Rect(left, area.top, width(hint), area.height)))
        left = placed[-1].area.right
    return placed


def draw(pen: Pen, placed: list[Button], scene: str, pointer: tuple[int, int] | None) -> None:
    for (key, text), area, own_scene in placed:
        is_chosen = own_scene == scene or key.startswith(MODIFIER)
        if is_chosen or (pointer and area.collidepoint(pointer)):
            color = RULE if is_chosen else PANEL
            pygame.draw.rect(pen.surface, color, area, border_radius=pen.size // 3)
        line = area.move(pen.size // 2, 0)
        used = pen.write(key, line, ACCENT)
        pen.write(text, line.move(used and used + pen.width(" "), 0), INK if is_chosen else FAINT)
