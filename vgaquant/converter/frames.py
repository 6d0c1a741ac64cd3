"""Clips from Python. Each function takes or yields (picture, seconds), one frame at a time."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from typing import Any

from vgaquant.animation import Steady
from vgaquant.checks import whole_number
from vgaquant.converter.batch import Inputs, names_of
from vgaquant.converter.fitting import Fitted
from vgaquant.converter.frame_source import FrameSource, in_natural_order
from vgaquant.converter.indexing import Clear, Indexing, Original
from vgaquant.converter.loading import fitting_of
from vgaquant.converter.runner import JobRunner
from vgaquant.errors import UsageError
from vgaquant.formats.artwork import Size
from vgaquant.formats.clips.writing import Clip, Timed
from vgaquant.formats.disk import PathLike, as_path, format_name, write_files
from vgaquant.formats.paths import find_pictures
from vgaquant.formats.writers import FORMATS
from vgaquant.picture import IndexedPicture
from vgaquant.pipeline import Picture

_CLIP_FORMATS = {name: format.encode_clip for name, format in FORMATS.items() if format.encode_clip}


def load_frames(
    path: Inputs,
    size: Size | None = None,
    fit: str = "contain",
    *,
    fps: float | None = None,
    alpha: bool = False,
    pixel_aspect: float | None = None,
    filter: str = "auto",
    key: int | str | Sequence[int] | None = None,
    background: str | Sequence[int] | None = None,
    raw_size: Size | None = None,
) -> Iterator[tuple[Original, float]]:
    """Yield each frame of a clip: an `IndexedPicture` if it has indices to keep, or else pixels.

    Args:
        path: a clip; or with `fps` a folder or a list of pictures, taken in natural order.
        fps: frames a second. A clip's frames are dropped or repeated to suit.

    The other arguments are those of `load`.
    """
    paths = find_pictures(names_of(path), JobRunner().fail)
    fitting = fitting_of(size, fit, alpha, pixel_aspect, filter, key, background, raw_size)
    clear = Clear.MARKED if background is None else Clear.FLATTENED

    def picture(fitted: Fitted) -> Original:
        if alpha and fitted.frame.alpha is not None:
            return fitted.pixels
        palette = fitted.frame.palette
        transparent = palette.transparent if palette and (alpha or key is not None) else None
        art = Indexing(transparent=transparent, clear=clear).preserved(fitted)
        return art.picture if art else fitted.pixels

    frames = FrameSource(in_natural_order(paths), fitting, fps).frames()
    return ((picture(frame.fitted), frame.seconds) for frame in frames)


def quantize_frames(
    frames: Iterable[tuple[Picture, float]], colors: int = 256, **options: Any
) -> Iterator[Timed]:
    """Like `quantize` for each frame, with the same options, but still areas keep their pixels.

    An `IndexedPicture` keeps its indices where `convert` would let it.
    """
    indexing = replace(Indexing.of({"colors": colors, **options}), clear=Clear.MARKED)
    steady = Steady(**indexing.arguments)

    def indexed(frame: Picture) -> IndexedPicture:
        if not isinstance(frame, IndexedPicture):
            return steady(frame)
        if not (art := indexing.preserved(Fitted.of(frame))):
            return steady(frame).with_cycles_of(frame)
        is_same = art.same_indices and art.picture.transparent == frame.transparent
        return (frame if is_same else art.picture).at_depth(options.get("dac_bits", frame.dac_bits))

    return ((indexed(frame), seconds) for frame, seconds in map(_pair, frames))


def save_frames(
    frames: Iterable[Timed], path: PathLike, format: str | None = None, *, plays: int = 0
) -> None:
    """Write an FLC, FLI or GIF, by `format` or the extension. A failure changes no file.

    A GIF stops after so many `plays`; 0 is for ever.
    """
    path, clip = as_path(path), Clip(plays=whole_number("plays", plays, 0, 1 << 16))
    encode = _CLIP_FORMATS[format_name(path, format, _CLIP_FORMATS)]
    write_files({path: encode(map(_pair, frames), clip)})


def _pair(frame: Any) -> tuple[Any, float]:
    if not isinstance(frame, tuple | list) or len(frame) != 2:
        raise UsageError(f"a frame must be (picture, seconds), not {type(frame).__name__}")
    return frame[0], frame[1]
