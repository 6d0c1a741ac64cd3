"""The converter's options. Each is named after a flag, and takes its text or a Python value."""

import os
import re
from collections.abc import Callable, Collection, Iterable, Mapping
from contextlib import suppress
from dataclasses import dataclass, fields
from functools import partial
from numbers import Real
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from vgaquant.checks import one_of, rgb_color, whole_number
from vgaquant.converter.fitting import checked_size
from vgaquant.converter.frame_source import checked_fps
from vgaquant.converter.keys import Key, checked_key
from vgaquant.copper_picture import ENTRIES
from vgaquant.errors import OptionError, UsageError
from vgaquant.formats.artwork import Size
from vgaquant.formats.disk import as_path
from vgaquant.formats.writers import LAYOUTS
from vgaquant.palette import Cycle, Palette, levels_of, padding_of
from vgaquant.picture import MOST_STEPS_PER_SECOND, checked_cycle
from vgaquant.pixels import Color

if TYPE_CHECKING:
    from vgaquant.driver.modes import Mode


class Lock(NamedTuple):
    """Colours to keep: at their own indices, or else from entry `start` on."""

    palette: Path | Palette
    start: int | None = None


class UnknownOptionError(UsageError, TypeError):
    pass


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class Options:
    """What the user asks for. None stands for an option that was not given."""

    format: str | None = None
    layout: str | None = None
    no_palette: bool = False
    cells: Size | None = None
    map: Path | None = None
    cycle: tuple[Cycle, ...] = ()

    mode: str | None = None
    copper: bool = False
    size: Size | str | None = None
    fit: str = "contain"
    filter: str = "auto"
    pixel_aspect: float | None = None

    fps: float | None = None
    frame: int | None = None
    each_frame: bool = False

    key: Key | None = None
    background: Color | None = None
    raw_size: Size | None = None

    colors: int | None = None
    method: str | None = None
    dither: str = "auto"
    strength: float = 1.0
    effort: str = "normal"
    remap: str | None = None

    reserve: tuple[int, ...] = ()
    transparent: int | None = None
    lock: tuple[Lock, ...] = ()
    lock_only: tuple[int, ...] | None = None
    palette_bits: int | None = None
    palette: Path | Palette | None = None
    shared_palette: bool = False

    def __post_init__(self) -> None:
        for name, check in CHECKS.items():
            if (value := getattr(self, name)) is not None:
                object.__setattr__(self, name, check(value))
        if self.layout is not None:
            one_of("layout", self.layout, LAYOUTS)
        if self.palette_bits is not None:
            one_of("palette_bits", self.palette_bits, (6, 8))
        self._refuse_conflicts()

    @classmethod
    def of(cls, function: str, given: Mapping[str, Any], but: Collection[str] = ()) -> "Options":
        """Return the keyword arguments of `function`, which takes all options `but` some."""
        if unknown := sorted(given.keys() - (OPTION_NAMES - set(but))):
            raise UnknownOptionError(
                f"{function}() got an unexpected keyword argument {unknown[0]!r}"
            )
        return cls(**{name: value for name, value in given.items() if value is not None})

    @property
    def screen(self) -> "Mode | None":
        return None if self.mode is None else _all_modes()[self.mode]

    @property
    def entries(self) -> int:
        """How many palette entries the mode can show."""
        return self.screen.colors if self.screen else 256

    def _refuse_conflicts(self) -> None:
        if self.palette is not None and (self.shared_palette or self.lock):
            raise OptionError("{palette} leaves nothing for {shared_palette} or {lock} to choose")
        if self.lock_only is not None and not self.lock:
            raise OptionError("{lock_only} needs {lock}")
        if self.frame and self.each_frame:
            raise OptionError("{frame} takes one frame, and {each_frame} all of them")
        if self.map and not self.cells:
            raise OptionError("{map} needs {cells}")
        if self.cells and self.size not in (None, "keep", "auto"):
            raise OptionError("{cells} cuts a sheet at its own size, so it takes no {size}")
        if self.cells and (self.each_frame or self.fps):
            raise OptionError("{cells} cuts one picture; {frame} chooses it from a clip")
        if self.copper:
            self._refuse_conflicts_with_copper()

    def _refuse_conflicts_with_copper(self) -> None:
        if self.entries != ENTRIES:
            why = "a change on each line adds next to nothing to 256 colours"
            if self.entries < ENTRIES:
                why = f"mode {self.mode} has only {self.entries}"
            raise OptionError("{copper} needs a 16-colour {mode} (12h, 10h, 0eh or 0dh): " + why)
        if self.palette is not None or self.shared_palette:
            option = "{shared_palette}" if self.shared_palette else "{palette}"
            raise OptionError("{copper} changes the palette as it goes, so it takes no " + option)
        if self.cells or self.each_frame or self.fps:
            raise OptionError(
                "{copper} ties colours to the rows of one still picture, "
                "so it takes no {cells}, {each_frame} or {fps}"
            )


