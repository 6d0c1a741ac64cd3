"""What the window says about its keys: on the tabs, in the footer and in the help."""

from itertools import zip_longest
from typing import NamedTuple

from vgaquant.demo.playlist import PROGRAM, Playlist
from vgaquant.demo.window.keyboard import MODIFIER

LEFT_TO_OWN_SCENES = ("a", "b", "i", "k", "l", "n", "p", "r", "u", "[", "]", ",", ".", "space")
"""A user's scene that takes a stage may read these, so there they are ours with the modifier."""


class Hint(NamedTuple):
    key: str
    text: str


_PICTURE_HELP = (
    Hint("Left, Right", "previous or next picture"),
    Hint("Up, Down", "more or fewer colours"),
    Hint("M, D, E, V", "next method, dither, effort or mode (Shift: previous)"),
    Hint("K", "a copper picture; then its changes off and on"),
    Hint("O, W, X", "the original while held, a divider, the error map"),
)
_COMMON_HELP = (
    Hint("0 to 9, Tab, T", "choose a scene, or tour them all"),
    Hint("R", "run the DOS program from its start"),
    Hint("I, B", "inspect registers, memory or events; next plane"),
    Hint("P, Space", "pause"),
    Hint("N, L, U", "step a frame, a scan line, or to the next OUT"),
    Hint("[, ]", "slower, faster"),
    Hint("Z, or wheel", "zoom; then drag to move about"),
    Hint("A", "arrange the DAC's entries by hue"),
    Hint("C, F", "CRT look, full screen"),
    Hint("S", "save the picture under a new name"),
    Hint("H; Esc, Q", "this help; quit"),
    Hint("point", "at a pixel, an entry, a byte or a port write"),
    Hint("drop", "a picture, an animation, a folder or a DOS program"),
)
_PROGRAM_HINTS = (
    Hint("0", "pictures"),
    Hint("S", "save"),
    Hint("C", "CRT"),
    Hint("F", "full screen"),
    Hint("R", "restart"),
    Hint("Q", "quit"),
)
_STEP_HINTS = (Hint("N", "frame"), Hint("L", "line"), Hint("U", "OUT"), Hint("P", "go on"))


def scene_keys(playlist: Playlist) -> dict[str, str]:
    scenes = [scene for scene in playlist.scenes if scene != PROGRAM]
    return dict(zip_longest(scenes, "0123456789"[: len(scenes)], fillvalue="")) | {PROGRAM: "R"}


def shares_keys(playlist: Playlist) -> bool:
    """Whether what plays may want the keys that the footer names, so they need the modifier."""
    is_listening = playlist.is_own_scene and playlist.capture.reads_keys and not playlist.is_still
    return is_listening or playlist.program_has_keyboard


def hints(playlist: Playlist) -> list[Hint]:
    """Return the keys for the footer. When room runs out, the first are left out."""
    if playlist.program_has_keyboard:
        chosen = [*_PROGRAM_HINTS]
    elif playlist.scene == PROGRAM and playlist.is_still:
        chosen = [Hint("R", "run again"), Hint("Q", "quit")]
    elif playlist.is_still and playlist.capture.original is not None:
        chosen = [Hint("O", "original"), Hint("T", "tour")]
    else:
        chosen = [Hint("T", "end tour" if playlist.touring else "tour")]
    if playlist.paused:
        chosen += [Hint("I", "inspect"), *_STEP_HINTS]
    elif playlist.is_still:
        chosen += [Hint("I", "inspect")]
    else:
        chosen += [Hint("P", "pause"), Hint("I", "inspect")]
    own = [Hint(key.upper(), text) for key, text in playlist.capture.stage.controls.items()]
    return [*chosen, *own, Hint("H", "help")]


def help_lines(playlist: Playlist) -> list[Hint]:
    if playlist.program_has_keyboard:
        return [
            Hint(MODIFIER, "hold it for these keys; the program gets all others"),
            Hint("click", f"give the program the mouse; {MODIFIER} takes it back"),
            *_COMMON_HELP,
        ]
    lines = [*(() if playlist.scene == PROGRAM else _PICTURE_HELP), *_COMMON_HELP]
    if shares_keys(playlist):
        lines.append(Hint(MODIFIER, "hold it for A, B, I, L, N, P, R, U, [ and ]"))
    return lines
