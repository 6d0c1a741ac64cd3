"""Animations from Python. Each function takes or yields (picture, seconds), one frame at a time."""

import os
from collections.abc import Iterable, Iterator
from typing import Any, NoReturn

from vgaquant.animation.steady import Steady
from vgaquant.converter.fitting import Fitting
from vgaquant.converter.frame_source import FrameSource, SourceFrame, in_natural_order
from vgaquant.errors import FileError, UsageError
from vgaquant.formats.artwork import Size
from vgaquant.formats.clips.writing import Clip
from vgaquant.formats.disk import PathLike, as_path, format_name, write_files
from vgaquant.formats.paths import find_pictures
from vgaquant.formats.writers import FORMATS
from vgaquant.picture import IndexedPicture
from vgaquant.pipeline import Picture
from vgaquant.pixels import Rgb8, indices_used

_CLIP_FORMATS = {name: format.encode_clip for name, format in FORMATS.items() if format.encode_clip}


def load_frames(
    path: PathLike | Iterable[PathLike],
    size: Size | None = None,
    fit: str = "contain",
    *,
    fps: float | None = None,
    **options: Any,
) -> Iterator[tuple[IndexedPicture | Rgb8, float]]:
    """Yield each frame of a clip: an `IndexedPicture` if it has indices to keep, or else pixels.

    Args:
        path: a clip; or with `fps` a folder or a list of pictures, taken in natural order.
        fps: frames a second. A clip's frames are dropped or repeated to suit.
        options: the rest of those of `load`.
    """
    names = path if isinstance(path, Iterable) and not isinstance(path, str | bytes) else [path]
    paths = find_pictures([os.fspath(as_path(name)) for name in names], _fail)
    if not paths:
        raise UsageError("an animation needs at least one file")
    fitting = Fitting(size, fit, use_mask=options.get("alpha", False), **options)

    def picture(shot: SourceFrame) -> IndexedPicture | Rgb8:
        fitted, palette = shot.fitted, shot.fitted.frame.palette
        is_keyed = fitting.alpha or fitting.key is not None
        key = palette.transparent if palette and is_keyed else None
        if fitting.alpha and fitted.frame.alpha is not None:
            return fitted.pixels
        kept = fitted.art(key, flatten_key=fitting.background is not None)
        return kept.picture if kept else fitted.pixels

    shots = FrameSource(in_natural_order(paths), fitting, fps).frames()
    return ((picture(shot), shot.seconds) for shot in shots)


def quantize_frames(
    frames: Iterable[tuple[Picture, float]], colors: int = 256, **options: Any
) -> Iterator[tuple[IndexedPicture, float]]:
    """Like `quantize` for each frame, with the same options, but still areas keep their pixels.

    An `IndexedPicture` passes as it is, unless the options ask for other colours or indices.
    """
    if isinstance(options.get("reserve"), Iterator):  # it is read more than once
        options["reserve"] = list(options["reserve"])
    steady, reserved = Steady(colors, **options), set(options.get("reserve", ()))
    wants_others = any(options.get(name) is not None for name in ("method", "palette", "locked"))

    def passes(art: IndexedPicture) -> bool:
        used = indices_used(art.indices)
        has_key = options.get("transparent") in (None, art.transparent)
        fits = len(used) <= colors and not used & reserved - {art.transparent}
        return has_key and fits and not wants_others

    return (
        (frame if isinstance(frame, IndexedPicture) and passes(frame) else steady(frame), seconds)
        for frame, seconds in map(_pair, frames)
    )


def save_frames(
    frames: Iterable[tuple[IndexedPicture, float]], path: PathLike, format: str | None = None
) -> None:
    """Write an FLC, FLI or GIF, by `format` or the extension. A failure changes no file."""
    path = as_path(path)
    encode = _CLIP_FORMATS[format_name(path, format, _CLIP_FORMATS)]
    write_files({path: encode(map(_pair, frames), Clip())})


def _pair(frame: Any) -> tuple[Any, float]:
    if not isinstance(frame, tuple | list) or len(frame) != 2:
        raise UsageError(f"a frame must be (picture, seconds), not {type(frame).__name__}")
    return frame[0], frame[1]


def _fail(error: FileError) -> NoReturn:
    raise error
