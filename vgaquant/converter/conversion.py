"""What stills and clips share: all that is settled before an input is read, and the result."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field, replace
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from vgaquant.converter import losses
from vgaquant.converter.fitting import Fitting
from vgaquant.converter.frame_source import FrameSource, SourceFrame
from vgaquant.converter.indexing import Indexed, Indexing
from vgaquant.converter.losses import Assessment, Fidelity
from vgaquant.converter.options import Options
from vgaquant.converter.outputs import Destination, numbered
from vgaquant.converter.runner import JobRunner
from vgaquant.copper_picture import CopperPicture
from vgaquant.depth import stored_to_dac6
from vgaquant.formats.artwork import Artwork
from vgaquant.formats.disk import STANDARD_STREAM, Content, write_files
from vgaquant.formats.writers import FORMATS, Format
from vgaquant.formats.writers.options import WriteOptions
from vgaquant.notes import Note
from vgaquant.palette import Cycle
from vgaquant.picture import IndexedPicture
from vgaquant.pixels import indices_used, pack


@dataclass(frozen=True, eq=False)
class ConversionResult:
    """What became of one input. `str(result)` is the command's last line.

    Attributes:
        picture: as it is written; of a clip, the first frame.
        notes: what was dropped or guessed.
        psnr: in decibels, of a still that was quantized with some error.
        paths: the files that were written.
        frames: how many were written.
        seconds: how long they last, or None for a still.
        cells: how many the picture is a strip of, or 0.
        map: (rows, columns): the cell at each place of the sheet, if a map was asked for.
    """

    source: Path
    picture: IndexedPicture | CopperPicture
    notes: list[Note]
    fidelity: Fidelity
    psnr: float | None = None
    paths: list[Path] = field(default_factory=list)
    frames: int = 1
    seconds: float | None = None
    cells: int = 0
    map: NDArray[np.intp] | None = None

    def __str__(self) -> str:
        quality = self.fidelity if self.psnr is None else f"PSNR {self.psnr:.1f} dB"
        return f"{self._names()}: {', '.join([*self._facts(), quality])}"

    def _names(self) -> str:
        *others, last = self.paths or [self.source]
        stills = [path for path in self.paths if path.suffix == self.paths[0].suffix]
        if self.seconds is not None and len(stills) > 1:
            return f"{stills[0]} to {stills[-1].name}"
        return f"{', '.join(map(str, others))} and {last}" if others else str(last)

    def _facts(self) -> Iterator[str]:
        picture = self.picture
        height, width = picture.indices.shape
        if self.cells:
            yield f"{counted(self.cells, 'cell')} of {width}x{height // self.cells}"
        else:
            yield f"{width}x{height}"
        if self.map is not None:
            yield "a map of {1}x{0}".format(*self.map.shape)
        if self.seconds is not None:
            yield f"{counted(self.frames, 'frame')}, {self.seconds:.2f} s"
            return
        used = indices_used(picture.indices)
        if isinstance(picture, CopperPicture):
            yield counted(len(np.unique(pack(picture.to_rgb()))), "colour")
            yield counted(len(picture.changes), "change")
        else:
            yield counted(len(used), "colour")
        if picture.transparent in used:
            yield f"index {picture.transparent} clear"


@dataclass(frozen=True, eq=False, repr=False)
class Conversion:
    """The options, made ready. It pickles, so that a batch can send it to other processes.

    Attributes:
        joined: the pictures that the one input stands for, if they make an animation.
        palette_cycles: the ranges that cycle in the palette files.
    """

    options: Options
    destination: Destination
    fitting: Fitting
    indexing: Indexing
    runner: JobRunner
    joined: tuple[Path, ...] = ()
    palette_cycles: tuple[Cycle, ...] = ()

    @property
    def format(self) -> Format | None:
        return FORMATS[self.destination.format] if self.destination.format else None

    def frame_source(self, source: Path) -> FrameSource:
        return FrameSource(self.joined or [source], self.fitting, self.options.fps)

    def paths(self, source: Path, frame_count: int = 0) -> list[Path]:
        """Return every file that an input makes: one picture, or else so many numbered ones."""
        if not (self.format and (output := self.destination.path_for(source))):
            return []
        outputs = numbered(output, frame_count) if frame_count else [output]
        sides = not self.options.no_palette, self.options.copper
        paths = [path for output in outputs for path in self.format.paths(output, *sides)]
        return [*paths, self.options.map] if self.options.map else paths

    def assess(self, indexed: Indexed) -> Assessment:
        assessment = losses.assess(indexed, self.indexing)
        cycles = (*self.palette_cycles, *self.options.cycle, *indexed.picture.cycles)
        assessment.notes.extend(losses.in_cycling(indexed, cycles))
        return assessment

    def with_cycles(self, picture: IndexedPicture) -> IndexedPicture:
        """An added range takes the place of one over the same entries."""
        if not (added := self.options.cycle):
            return picture
        spans = {cycle.entries for cycle in added}
        own = [cycle for cycle in picture.cycles if cycle.entries not in spans]
        return replace(picture, cycles=(*own, *added))

    def as_shown(self, picture: IndexedPicture) -> IndexedPicture:
        """Where a format shows the picture, its clear pixels show the background."""
        background, key = self.fitting.background, picture.transparent
        if key is None or not (background and self.format and self.format.shows_clear_pixels):
            return picture
        palette = picture.palette_dac6
        palette[key] = stored_to_dac6(background)
        return IndexedPicture(picture.indices, palette)

    def write_options(self, frame: SourceFrame, output: Path | None, source: Path) -> WriteOptions:
        name = (output if output and output != STANDARD_STREAM else source).stem
        aspect = self.fitting.pixel_aspect
        if aspect is None and not frame.fitted.is_resized:
            aspect = frame.artwork.pixel_aspect
        return WriteOptions(
            name,
            4 if self.options.entries <= 16 else 8,
            aspect,
            layout=self.options.layout or "rows",
            has_palette=not self.options.no_palette,
            mode=self.options.mode,
        )

    def lost_in_writing(
        self, artwork: Artwork, picture: IndexedPicture, how: WriteOptions
    ) -> Iterator[Note]:
        format, entries = self.format, 1 << how.bits
        moving = {cycle.entries for cycle in artwork.cycles if cycle.moves}
        if moving and format and not format.holds_cycles:
            yield Note("cycles-not-held", "its cycling ranges are dropped")
        elif moving - {cycle.entries for cycle in picture.cycles if cycle.last < entries}:
            yield losses.CYCLES_LOST
        if not format:
            return
        if picture.palette[entries:].any() and how.has_palette:
            text = "entries past 15 are dropped from the palette, as the mode has 16 colours"
            yield Note("palette-cut", text)
        if format.has_side_palette and how.has_palette and self.destination.path == STANDARD_STREAM:
            yield Note("pixels-only", "only the pixels go to standard output")
        yield from format.cautions(picture, how)

    def write(self, files: Iterable[tuple[Path, Content]]) -> None:
        if self.destination.path is not None:
            write_files(files)
            return
        for _, content in files:  # encoded all the same, for the notes and the errors
            for _ in [content] if isinstance(content, bytes) else content:
                pass


def counted(count: int, noun: str) -> str:
    return f"{count} {noun}" if count == 1 else f"{count} {noun}s"
