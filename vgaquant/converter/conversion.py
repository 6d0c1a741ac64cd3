"""Converting one input: to a still, a clip, or a still for each of its frames."""

from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field, replace
from functools import partial
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from vgaquant.converter import losses
from vgaquant.converter.fitting import Fitted, Fitting
from vgaquant.converter.frame_source import FrameSource, SourceFrame
from vgaquant.converter.indexing import Indexed, Indexing, Original
from vgaquant.converter.losses import Assessment, Fidelity
from vgaquant.converter.options import Options
from vgaquant.converter.outputs import Destination, numbered
from vgaquant.converter.runner import Runner, one_ahead
from vgaquant.copper_picture import CopperPicture
from vgaquant.depth import stored_to_dac6
from vgaquant.errors import FileError
from vgaquant.formats.artwork import Artwork
from vgaquant.formats.clips.writing import Clip, Timed
from vgaquant.formats.disk import STANDARD_STREAM, Content, write_files
from vgaquant.formats.writers import FORMATS, Format
from vgaquant.formats.writers.options import WriteOptions
from vgaquant.formats.writers.tile_map import map_cautions, map_contents
from vgaquant.notes import Note
from vgaquant.palette import Cycle
from vgaquant.picture import IndexedPicture
from vgaquant.pixels import indices_used, pack

SOURCE_FORMATS = ("h", "inc", "asm")


@dataclass(frozen=True, eq=False)
class Result:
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
        height, width = self.picture.indices.shape
        names, facts = " and ".join(map(str, self.paths or [self.source])), [f"{width}x{height}"]
        if self.cells:
            facts = [f"{_counted(self.cells, 'cell')} of {width}x{height // self.cells}"]
        if self.map is not None:
            facts.append("a map of {1}x{0}".format(*self.map.shape))
        if self.seconds is None:
            used, key = indices_used(self.picture.indices), self.picture.transparent
            if isinstance(self.picture, CopperPicture):
                colors = np.unique(pack(self.picture.to_rgb()))
                facts += [
                    _counted(len(colors), "colour"),
                    _counted(len(self.picture.changes), "change"),
                ]
            else:
                facts.append(_counted(len(used), "colour"))
            if key in used:
                facts.append(f"index {key} clear")
        else:
            facts += [_counted(self.frames, "frame"), f"{self.seconds:.2f} s"]
            stills = [path for path in self.paths if path.suffix == self.paths[0].suffix]
            if len(stills) > 1:
                names = f"{stills[0]} to {stills[-1].name}"
        facts.append(self.fidelity if self.psnr is None else f"PSNR {self.psnr:.1f} dB")
        return f"{names}: {', '.join(facts)}"