OPTION_NAMES = frozenset(field.name for field in fields(Options))


def graphics_mode(text: Any) -> str:
    """Return the driver's name for a mode given as "13h", "13", "mode-x" or "320x240"."""
    modes = {name: mode for name, mode in _all_modes().items() if not mode.is_text}
    if not isinstance(text, str):
        raise UsageError(f'mode must be a name such as "13h", not {text!r}')
    name = text.lower().removeprefix("mode").strip("- ")
    number = name.removesuffix("h").zfill(2) + "h"
    of_size = [key for key, mode in modes.items() if "{}x{}".format(*mode.size) == name]
    for candidate in (name, number, *of_size):
        if candidate in modes:
            return candidate
    why = "is a text mode" if number in _all_modes() else "is no mode"
    raise UsageError(f"{text!r} {why}; pictures fit {', '.join(modes)}")


def _all_modes() -> Mapping[str, "Mode"]:
    from vgaquant.driver.modes import ALL_MODES  # brings in the card, which few conversions need

    return ALL_MODES


def dimensions(name: str, value: Any) -> Size:
    if not isinstance(value, str):
        return checked_size(name, value)
    if not (match := re.fullmatch(r"([1-9][0-9]{0,4})[xX]([1-9][0-9]{0,4})", value)):
        raise UsageError(f"expected a size such as 320x200: {value!r}")
    return checked_size(name, (int(match[1]), int(match[2])))


def _size(value: Any) -> Size | str:
    is_word = isinstance(value, str) and value in ("keep", "auto")
    return value if is_word else dimensions("size", value)


def _ratio(value: Any) -> Any:
    if not isinstance(value, str):
        return float(value) if isinstance(value, Real) else value
    if not (match := re.fullmatch(r"([1-9][0-9]{0,3}):([1-9][0-9]{0,3})", value)):
        raise UsageError(f"expected a ratio such as 5:6: {value!r}")
    return int(match[1]) / int(match[2])


def _rate(value: Any) -> float:
    if isinstance(value, str):
        if not (match := re.fullmatch(r"([0-9]{0,6}\.?[0-9]{1,9})(?:/([1-9][0-9]{0,5}))?", value)):
            raise UsageError(f"expected frames a second, such as 25 or 70/3: {value!r}")
        value = float(match[1]) / int(match[2] or 1)
    return checked_fps(value)


def _number(name: str, lowest: int, highest: int, value: Any) -> int:
    is_digits = isinstance(value, str) and re.fullmatch(r"\s*\+?[0-9]{1,12}\s*", value)
    return whole_number(name, int(value) if is_digits else value, lowest, highest)


def _strength(value: Any) -> float:
    with suppress(TypeError, ValueError):
        if 0 <= (strength := float(value)) <= 1:
            return strength
    raise UsageError(f"strength must be from 0 to 1, not {value!r}")


