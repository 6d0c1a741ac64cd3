"""A scene's optional second argument: the user's pictures and keys, and the space for notes."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import lru_cache
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from vgaquant.formats.files import blaming
from vgaquant.formats.fitting import MODE_13H, Size
from vgaquant.formats.loading import load_art_or_pixels, load_frames
from vgaquant.picture import IndexedPicture, over_black
from vgaquant.pipeline import quantize
from vgaquant.pixels import Rgb8


def bundled_pictures() -> list[Path]:
    package = Path(__file__).parents[1]
    in_wheel, in_checkout = package / "assets", package.parent / "assets"
    return sorted((in_wheel if in_wheel.is_dir() else in_checkout).glob("*.png"))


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


@dataclass
class Stage:
    """What a scene may read, and below that what it may set for the window to show.

    Attributes:
        keys: the names of the keys pressed since the last frame that the window has no use for.
        caption: one line; at first, the first line of the scene's docstring.
        facts: labelled values.
        log: lines of text, the latest last.
        original: the true-colour picture that the screen stands for, at the screen's size.
    """

    paths: Sequence[Path] = field(default_factory=bundled_pictures)
    options: Mapping[str, Any] = field(default_factory=dict)
    keys: Sequence[str] = ()

    caption: str = ""
    facts: dict[str, object] = field(default_factory=dict)
    log: Sequence[str] = ()
    original: Rgb8 | None = None
    wipe: Wipe | None = None
    figure: Figure | None = None

    def picture(
        self,
        size: Size = MODE_13H,
        fit: str = "contain",
        *,
        ahead: int = 0,
        pixel_aspect: float | None = None,
    ) -> Rgb8:
        """Return the chosen picture, or the one so many `ahead` of it, as `load` would."""
        return _load(self.paths[ahead % len(self.paths)], size, fit, pixel_aspect)[1].copy()

    def indexed_art(self, size: Size = MODE_13H) -> IndexedPicture | None:
        """Return the chosen picture's own indices and palette, if it has them at this size."""
        art = _load(self.paths[0], size, "contain", None)[0]
        return art and over_black(art)

    def frames(self, size: Size = MODE_13H) -> Iterator[tuple[Rgb8, float]]:
        """Yield each frame of the chosen picture, with the seconds that it is shown for."""
        return load_frames(self.paths[0], size)

    def quantize(self, rgb8: Rgb8, **overrides: Any) -> IndexedPicture:
        """Quantize with the method, colours and dither that the user has chosen."""
        return quantize(rgb8, **{**self.options, **overrides})


def _load(
    path: Path, size: Size, fit: str, pixel_aspect: float | None
) -> tuple[IndexedPicture | None, Rgb8]:
    with blaming(path):
        return _load_version(path, path.stat().st_mtime_ns, size, fit, pixel_aspect)


@lru_cache(maxsize=16)
def _load_version(
    path: Path, changed: int, size: Size, fit: str, pixel_aspect: float | None
) -> tuple[IndexedPicture | None, Rgb8]:
    return load_art_or_pixels(path, size, fit, pixel_aspect=pixel_aspect)
