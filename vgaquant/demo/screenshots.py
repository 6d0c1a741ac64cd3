"""Saving single frames."""

from pathlib import Path

import numpy as np
from PIL import Image

from vgaquant.demo.shot import Shot
from vgaquant.errors import UsageError
from vgaquant.formats.files import unused_name, write_files
from vgaquant.formats.images import encoded
from vgaquant.formats.writers import save
from vgaquant.picture import IndexedPicture
from vgaquant.pixels import Rgb8


def check_suffix(path: Path | None, suffix: str) -> None:
    if path and path.suffix.lower() != suffix:
        raise UsageError(f"{path}: the name must end in {suffix}")


def save_true_color(rgb8: Rgb8, path: Path) -> None:
    write_files({path: encoded(Image.fromarray(rgb8), "PNG")})


def save_under_new_name(shot: Shot, folder: Path) -> Path:
    """Save the card's picture: indexed, unless the beam drew what no one palette can."""
    path = unused_name(folder, "vgaquant", ".png")
    picture = IndexedPicture(shot.entries, shot.dac)
    try:
        if np.array_equal(picture.to_rgb(), shot.frame):
            save(picture, path)
        else:
            save_true_color(shot.frame, path)
    except BaseException:
        path.unlink(missing_ok=True)
        raise
    return path