def _indices(name: str, value: Any) -> tuple[int, ...]:
    if not isinstance(value, str):
        listed = value if isinstance(value, Iterable) else [value]
        return tuple(whole_number(f"an index in {name}", index, 0, 255) for index in listed)
    indices: list[int] = []
    for part in value.split(","):
        match = re.fullmatch(r"\s*([0-9]{1,3})(?:-([0-9]{1,3}))?\s*", part)
        if not match or not int(match[1]) <= int(match[2] or match[1]) <= 255:
            raise UsageError(f"expected indices such as 0-15,255: {value!r}")
        indices += range(int(match[1]), int(match[2] or match[1]) + 1)
    return tuple(indices)


def _cycles(value: Any) -> tuple[Cycle, ...]:
    is_list = isinstance(value, list | tuple) and not (value and isinstance(value[0], Real))
    return tuple(map(_cycle, value if is_list else [value]))


def _cycle(value: Any) -> Cycle:
    if not isinstance(value, str):
        return checked_cycle(value)
    match = re.fullmatch(r"([0-9]{1,3})-([0-9]{1,3}):(-?[0-9]{0,3}\.?[0-9]{1,6})", value)
    if not match or not int(match[1]) < int(match[2]) <= 255:
        raise UsageError(f"expected a range and a speed such as 32-47:10: {value!r}")
    if not 0.01 <= abs(steps := float(match[3])) <= MOST_STEPS_PER_SECOND:
        raise UsageError(
            f"expected 0.01 to {MOST_STEPS_PER_SECOND} steps a second, up or down: {value!r}"
        )
    return Cycle(int(match[1]), int(match[2]), steps)


def _palette(value: Any) -> Path | Palette:
    if isinstance(value, str | os.PathLike):
        return as_path(value)
    if isinstance(value, Palette):
        return value
    return Palette(levels_of("palette", value), padding=padding_of(value))


def _locks(value: Any) -> tuple[Lock, ...]:
    is_list = isinstance(value, list | tuple) and not _is_placed(value)
    if is_list and all(_is_palette(item) or _is_placed(item) for item in value):
        return tuple(map(_lock, value))
    return (_lock(value),)


def _lock(value: Any) -> Lock:
    """Take "FILE@INDEX", a pair of a palette and an index, or a palette alone."""
    is_text = isinstance(value, str) and not os.path.lexists(value)
    if is_text and (match := re.fullmatch(r"(.+)@([0-9]{1,9})", value, re.DOTALL)):
        value = match[1], int(match[2])
    palette, start = value if _is_placed(value) else (value, None)
    if start is not None:
        whole_number("the index of a lock", start, 0, 255)
    return Lock(_palette(palette), start)


def _is_palette(value: Any) -> bool:
    is_table = isinstance(value, np.ndarray) and value.ndim == 2
    return is_table or isinstance(value, str | os.PathLike | Palette)


def _is_placed(value: Any) -> bool:
    is_pair = isinstance(value, tuple) and len(value) == 2
    return is_pair and _is_palette(value[0]) and isinstance(value[1], int | np.integer | None)


CHECKS: dict[str, Callable[[Any], Any]] = {
    "cells": partial(dimensions, "cells"),
    "map": as_path,
    "cycle": _cycles,
    "mode": graphics_mode,
    "size": _size,
    "pixel_aspect": _ratio,
    "fps": _rate,
    "frame": partial(_number, "frame", 1, 10**9),
    "key": checked_key,
    "background": partial(rgb_color, "background"),
    "raw_size": partial(dimensions, "raw_size"),
    "colors": partial(_number, "colors", 1, 256),
    "strength": _strength,
    "reserve": partial(_indices, "reserve"),
    "transparent": partial(_number, "transparent", 0, 255),
    "lock": _locks,
    "lock_only": partial(_indices, "lock_only"),
    "palette_bits": partial(_number, "palette_bits", 6, 8),
    "palette": _palette,
}
"""For each option that has a syntax: from its text or a Python value to the field's type."""
