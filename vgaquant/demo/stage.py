"""A scene's optional second argument: the user's pictures and keys, and the space for notes."""

import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from vgaquant.animation import Steady
from vgaquant.converter.fitting import Fitting
from vgaquant.copper_picture import CopperPicture
from vgaquant.demo.fitted_file import Cel, FittedFile, open_fitted
from vgaquant.formats.artwork import Size
from vgaquant.formats.pixel_aspect import MODE_13H
from vgaquant.measure import psnr
from vgaquant.picture import IndexedPicture
from vgaquant.pipeline import quantize, quantize_copper
from vgaquant.pixels import Rgb8
from vgaquant.quantizers.methods.median_cut_steps import Step

_PACKAGE = Path(__file__).parents[1]
BUNDLED = _PACKAGE / "assets" if (_PACKAGE / "assets").is_dir() else _PACKAGE.parent / "assets"


def bundled_pictures() -> list[Path]:
    return sorted(BUNDLED.glob("*.png"))


class Wipe(NamedTuple):
    """A true-colour picture that the window lays over the left of the screen, for comparison."""

    pixels: Rgb8
    position: float
    """The share of the width that it covers."""
    label: str
    card_label: str


class Figure(NamedTuple):
    """A drawing beside the screen. Places are (x, y) from 0 to 1, and colours 8-bit RGB."""

    dots: NDArray[np.float64]
    dot_colors: Rgb8
    paths: Sequence[NDArray[np.float64]]
    path_colors: Sequence[Sequence[int]]
    labels: Sequence[tuple[str, float, float]] = ()


class ColorCube(NamedTuple):
    """A step of median cut, drawn in the RGB cube with the histogram of its latest cut."""

    step: Step
    dots: Rgb8
    """(n, 3): some of the picture's pixels."""
    entries: NDArray[np.uint8]
    """The box that each of them lies in."""


@dataclass
class Stage:
    """What a scene may read, and below that what it may set for the window to show.

    Attributes:
        keys: the names of the keys pressed since the last frame that the window has no use for.
        is_seen: false for a frame that the window is too far behind to draw.
        caption: one line; at first, the first line of the scene's docstring.
        facts: labelled values.
        log: lines of text, the latest last.
        original: the true-colour picture that the screen stands for, at the screen's size.
        notes: what was dropped or guessed. Each is also printed, once.
        marks: ranges of DAC entries to outline.
        controls: the keys that the scene reads and what each does, for the footer.
        is_kept: whether the screen has a file's own indices, which no method or dither made.
    """

    paths: Sequence[Path] = field(default_factory=bundled_pictures)
    options: Mapping[str, Any] = field(default_factory=dict)
    keys: Sequence[str] = ()

    caption: str = ""
    facts: dict[str, object] = field(default_factory=dict)
    log: Sequence[str] = ()
    original: Rgb8 | None = None
    wipe: Wipe | None = None
    figure: Figure | ColorCube | None = None
    notes: list[str] = field(default_factory=list)
    marks: Sequence[range] = ()

    is_seen: bool = field(default=True, kw_only=True)
    fitting: Fitting = field(default_factory=Fitting, kw_only=True)
    controls: Mapping[str, str] = field(default_factory=dict, kw_only=True)
    is_kept: bool = field(default=False, kw_only=True)

    def picture(
        self,
        size: Size = MODE_13H,
        fit: str | None = None,
        *,
        ahead: int = 0,
        pixel_aspect: float | None = None,
    ) -> Rgb8:
        """Return the chosen picture, or the one so many `ahead` of it, as `load` would."""
        file = self._open(size, ahead, fit=fit or self.fitting.fit, pixel_aspect=pixel_aspect)
        return file.first.pixels.copy()

    def indexed_art(self, size: Size = MODE_13H) -> IndexedPicture | None:
        """Return the chosen picture's own indices and palette, if it keeps them at this size."""
        kept = self._open(size).first.art(flatten_key=True)
        return kept.picture if kept else None

    def frames(self, size: Size = MODE_13H) -> Iterator[tuple[Rgb8, float]]:
        """Yield each frame of the chosen picture, with the seconds that it is shown for."""
        return ((cel.original, cel.seconds) for cel in self.film(size))

    def film(self, size: Size = MODE_13H, colors: int = 256) -> Iterator[Cel]:
        """Yield each frame ready for a mode of so many colours: as it is, or else quantized."""
        return self._open(size).cels(colors, self.options)

    def quantize(self, rgb8: Rgb8, **overrides: Any) -> IndexedPicture:
        """Quantize with the method, colours and dither that the user has chosen."""
        return quantize(rgb8, **{**self.options, **overrides})

    def quantize_copper(self, rgb8: Rgb8) -> CopperPicture:
        """Make a copper picture, with those of the user's choices that apply to one."""
        colors, effort = (
            min(self.options.get("colors", 16), 16),
            self.options.get("effort", "normal"),
        )
        dither = "none" if self.options.get("dither") == "none" else "auto"
        return quantize_copper(rgb8, colors, effort=effort, dither=dither)

    def steady(self, **overrides: Any) -> Callable[[Rgb8], IndexedPicture]:
        """Return the like of `quantize` for one frame after another: what is still stays still."""
        return Steady(**{**self.options, **overrides})

    @staticmethod
    def psnr(original: Rgb8, shown: Rgb8) -> str:
        """Return the peak signal-to-noise ratio in words, for `facts`."""
        decibels = psnr(original, shown)
        return "no error" if math.isinf(decibels) else f"{decibels:.2f} dB"

    def _open(self, size: Size, ahead: int = 0, **changes: Any) -> FittedFile:
        path = self.paths[ahead % len(self.paths)]
        return open_fitted(path, replace(self.fitting, size=size, **changes))
