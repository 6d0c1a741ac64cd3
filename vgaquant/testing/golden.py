"""The pictures that frames are compared with, and those that a failure leaves behind."""

import contextlib
import io
import tempfile
from pathlib import Path

import numpy as np
from numpy.typing import NDArray
from PIL import Image, UnidentifiedImageError

import vgaquant as vq
from vgaquant.errors import FileError, UsageError
from vgaquant.formats.disk import blaming, write_files
from vgaquant.pixels import Rgb8

_WRITTEN_SUFFIX = ".png"
_EVIDENCE = ("actual", "diff")
_HIGHLIGHT = (255, 0, 255)


def read_golden(path: Path) -> Rgb8:
    """Return a file's pixels as they are stored: not fitted, and with no colour profile applied."""
    with blaming(path):
        try:
            with Image.open(path) as image:
                return np.asarray(image.convert("RGB"))
        except UnidentifiedImageError:
            picture = vq.load_indexed(path)
    if picture is None:
        raise FileError(path, "an expected picture in this format must be indexed")
    return vq.to_rgb8(picture.palette_dac6)[picture.indices]


def write_golden(path: Path, frame: Rgb8) -> None:
    if path.suffix.lower() != _WRITTEN_SUFFIX:
        raise UsageError(f"{path}: --update-frames writes only {_WRITTEN_SUFFIX} files")
    with blaming(path):
        path.parent.mkdir(parents=True, exist_ok=True)
    write_files({path: _png(frame)})


def save_evidence(golden: Path | None, actual: Rgb8, differs: NDArray[np.bool_] | None) -> str:
    """Save the frame, and a dimmed copy with the pixels that differ lit. Return where.

    They go beside the expected picture if it is a file and its folder can be written.
    """
    pictures = [actual]
    if differs is not None:
        grey = (actual.sum(axis=2, keepdims=True) // 8).astype(np.uint8)
        pictures.append(np.where(differs[..., None], np.array(_HIGHLIGHT, np.uint8), grey))
    files = dict(zip(_evidence_of(golden), map(_png, pictures), strict=False)) if golden else {}
    try:
        write_files(files)
    except FileError:
        files = {}
    if not files:
        elsewhere = Path(tempfile.mkdtemp(prefix="vgaquant-"), golden.name if golden else "frame")
        files = dict(zip(_evidence_of(elsewhere), map(_png, pictures), strict=False))
        write_files(files)
    return f"saved {' and '.join(map(str, files))}"


def remove_evidence(golden: Path) -> None:
    """What an earlier failure left would now mislead."""
    for path in _evidence_of(golden):
        with contextlib.suppress(OSError):
            path.unlink()


def _evidence_of(golden: Path) -> list[Path]:
    return [golden.with_name(f"{golden.stem}.{kind}{_WRITTEN_SUFFIX}") for kind in _EVIDENCE]


def _png(pixels: Rgb8) -> bytes:
    Image.fromarray(np.ascontiguousarray(pixels)).save(stream := io.BytesIO(), "PNG")
    return stream.getvalue()
