"""What the window says about its keys: on the tabs, in the footer and in the help."""

from itertools import zip_longest
from typing import NamedTuple

from vgaquant.demo.playlist import PROGRAM, Playlist
from vgaquant.demo.window.keyboard import MODIFIER

LEFT_TO_OWN_SCENES = ("a", "n", "p", "r")
"""Users' scenes may read these from `stage.keys`, so there they are ours only with the modifier."""


class Hint(NamedTuple):
    key: str
    text: str


_PICTURE_HELP = (
    Hint("Left, Right, <, >", "previous or next picture"),
    Hint("Up, Down, +, -", "more or fewer colours"),
    Hint("M, D, E, V", "next method, dither, effort or video mode (Shift: previous)"),
    Hint("O (hold)", "show the original"),
    Hint("W, or drag", "divide the screen between original and VGA"),
    Hint("X", "error map"),
)
_COMMON_HELP = (
    Hint("0 to 9, Tab, T", "choose a scene, or tour them all"),
    Hint("R", "run the DOS program from its start"),
    Hint("P, N", "pause, next frame"),
    Hint("Z, or wheel", "zoom; then drag to move about"),
    Hint("A", "arrange the DAC's entries by hue"),
    Hint("C, F", "CRT look, full screen"),
    Hint("S", "save the picture under a new name"),
    Hint("H", "this help"),
    Hint("Esc, Q", "quit"),
    Hint("point", "at a pixel for its entry, or at an entry for its pixels"),
    Hint("drop", "a picture, an animation, a folder, a .COM or an .EXE"),
)
_PROGRAM_HINTS = (
    Hint("0", "pictures"),
    Hint("S", "save"),
    Hint("Z", "zoom"),
    Hint("C", "CRT"),
    Hint("F", "full screen"),
    Hint("R", "restart"),
    Hint("Q", "quit"),
)


def scene_keys(playlist: Playlist) -> dict[str, str]:
    scenes = [scene for scene in playlist.scenes if scene != PROGRAM]
    return dict(zip_longest(scenes, "0123456789"[: len(scenes)], fillvalue="")) | {PROGRAM: "R"}


def hints(playlist: Playlist) -> list[Hint]:
    """Return the keys for the footer. The last are the last to go when room runs out."""
    pause = [Hint("N", "step"), Hint("P", "go on")] if playlist.paused else [Hint("P", "pause")]
    tour = Hint("T", "end tour" if playlist.touring else "tour")
    if playlist.program_has_keyboard:
        chosen = [*_PROGRAM_HINTS, *pause]
    elif playlist.is_own_scene:
        chosen = [tour]
    elif not playlist.is_still:
        chosen = [tour, *pause]
    elif playlist.scene == PROGRAM:
        chosen = [Hint("R", "run again"), Hint("Q", "quit")]
    else:
        chosen = [Hint("O", "original"), tour]
    return [*chosen, Hint("H", "help")]


def help_lines(playlist: Playlist) -> list[Hint]:
    if playlist.program_has_keyboard:
        return [
            Hint(MODIFIER, "hold it for these keys; the program gets all others"),
            *_COMMON_HELP,
        ]
    lines = [*(() if playlist.scene == PROGRAM else _PICTURE_HELP), *_COMMON_HELP]
    if playlist.is_own_scene:
        keys = ", ".join(LEFT_TO_OWN_SCENES).upper()
        lines.append(Hint(MODIFIER, f"hold it for {keys}, or they go to your scene"))
    return lines
