"""Recording the window as an animated GIF."""

import tempfile
from pathlib import Path

import numpy as np
from PIL import GifImagePlugin, Image

from vgaquant.formats.disk import blaming, write_files
from vgaquant.formats.images import indexed_image
from vgaquant.pipeline import quantize
from vgaquant.pixels import Mask, Rgb8

_SHORTEST_DELAY = 0.025  # seconds; browsers slow down a GIF that asks for under 0.02
_LONGEST_DELAY = 600.0  # a delay is 16 bits of hundredths
_UNCHANGED = 255


class Recorder:
    """Streams frames to a GIF, each with only the pixels that changed. Time is the card's."""

    def __init__(self, path: Path) -> None:
        self._path = path
        with blaming(path):  # beside the target, so that an unwritable place shows at once
            self._file = tempfile.TemporaryFile(dir=path.parent)  # noqa: SIM115
        self._canvas: Rgb8 | None = None
        self._waiting: tuple[Image.Image, tuple[int, int]] | None = None
        self._now = self._waiting_since = 0.0

    def add(self, rgb8: Rgb8, seconds: float) -> None:
        """Add a frame that is shown for so long. Frames that come too fast are skipped."""
        age = self._now - self._waiting_since
        if self._canvas is None:
            self._write_header(rgb8)
            self._queue(rgb8, np.ones(rgb8.shape[:2], bool))
        elif age >= _SHORTEST_DELAY:
            if rgb8.shape != self._canvas.shape:  # the window was resized
                rgb8 = np.asarray(Image.fromarray(rgb8).resize(self._canvas.shape[1::-1]))
            differs = rgb8 != self._canvas
            changed = differs[..., 0] | differs[..., 1] | differs[..., 2]
            changed[0, 0] |= age > _LONGEST_DELAY
            if changed.any():
                self._queue(rgb8, changed)
        self._now += seconds

    def finish(self) -> None:
        """Write the file, if there is a frame for it. `add` may have been interrupted anywhere."""
        if self._canvas is not None:
            self._flush()
            self._file.seek(0)
            write_files({self._path: self._file.read() + b";"})

    def close(self) -> None:
        self._file.close()

    def _write_header(self, rgb8: Rgb8) -> None:
        blank = Image.new("P", (rgb8.shape[1], rgb8.shape[0]))
        self._write(GifImagePlugin.getheader(blank, info={"loop": 0})[0])

    def _queue(self, rgb8: Rgb8, changed: Mask) -> None:
        rows, columns = np.flatnonzero(changed.any(axis=1)), np.flatnonzero(changed.any(axis=0))
        area = np.s_[rows[0] : rows[-1] + 1, columns[0] : columns[-1] + 1]
        rgba8 = np.dstack([rgb8[area], changed[area].astype(np.uint8) * 255])
        picture = quantize(rgba8, dither="none", dac_bits=8, transparent=_UNCHANGED)
        image = indexed_image(picture.indices, picture.palette.tobytes())
        self._flush()
        self._waiting = image, (int(columns[0]), int(rows[0]))
        self._canvas, self._waiting_since = rgb8, self._now

    def _flush(self) -> None:
        if waiting := self._waiting:
            self._waiting = None
            # Rounding both ends, not the length, keeps the errors from adding up.
            hundredths = max(2, round(100 * self._now) - round(100 * self._waiting_since))
            image, corner = waiting
            options = {"include_color_table": True, "transparency": _UNCHANGED, "disposal": 1}
            self._write(GifImagePlugin.getdata(image, corner, duration=10 * hundredths, **options))

    def _write(self, pieces: list[bytes]) -> None:
        with blaming(self._path):
            self._file.write(b"".join(pieces))
