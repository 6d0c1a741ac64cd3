"""The part of `convert` that goes by frames: from an input to a clip, a still or many stills."""

import argparse
import re
from collections import Counter
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from vgaquant.cli import losses, options
from vgaquant.cli.ahead import one_ahead
from vgaquant.cli.console import hushed_libraries, with_progress
from vgaquant.cli.conversion import Conversion, Report
from vgaquant.cli.sharing import on_one_palette
from vgaquant.converter.fitting import Fitted, Fitting
from vgaquant.converter.frame_source import FASTEST_FPS, SLOWEST_FPS, FrameSource, SourceFrame
from vgaquant.errors import FileError, UsageError
from vgaquant.formats.clips.writing import Clip, Timed
from vgaquant.formats.disk import STANDARD_STREAM, write_files
from vgaquant.formats.writers import FORMATS
from vgaquant.notes import Note
from vgaquant.picture import IndexedPicture
from vgaquant.pipeline import Picture

_FIRST_ONLY = "only the first frame is taken (--frame N takes another, and --each-frame all)"
_LEAST_DIGITS = 3


def add_frame_options(parser: argparse.ArgumentParser) -> None:
    group = parser.add_argument_group("animation")
    group.add_argument(
        "--fps", type=_rate, metavar="N", help="join pictures at this rate, or resample a clip"
    )
    add = group.add_mutually_exclusive_group().add_argument
    add("--frame", type=_frame_number, metavar="N", help="take this frame alone; the first is 1")
    add("--each-frame", action="store_true", help="write numbered stills on one palette")


def joins(args: argparse.Namespace, conversion: Conversion, inputs: list[Path]) -> bool:
    """Whether the inputs make one animation. Clips that go to a folder stay apart."""
    if args.each_frame and conversion.output == STANDARD_STREAM:
        raise UsageError("--each-frame writes many files, so it needs a name or a folder for them")
    if len(inputs) < 2:
        return False
    if args.fps:
        return not (conversion.into_folder and _begin_with_a_clip(inputs, conversion.fitting))
    if not conversion.into_folder and (args.each_frame or FORMATS[conversion.format].encode_clip):
        raise UsageError(
            f"{len(inputs)} inputs would be written to {conversion.output}; "
            "--fps N makes them one animation, and -o FOLDER keeps them apart"
        )
    return False


def _begin_with_a_clip(inputs: list[Path], fitting: Fitting) -> bool:
    for path in inputs:
        with suppress(FileError), hushed_libraries():  # it is reported when it is converted
            return fitting.read(path).count > 1
    return True


@dataclass(frozen=True)
class Job:
    """All that is done for one input.

    Attributes:
        joined: the pictures that the input stands for, if it is many.
        protected: files that numbered stills must not overwrite.
    """

    conversion: Conversion
    fps: float | None
    frame: int | None
    each_frame: bool
    joined: tuple[Path, ...]
    protected: tuple[Path, ...]

    def __call__(self, source: Path) -> Report:
        reel = FrameSource(self.joined or [source], self.conversion.fitting, self.fps)
        if self.each_frame:
            return self._numbered_stills(reel, source)
        is_animation = reel.source_count > 1 or self.fps is not None
        if is_animation and FORMATS[self.conversion.format].encode_clip and not self.frame:
            return self._clip(reel, source)
        return self._still(reel, source)

    def _still(self, reel: FrameSource, source: Path) -> Report:
        shot = next(reel.frames(skip=(self.frame or 1) - 1), None)
        if shot is None:
            count = sum(1 for _ in reel.frames()) if self.fps else reel.source_count
            raise FileError(source, f"there is no frame {self.frame}; it has {_frames(count)}")
        report = self.conversion.still(shot.artwork, shot.fitted, source)
        if reel.source_count > 1:
            text = f"only frame {self.frame} is taken" if self.frame else _FIRST_ONLY
            report.notes.insert(0, Note("", text, _frames(reel.source_count)))
        return report

    def _clip(self, reel: FrameSource, source: Path) -> Report:
        run = _Run(*_with_own_key(self.conversion, reel), source)
        output, encode = self.conversion.output_for(source), run.format.encode_clip
        assert encode is not None
        clip = Clip(reel.known_count, reel.first.plays)
        write_files({output: encode(one_ahead(run.frames()), clip)})
        return Report(f"{output}: {run.summary()}", run.notes() + clip.notes)

    def _numbered_stills(self, reel: FrameSource, source: Path) -> Report:
        conversion, reel = _with_own_key(self.conversion, reel)
        conversion, count = _on_one_palette(conversion, reel)
        run, output = _Run(conversion, reel, source), conversion.output_for(source)
        digits = max(_LEAST_DIGITS, len(str(count)))
        paths = [output.with_stem(f"{output.stem}{n:0{digits}}") for n in range(1, count + 1)]
        written = [file for path in paths for file in run.format.paths(path)]
        options.refuse_overwriting(self.protected, {source: written})

        def files() -> Iterator[tuple[Path, bytes]]:
            for path, (picture, _) in zip(paths, run.frames(), strict=True):
                target = conversion.target(source, path)
                yield from run.format.contents(conversion.as_shown(picture), path, target).items()

        write_files(files())
        return Report(f"{paths[0]} to {paths[-1].name}: {run.summary()}", run.notes())


