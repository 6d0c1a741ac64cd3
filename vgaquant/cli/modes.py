"""`convert --mode`: a video mode's size, pixel shape and colours, and what does not fit in it."""

import argparse
from collections.abc import Callable, Mapping
from typing import TYPE_CHECKING, Any

from vgaquant.errors import UsageError
from vgaquant.formats.artwork import Size
from vgaquant.formats.pixel_aspect import MODE_13H

if TYPE_CHECKING:
    from vgaquant.driver.modes import Mode


def add_mode_option(add: Callable[..., object]) -> None:
    add(
        "--mode",
        type=_graphics_mode,
        metavar="NAME",
        help="13h, x, 12h, 0dh or any other graphics mode: its size, pixel shape and colours",
    )


def screen_of(mode: "Mode | None") -> tuple[Size, float | None, int]:
    """Return the size, the pixel shape and the bits a pixel of the files."""
    if mode is None:
        return MODE_13H, None, 8
    return mode.size, float(mode.pixel_shape), 4 if mode.colors <= 16 else 8


def within_mode(args: argparse.Namespace, format: str, settings: dict[str, Any]) -> dict[str, Any]:
    """Return the settings for `quantize`, held to the entries that the mode can show."""
    if (mode := args.mode) is None:
        return settings
    if format == "com" and (mode.size != MODE_13H or mode.colors < 16):
        width, height = mode.size
        raise UsageError(
            f"a .com holds at most 64 KB and shows mode 13h or 0dh, "
            f"not {width}x{height} in {mode.colors} colours"
        )
    if format == "planar" and mode.colors < 16:
        raise UsageError(f"planar is four planes, which a mode of {mode.colors} colours has not")
    if settings.get("colors", 1) > mode.colors:
        raise UsageError(f"--colors {settings['colors']}: the mode has {mode.colors} colours")
    locked = settings.get("locked", {})
    entries = locked if isinstance(locked, Mapping) else range(len(locked.colors))
    highest = {
        ("the transparent index", "--transparent names another"): settings["transparent"] or 0,
        ("the locked entry", "--lock-only takes fewer"): max(entries, default=0),
        ("the cycling entry", "--cycle"): max((cycle.last for cycle in args.cycle), default=0),
    }
    for (name, flag), index in highest.items():
        if index >= mode.colors:
            raise UsageError(
                f"{name} {index} lies outside the mode's {mode.colors} colours ({flag})"
            )
    reserve = [*settings["reserve"], *range(mode.colors, 256)]
    return {"colors": mode.colors} | settings | {"reserve": reserve}


def _graphics_mode(text: str) -> "Mode":
    from vgaquant.driver.modes import ALL_MODES  # brings in the card, which few conversions need

    modes = {name: mode for name, mode in ALL_MODES.items() if not mode.is_text}
    by_size = {"{}x{}".format(*mode.size): mode for mode in reversed(modes.values())}
    name = text.lower().removeprefix("mode").strip("- ")
    number = name.removesuffix("h").zfill(2) + "h"
    if mode := modes.get(name) or modes.get(number) or by_size.get(name):
        return mode
    why = "is a text mode" if number in ALL_MODES else "is no mode"
    raise argparse.ArgumentTypeError(f"{text!r} {why}; pictures fit {', '.join(modes)}")
