"""One clip, or many pictures in a row, as a stream of fitted frames."""

import math
import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import islice, repeat, takewhile
from numbers import Real
from pathlib import Path
from typing import Any, NamedTuple

from vgaquant.converter.fitting import Fitted, Fitting, Plan
from vgaquant.errors import FileError, UsageError
from vgaquant.formats.artwork import Artwork, Frame
from vgaquant.formats.clips.writing import USUAL_SECONDS
from vgaquant.formats.disk import blaming

SLOWEST_FPS, FASTEST_FPS = 0.02, 1000

_MOST_SAMPLES = 250  # frames that have a say in the filter


class SourceFrame(NamedTuple):
    fitted: Fitted
    seconds: float
    artwork: Artwork


class _Read(NamedTuple):
    path: Path
    artwork: Artwork
    frame: Frame


Watcher = Callable[[Iterable[_Read], int], Iterable[_Read]]
"""Passes on the frames as they are read, given how many there will be."""


@dataclass(frozen=True, eq=False, repr=False)
class FrameSource:
    """With `fps` a still lasts for one frame, and a clip's frames are dropped or repeated."""

    paths: Sequence[Path]
    fitting: Fitting
    fps: float | None = None

    def __post_init__(self) -> None:
        if self.fps is not None:
            checked_fps(self.fps)
        elif len(self.paths) > 1:
            raise UsageError("several files make one animation only with fps")

    @cached_property
    def first(self) -> Artwork:
        return self.fitting.read(self.paths[0])

    @property
    def source_count(self) -> int:
        """Before any resampling, and taking all files but the first for stills."""
        return self.first.count + len(self.paths) - 1

    @property
    def known_count(self) -> int:
        """How many frames are sure to come."""
        return 1 if self.fps and self.first.count > 1 else self.source_count

    def count(self) -> int:
        """How many frames there are after resampling, which takes decoding them all."""
        if not self.fps:
            return self.first.count
        return sum(copies for _, _, copies in self._timed(self._reads(self.paths)))

    def frames(
        self, watch: Watcher = lambda reads, count: reads, skip: int = 0
    ) -> Iterator[SourceFrame]:
        """Yield each frame after the first `skip`. A repeated one is the same object again."""
        plan, planned_size = None, None
        reads = watch(self._reads(self.paths), self.source_count)
        for (path, artwork, frame), seconds, copies in self._timed(reads):
            copies, skip = copies - skip, max(0, skip - copies)
            with blaming(path):
                if plan is None or frame.size != planned_size:
                    plan, planned_size = self._plan(path, artwork, plan), frame.size
                if copies <= 0:
                    continue
                fitted = SourceFrame(plan.fit(frame), seconds, artwork)
            yield from repeat(fitted, copies)

    def _timed(self, reads: Iterable[_Read]) -> Iterator[tuple[_Read, float, int]]:
        """Yield each frame with its seconds, and how many times it is shown."""
        clock, made = 0.0, 0
        for read in reads:
            if not self.fps:
                yield read, read.frame.seconds or USUAL_SECONDS, 1
                continue
            length = read.frame.seconds * self.fps if read.artwork.count > 1 else 1
            clock += length
            # The slack keeps rounded time stamps from dropping a frame and repeating another.
            due = max(made, math.ceil(clock - min(length, 1) / 4))
            yield read, 1 / self.fps, due - made
            made = due

    def _reads(self, paths: Sequence[Path]) -> Iterator[_Read]:
        for path in paths:
            artwork = self.first if path == self.paths[0] else self.fitting.read(path)
            for frame in artwork.frames():
                yield _Read(path, artwork, frame)

    def _plan(self, path: Path, artwork: Artwork, before: Plan | None) -> Plan:
        """Choose one filter for this picture and those of its size that follow it."""
        size = artwork.first.size
        if before and self.fitting.size_for(artwork) != before.placement.outer:
            was, now = ("x".join(map(str, sides)) for sides in (before.placement.outer, size))
            raise FileError(path, f"it is {now}, but the frames before it are {was}; give a size")
        frames = (read.frame for read in self._reads(self.paths[self.paths.index(path) :]))
        alike = takewhile(lambda frame: frame.size == size, frames)
        return self.fitting.plan(artwork, _while_readable(islice(alike, 1, _MOST_SAMPLES)))


def checked_fps(fps: Any) -> float:
    if not (isinstance(fps, Real) and SLOWEST_FPS <= float(fps) <= FASTEST_FPS):
        raise UsageError(f"fps must be from {SLOWEST_FPS} to {FASTEST_FPS}, not {fps!r}")
    return float(fps)


def in_natural_order(paths: Iterable[Path]) -> list[Path]:
    """Sort as a person counts: f2 before f10."""

    def words(path: Path) -> list[str | int]:
        parts = re.split(r"([0-9]+)", str(path.with_suffix("") if path.name else path).casefold())
        return [int(part) if place % 2 else part for place, part in enumerate(parts)]

    return sorted(paths, key=lambda path: (words(path), path))


def _while_readable(frames: Iterator[Frame]) -> Iterator[Frame]:
    """Damage is reported when a frame is wanted, not when it is only a sample."""
    try:
        yield from frames
    except FileError:
        return