class _Run:
    """One pass through a reel's frames, and what there is to say of it afterwards."""

    def __init__(self, conversion: Conversion, reel: FrameSource, source: Path) -> None:
        from vgaquant.animation import Steady  # a still has no need of it

        self.format = FORMATS[conversion.format]
        self._conversion, self._reel, self._source = conversion, reel, source
        self._steady = Steady(**conversion.settings)
        self._count, self._seconds, self._size = 0, 0.0, ""
        self._qualities: set[str] = set()
        self._notes: dict[str, Note] = {}
        self._frames_noted: Counter[str] = Counter()

    def frames(self) -> Iterator[Timed]:
        conversion, reel = self._conversion, self._reel
        last = None
        for shot in one_ahead(
            reel.frames(partial(with_progress, label="converting", unit="frames"))
        ):
            if shot is not last:
                picture, quality, notes = conversion.indexed(shot.fitted, self._quantize)
                last, picture = shot, conversion.with_cycles(picture)
                self._qualities.add(quality if "PSNR" not in quality else "quantized")
                notes += self._other_notes(shot, picture)
            self._notes = {note.text: note for note in notes} | self._notes
            self._frames_noted.update({note.text for note in notes})
            self._count, self._seconds = self._count + 1, self._seconds + shot.seconds
            self._size = "x".join(map(str, picture.indices.shape[::-1]))
            yield picture, shot.seconds

    def summary(self) -> str:
        quality = _common_quality(self._qualities)
        return f"{self._size}, {_frames(self._count)}, {self._seconds:.2f} s, {quality}"

    def notes(self) -> list[Note]:
        """That no pixel is clear is said only if it is so in every frame."""
        return [
            note
            for text, note in self._notes.items()
            if not text.startswith("no pixel") or self._frames_noted[text] == self._count
        ]

    def _quantize(self, image: Picture, **settings: Any) -> IndexedPicture:
        """A GIF's frames need not agree on their key, which is the one setting that can vary."""
        return self._steady(image, settings["transparent"])

    def _other_notes(self, shot: SourceFrame, picture: IndexedPicture) -> list[Note]:
        output = self._conversion.output_for(self._source)
        target = self._conversion.target(self._source, output)
        in_writing = losses.in_writing(shot.artwork, picture, self.format, target, output)
        return [*shot.artwork.notes, *in_writing]


def _with_own_key(conversion: Conversion, reel: FrameSource) -> tuple[Conversion, FrameSource]:
    """The first frame's key is kept in all of them, also in those that are quantized."""
    if (palette := reel.first.palette) is None or palette.transparent is None:
        return conversion, reel
    conversion = conversion.with_own_key(reel.fitting.first_frame(reel.first))
    return conversion, replace(reel, fitting=conversion.fitting)


def _on_one_palette(conversion: Conversion, reel: FrameSource) -> tuple[Conversion, int]:
    """Return a conversion that gives every frame the same palette, and how many there are."""
    settings, count = conversion.settings, 0

    def counted() -> Iterator[Fitted]:
        nonlocal count
        count = 0
        for shot in reel.frames(partial(with_progress, label="counting colours", unit="frames")):
            count += 1
            yield shot.fitted

    first = conversion.kept(reel.fitting.first_frame(reel.first))
    if first and all(
        kept and np.array_equal(kept.picture.palette, first.picture.palette)
        for kept in map(conversion.kept, counted())
    ):
        return conversion, count
    if settings.get("palette") is not None:
        return conversion, sum(1 for _ in counted())

    pictures = (fitted.to_quantize(settings["transparent"]) for fitted in counted())
    settings = on_one_palette(pictures, settings)
    return replace(conversion, settings=settings), count


def _common_quality(qualities: set[str]) -> str:
    """Return what is true of every frame."""
    if len(qualities) == 1:
        return next(iter(qualities))
    if all(quality.startswith("indices") for quality in qualities):
        return "indices kept"
    return "quantized" if "quantized" in qualities else "no quantizing error"


def _frames(count: int) -> str:
    return f"{count} frame{'s' * (count != 1)}"


def _rate(text: str) -> float:
    match = re.fullmatch(r"([0-9]{0,6}\.?[0-9]{1,9})(?:/([1-9][0-9]{0,5}))?", text)
    if match and SLOWEST_FPS <= (rate := float(match[1]) / int(match[2] or 1)) <= FASTEST_FPS:
        return rate
    raise argparse.ArgumentTypeError(
        f"expected {SLOWEST_FPS} to {FASTEST_FPS} frames a second, such as 25 or 70/3: {text!r}"
    )


def _frame_number(text: str) -> int:
    if not re.fullmatch("0*[1-9][0-9]{0,8}", text):
        raise argparse.ArgumentTypeError(f"expected a frame's number, counting from 1: {text!r}")
    return int(text)
