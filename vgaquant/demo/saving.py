"""Saving what is shown: single frames, and the window as an animated GIF."""

import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import numpy as np
from PIL import Image

from vgaquant.demo.capture import Capture
from vgaquant.formats.clips.gif import GifWriter
from vgaquant.formats.disk import blaming, unused_name, write_files
from vgaquant.formats.images import encoded
from vgaquant.formats.writers import save
from vgaquant.picture import IndexedPicture
from vgaquant.pipeline import quantize
from vgaquant.pixels import Mask, Rgb8

_SHORTEST_DELAY = 0.025  # seconds; browsers slow down a GIF that asks for under 0.02
_LONGEST_DELAY = 600.0  # a delay is 16 bits of hundredths
_UNCHANGED = 255


@contextmanager
def new_name() -> Iterator[Path]:
    """Reserve an unused name in the current folder, and free it again on an error."""
    path = unused_name(Path.cwd(), "vgaquant", ".png")
    try:
        yield path
    except BaseException:
        path.unlink(missing_ok=True)
        raise


def save_true_color(rgb8: Rgb8, path: Path) -> None:
    write_files({path: encoded(Image.fromarray(rgb8), "PNG")})


def save_capture(capture: Capture, path: Path) -> None:
    """Save the card's picture: indexed, unless the palette changed during the frame."""
    if np.array_equal(capture.picture.to_rgb(), capture.frame):
        save(capture.picture, path)
    else:
        save_true_color(capture.frame, path)


class Recorder:
    """Streams frames to a GIF, quantizing only the pixels that changed. Time is the card's."""

    def __init__(self, path: Path) -> None:
        self._path = path
        with blaming(path):  # beside the target, so that an unwritable place shows at once
            self._file = tempfile.TemporaryFile(dir=path.parent)  # noqa: SIM115
        self._writer = GifWriter(self._file)
        self._shown: Rgb8 | None = None
        self._patch: tuple[IndexedPicture, int, int] | None = None  # waits for its duration
        self._age = 0.0

    def add(self, rgb8: Rgb8, seconds: float) -> None:
        """Add a frame that is shown for so long. Frames that come too fast are skipped."""
        if self._shown is None:
            self._queue(rgb8, np.ones(rgb8.shape[:2], bool))
        elif self._age >= _SHORTEST_DELAY:
            if rgb8.shape != self._shown.shape:  # the window was resized
                rgb8 = np.asarray(Image.fromarray(rgb8).resize(self._shown.shape[1::-1]))
            differs = rgb8 != self._shown
            changed = differs[..., 0] | differs[..., 1] | differs[..., 2]
            changed[0, 0] |= self._age > _LONGEST_DELAY
            if changed.any():
                self._queue(rgb8, changed)
        self._age += seconds

    def finish(self) -> None:
        """Write the file, if there is a frame for it. `add` may have been interrupted anywhere."""
        if self._shown is not None:
            self._write_patch()
            with blaming(self._path):
                self._writer.finish()
            self._file.seek(0)
            write_files({self._path: self._file.read()})

    def close(self) -> None:
        self._file.close()

    def _queue(self, rgb8: Rgb8, changed: Mask) -> None:
        rows, columns = np.flatnonzero(changed.any(axis=1)), np.flatnonzero(changed.any(axis=0))
        area = np.s_[rows[0] : rows[-1] + 1, columns[0] : columns[-1] + 1]
        rgba8 = np.dstack([rgb8[area], changed[area].astype(np.uint8) * 255])
        picture = quantize(rgba8, dither="none", dac_bits=8, transparent=_UNCHANGED)
        self._write_patch()
        self._patch = picture, int(columns[0]), int(rows[0])
        self._shown, self._age = rgb8, 0.0

    def _write_patch(self) -> None:
        patch, self._patch = self._patch, None
        if patch:
            with blaming(self._path):
                self._writer.add_patch(*patch, self._age)
