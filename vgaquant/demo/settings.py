"""How pictures are put on the card: the mode, the fitting and the quantizer's options."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

from vgaquant.converter.fitting import Fitting
from vgaquant.demo.fitted_file import open_fitted
from vgaquant.driver import PICTURE_MODES
from vgaquant.quantizers import METHODS

_DEFAULTS = {"colors": 256, "method": "median-cut", "dither": "auto", "effort": "normal"}


@dataclass(frozen=True)
class Settings:
    mode: str | None = None
    """None lets each picture choose."""
    quantizing: Mapping[str, Any] = field(default_factory=dict)
    """Only the options that the user has chosen."""
    fitting: Fitting = field(default_factory=Fitting)
    copper: bool = False

    def option(self, name: str) -> Any:
        return self.quantizing.get(name, _DEFAULTS[name])

    def with_option(self, name: str, value: object) -> "Settings":
        return replace(self, quantizing={**self.quantizing, name: value})

    @property
    def most_colors(self) -> int:
        return PICTURE_MODES[self.mode or "13h"].colors

    @property
    def has_copper(self) -> bool:
        return self.copper and self.most_colors == 16

    def mode_for(self, path: Path) -> str:
        """Return the mode that was chosen, or else the one whose screen the picture just fills."""
        return self.mode or open_fitted(path, self.fitting).mode or "13h"

    @property
    def colors(self) -> int:
        return min(self.option("colors"), self.most_colors)

    @property
    def explanation(self) -> str:
        """Why the quantizer does something other than what was asked, if it does."""
        return self._compromise()[1]

    @property
    def possible_options(self) -> dict[str, Any]:
        """The nearest to those chosen that the method and the mode both allow."""
        return {**self.quantizing, "colors": self.colors, **self._compromise()[0]}

    def _compromise(self) -> tuple[dict[str, Any], str]:
        method, dither = METHODS[self.option("method")], self.option("dither")
        if self.has_copper:
            is_heeded = method.name == _DEFAULTS["method"] and dither in ("auto", "none")
            return {}, "" if is_heeded else "a copper picture has its own method and dither"
        if self.colors >= method.fewest_colors:
            return {}, ""
        name = "colors" if method.fewest_colors <= self.most_colors else "method"
        instead = method.fewest_colors if name == "colors" else _DEFAULTS["method"]
        return {name: instead}, f"{method.refusal(self.colors)}: showing {instead}"
