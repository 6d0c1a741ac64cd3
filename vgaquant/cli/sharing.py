"""One palette for many files, and for every frame of each."""

from collections.abc import Iterable, Iterator
from contextlib import suppress
from functools import partial
from pathlib import Path
from typing import Any

from vgaquant.cli.batch import run_batch
from vgaquant.cli.console import Failures
from vgaquant.cli.losses import FLATTENED
from vgaquant.cli.notes import Notes
from vgaquant.converter.fitting import Fitting
from vgaquant.errors import FileError
from vgaquant.formats.disk import blaming
from vgaquant.notes import Note
from vgaquant.picture import IndexedPicture
from vgaquant.pipeline import Quantizer
from vgaquant.pixels import Rgb8

_Picture = IndexedPicture | Rgb8


class _NothingReadError(Exception):
    pass


def on_one_palette(pictures: Iterable[_Picture], settings: dict[str, Any]) -> dict[str, Any]:
    """Return the settings with a `palette` that is chosen for all the pictures."""
    quantizer, stream = Quantizer(**settings), iter(pictures)
    chosen, layout = quantizer.choose_for_all(stream), quantizer.layout
    for _ in stream:  # a fixed palette is built without a look at the pictures
        pass
    # The black that pads a palette up to a transparent or locked entry is no colour of it.
    unfilled = sorted(set(range(256)) - {*layout.free[: len(chosen)], *layout.fixed})
    palette = layout.palette(chosen)
    return settings | {"palette": palette, "locked": None, "colors": 256, "reserve": unfilled}


def share_palette(
    fitting: Fitting,
    inputs: list[Path],
    settings: dict[str, Any],
    failures: Failures,
    notes: Notes | None = None,
) -> tuple[list[Path], dict[str, Any]]:
    """Return the inputs that could be read, and the settings with one palette for them all."""
    readable: list[Path] = []
    transparent = settings["transparent"]

    def pictures() -> Iterator[_Picture]:
        job = partial(_still, fitting, transparent)
        for path, (still, its_notes) in run_batch(job, inputs, failures, "counting colours"):
            try:
                yield from _frames(fitting, transparent, path) if still is None else [still]
            except FileError as error:
                failures.report(error)
                continue
            readable.append(path)
            if notes:
                notes.add(path, its_notes)
        if not readable:
            raise _NothingReadError

    with suppress(_NothingReadError):  # each failure has had its line
        settings = on_one_palette(pictures(), settings)
    return readable, settings


def _still(
    fitting: Fitting, transparent: int | None, path: Path
) -> tuple[_Picture | None, list[Note]]:
    """An animation gives None: a worker could only send all of its frames at once."""
    artwork = fitting.read(path)
    fitted = fitting.first_frame(artwork)
    opacity = fitted.source.opacity
    is_flattened = opacity is not None and opacity.min() < 255 and not fitting.alpha
    notes = [*artwork.notes, *[FLATTENED] * bool(is_flattened and not fitting.background)]
    return fitted.to_quantize(transparent) if artwork.count == 1 else None, notes


def _frames(fitting: Fitting, transparent: int | None, path: Path) -> Iterator[_Picture]:
    with blaming(path):
        artwork = fitting.read(path)
        plan = fitting.plan(artwork, artwork.frames())
        for frame in artwork.frames():
            yield plan.fit(frame).to_quantize(transparent)