@dataclass(frozen=True)
class Conversion:
    """Call it with an input. It pickles, so that a batch can send it to other processes.

    Attributes:
        joined: the pictures that the one input stands for, if they make an animation.
        palette_cycles: the ranges that cycle in the palette files.
    """

    options: Options
    destination: Destination
    fitting: Fitting
    indexing: Indexing
    runner: Runner
    joined: tuple[Path, ...] = ()
    palette_cycles: tuple[Cycle, ...] = ()

    def __call__(self, source: Path) -> Result:
        options, frames = self.options, self.frame_source(source)
        if options.each_frame:
            return self._numbered_stills(frames, source)
        is_animation = frames.source_count > 1 or options.fps is not None
        wants_clip = (
            self.format and self.format.encode_clip and not (options.frame or options.cells)
        )
        return (
            self._clip(frames, source)
            if is_animation and wants_clip
            else self._still(frames, source)
        )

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

    def _still(self, frames: FrameSource, source: Path) -> Result:
        number = self.options.frame
        if (frame := next(frames.frames(skip=(number or 1) - 1), None)) is None:
            count = _counted(frames.count(), "frame")
            raise FileError(source, f"there is no frame {number}; it has {count}")
        result = self._cells(frame, source) if self.options.cells else self._whole(frame, source)
        notes, made = [*frame.artwork.notes, *result.notes], result.picture
        picture = self._with_cycles(
            made.without_changes() if isinstance(made, CopperPicture) else made
        )
        if frames.source_count > 1:
            notes.insert(0, _one_frame_of(frames.source_count, number))

        output, map_path = self.destination.path_for(source), self.options.map
        how = self._write_options(source, output, frame.artwork)._replace(cell_count=result.cells)
        notes += self._in_writing(frame.artwork, picture, how, output)
        picture = self._as_shown(picture)
        if isinstance(made, CopperPicture):
            made = replace(made, palette=picture.palette, transparent=picture.transparent)
        else:
            made = picture
        files = self.format.contents(made, output or Path(source.stem), how) if self.format else {}
        if map_path and result.map is not None:
            files[map_path] = map_contents(result.map, result.cells, map_path)
            notes += (
                note.about(map_path) for note in map_cautions(result.map, result.cells, map_path)
            )
        self._write(files.items())
        return replace(result, picture=made, notes=notes, paths=self.paths(source))

    def _whole(self, frame: SourceFrame, source: Path) -> Result:
        with self.runner.watch_still("converting") as progress:
            if self.options.copper:
                indexed = self.indexing.index_copper(frame.fitted, progress)
            else:
                quantizer = partial(Indexing.quantize, progress=progress)
                indexed = self.indexing.index(frame.fitted, quantizer)
        return Result(source, indexed.shown, *self._assess(indexed))

    def _cells(self, frame: SourceFrame, source: Path) -> Result:
        from vgaquant.converter.cells import Sheet

        assert self.options.cells
        sheet = Sheet.cut(frame.fitted, self.options.cells)
        indexed = self.indexing.index(sheet.strip, sheet.quantize)
        if self.options.map:
            strip, tile_map = sheet.mapped(indexed.picture)
        else:
            strip, tile_map = sheet.every_cell(indexed.picture), None
        count = len(strip.indices) // sheet.cell_height
        return Result(source, strip, *self._assess(indexed), cells=count, map=tile_map)

    def _clip(self, frames: FrameSource, source: Path) -> Result:
        assert self.format
        assert self.format.encode_clip
        run = _ClipRun(self._with_own_key(frames), frames, source)
        clip = Clip(frames.known_count, frames.first.plays if not self.joined else 0)
        parts = self.format.encode_clip(one_ahead(run.frames()), clip)
        self._write([(self.destination.path_for(source) or source, parts)])
        result = run.result(self.paths(source), clip.notes)
        return replace(result, frames=clip.frames, seconds=clip.seconds)

    def _numbered_stills(self, frames: FrameSource, source: Path) -> Result:
        conversion, count = self._with_own_key(frames)._on_one_palette(frames)
        run = _ClipRun(conversion, frames, source)
        outputs = numbered(self.destination.path_for(source) or source, count)

        def files() -> Iterator[tuple[Path, bytes]]:
            for output, (picture, _) in zip(outputs, run.frames(), strict=True):
                if self.format:
                    how = self._write_options(source, output, frames.first)
                    yield from self.format.contents(self._as_shown(picture), output, how).items()

        self._write(files())
        return run.result(self.paths(source, count))

    def _with_own_key(self, frames: FrameSource) -> "Conversion":
        """The first frame's key is kept in all of them, also in those that are quantized."""
        if (palette := frames.first.palette) is None or palette.transparent is None:
            return self
        indexing = self.indexing.with_own_key(self.fitting.first_frame(frames.first))
        if indexing is self.indexing:
            return self
        return replace(self, fitting=replace(self.fitting, alpha=True), indexing=indexing)

    def _on_one_palette(self, frames: FrameSource) -> tuple["Conversion", int]:
        """Return a conversion that gives every frame the same palette, and how many there are."""
        from vgaquant.converter.sharing import on_palette, palette_of_frames

        indexing, count = self.indexing, 0
        frames = frames.fitted_by(self.fitting)

        def counted() -> Iterator[Fitted]:
            nonlocal count
            count = 0
            for frame in frames.frames(partial(self.runner.watch_frames, "counting colours")):
                count += 1
                yield frame.fitted

        first = indexing.preserved(self.fitting.first_frame(frames.first))
        if first and all(
            art and np.array_equal(art.picture.palette, first.picture.palette)
            for art in map(indexing.preserved, counted())
        ):
            return self, count
        stream = counted()
        if indexing.palette is None:
            originals = (fitted.to_quantize(indexing.transparent) for fitted in stream)
            indexing = on_palette(indexing, palette_of_frames(originals, indexing))
        for _ in stream:  # a given or fixed palette has looked at no frame
            pass
        return replace(self, indexing=indexing), count

    def _assess(self, indexed: Indexed) -> Assessment:
        assessment = losses.assess(indexed, self.indexing)
        assessment.notes.extend(
            losses.in_cycling(indexed, self.palette_cycles + self.options.cycle)
        )
        return assessment

    def _with_cycles(self, picture: IndexedPicture) -> IndexedPicture:
        """An added range takes the place of one over the same entries."""
        if not (added := self.options.cycle):
            return picture
        spans = {cycle.entries for cycle in added}
        own = [cycle for cycle in picture.cycles if cycle.entries not in spans]
        return replace(picture, cycles=(*own, *added))

    def _as_shown(self, picture: IndexedPicture) -> IndexedPicture:
        """Where a format shows the picture, its clear pixels show the background."""
        background, key = self.fitting.background, picture.transparent
        if key is None or not (background and self.format and self.format.shows_clear_pixels):
            return picture
        palette = picture.palette_dac6
        palette[key] = stored_to_dac6(background)
        return IndexedPicture(picture.indices, palette)

    def _write_options(self, source: Path, output: Path | None, artwork: Artwork) -> WriteOptions:
        name = (output if output and output != STANDARD_STREAM else source).stem
        aspect = self.fitting.pixel_aspect
        if aspect is None and self.fitting.size_for(artwork) == artwork.first.size:
            aspect = artwork.pixel_aspect
        return WriteOptions(
            name,
            4 if self.options.entries <= 16 else 8,
            aspect,
            layout=self.options.layout or "rows",
            has_palette=not self.options.no_palette,
            mode=self.options.mode,
        )

    def _in_writing(
        self, artwork: Artwork, picture: IndexedPicture, how: WriteOptions, output: Path | None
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
        if format.has_side_palette and how.has_palette and output == STANDARD_STREAM:
            yield Note("pixels-only", "only the pixels go to standard output")
        yield from format.cautions(picture, how)

    def _write(self, files: Iterable[tuple[Path, Content]]) -> None:
        if self.destination.path is not None:
            write_files(files)
            return
        for _, content in files:  # encoded all the same, for the notes and the errors
            for _ in [content] if isinstance(content, bytes) else content:
                pass


class _ClipRun:
    """One pass through the frames of a clip, and what there is to say of it afterwards."""

    def __init__(self, conversion: Conversion, frames: FrameSource, source: Path) -> None:
        from vgaquant.animation import Steady  # only clips need it

        self._conversion, self._source = conversion, source
        self._frames = frames.fitted_by(conversion.fitting)
        self._steady = Steady(**conversion.indexing.arguments)
        self._first: IndexedPicture | None = None
        self._count, self._seconds = 0, 0.0
        self._fidelities: set[Fidelity] = set()
        self._notes: dict[str, Note] = {}
        self._frames_noted: Counter[str] = Counter()

    def frames(self) -> Iterator[Timed]:
        conversion, last = self._conversion, None
        output = conversion.destination.path_for(self._source)
        watch = partial(conversion.runner.watch_frames, "converting")
        for frame in one_ahead(self._frames.frames(watch)):
            if frame is not last:
                indexed = conversion.indexing.index(frame.fitted, self._quantize)
                notes, fidelity, _ = conversion._assess(indexed)
                last, picture = frame, conversion._with_cycles(indexed.picture)
                how = conversion._write_options(self._source, output, frame.artwork)
                notes += frame.artwork.notes
                notes += conversion._in_writing(frame.artwork, picture, how, output)
                self._fidelities.add(fidelity)
            self._notes = {note.text: note for note in notes} | self._notes
            self._frames_noted.update({note.text for note in notes})
            self._first = self._first or picture
            self._count, self._seconds = self._count + 1, self._seconds + frame.seconds
            yield picture, frame.seconds

    def result(self, paths: list[Path], more_notes: Iterable[Note] = ()) -> Result:
        """That no pixel is clear is said only if it is so in every frame."""
        assert self._first is not None
        notes = [
            note
            for text, note in self._notes.items()
            if note.kind not in (losses.KEY_UNUSED.kind, losses.NOTHING_CLEAR)
            or self._frames_noted[text] == self._count
        ]
        return Result(
            self._source,
            self._conversion._as_shown(self._first),
            [*notes, *more_notes],
            Fidelity.of_all(self._fidelities),
            paths=paths,
            frames=self._count,
            seconds=self._seconds,
        )

    def _quantize(self, indexing: Indexing, original: Original) -> IndexedPicture:
        """A GIF's frames need not agree on their key, which is the one option that can vary."""
        return self._steady(original, indexing.transparent)


def _one_frame_of(count: int, number: int | None) -> Note:
    if number is None:
        text = "only the first frame is taken"
        return Note("first-frame-only", text, "{frames} frames", frames=count)
    text = "only frame {frame} is taken"
    return Note("one-frame-only", text, "{frames} frames", frame=number, frames=count)


def _counted(count: int, noun: str) -> str:
    return f"{count} {noun}" if count == 1 else f"{count} {noun}s"
