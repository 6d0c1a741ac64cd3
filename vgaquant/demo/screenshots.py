"""Saving single frames."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import numpy as np
from PIL import Image

from vgaquant.demo.capture import Capture
from vgaquant.formats.disk import unused_name, write_files
from vgaquant.formats.images import encoded
from vgaquant.formats.writers import save
from vgaquant.pixels import Rgb8


@contextmanager
def new_name() -> Iterator[Path]:
    """Claim a name in the current folder, and give it up if nothing comes of it."""
    path = unused_name(Path.cwd(), "vgaquant", ".png")
    try:
        yield path
    except BaseException:
        path.unlink(missing_ok=True)
        raise


def save_true_color(rgb8: Rgb8, path: Path) -> None:
    write_files({path: encoded(Image.fromarray(rgb8), "PNG")})


def save_capture(capture: Capture, path: Path) -> None:
    """Save the card's picture: indexed, unless the beam drew what no one palette can."""
    if np.array_equal(capture.picture.to_rgb(), capture.frame):
        save(capture.picture, path)
    else:
        save_true_color(capture.frame, path)
