"""Converting all frames of an input, one at a time: to a clip, or to numbered stills."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from pathlib import Path

import numpy as np

from vgaquant.animation import Steady
from vgaquant.converter import losses
from vgaquant.converter.conversion import Conversion, ConversionResult
from vgaquant.converter.fitting import Fitted
from vgaquant.converter.frame_source import FrameSource, SourceFrame
from vgaquant.converter.indexing import Indexing, Original
from vgaquant.converter.losses import Fidelity
from vgaquant.converter.outputs import numbered
from vgaquant.converter.runner import one_ahead
from vgaquant.formats.clips.writing import Clip
from vgaquant.notes import Note
from vgaquant.picture import IndexedPicture

_ONLY_IF_ALWAYS = (losses.KEY_UNUSED.kind, losses.NOTHING_CLEAR)


def convert_clip(conversion: Conversion, frames: FrameSource, source: Path) -> ConversionResult:
    encode = conversion.format and conversion.format.encode_clip
    assert encode
    run = _Run(*_with_own_key(conversion, frames), source)
    clip = Clip(frames.known_count, 0 if conversion.joined else frames.first.plays)
    timed = ((picture, frame.seconds) for frame, picture in run.pictures())
    output = conversion.destination.path_for(source) or source
    conversion.write([(output, encode(one_ahead(timed), clip))])
    result = run.result(conversion.paths(source))
    return replace(
        result, notes=result.notes + clip.notes, frames=clip.frames, seconds=clip.seconds
    )


def convert_each_frame(
    conversion: Conversion, frames: FrameSource, source: Path
) -> ConversionResult:
    conversion, frames = _with_own_key(conversion, frames)
    indexing, count = _on_one_palette(conversion, frames)
    run, format = _Run(replace(conversion, indexing=indexing), frames, source), conversion.format
    outputs = numbered(conversion.destination.path_for(source) or source, count)

    def files() -> Iterator[tuple[Path, bytes]]:
        for output, (frame, picture) in zip(outputs, run.pictures(), strict=True):
            if format:
                how = conversion.write_options(frame, output, source)
                yield from format.contents(conversion.as_shown(picture), output, how).items()

    conversion.write(files())
    return run.result(conversion.paths(source, count))


def _with_own_key(conversion: Conversion, frames: FrameSource) -> tuple[Conversion, FrameSource]:
    """The first frame's key is kept in all of them, also in those that are quantized."""
    indexing = conversion.indexing.with_own_key(frames.first.first)
    if indexing is conversion.indexing:
        return conversion, frames
    fitting = replace(conversion.fitting, alpha=True)
    return replace(conversion, fitting=fitting, indexing=indexing), replace(frames, fitting=fitting)


def _on_one_palette(conversion: Conversion, frames: FrameSource) -> tuple[Indexing, int]:
    """Return the options that give every frame the same palette, and how many frames there are."""
    indexing, count = conversion.indexing, 0

    def counted() -> Iterator[Fitted]:
        nonlocal count
        count = 0
        for frame in frames.frames(partial(conversion.runner.watch_frames, "counting colours")):
            count += 1
            yield frame.fitted

    first = indexing.preserved(frames.fitting.first_frame(frames.first))
    if first and all(
        art and np.array_equal(art.picture.palette, first.picture.palette)
        for art in map(indexing.preserved, counted())
    ):
        return indexing, count
    stream = counted()
    if indexing.palette is None:
        originals = (fitted.to_quantize(indexing.transparent) for fitted in stream)
        indexing = indexing.mapping_to(indexing.palette_for(originals))
    for _ in stream:  # a given or fixed palette has looked at no frame
        pass
    return indexing, count


class _Run:
    """One pass through the frames, and what there is to say of it afterwards."""

    def __init__(self, conversion: Conversion, frames: FrameSource, source: Path) -> None:
        self._conversion, self._frames, self._source = conversion, frames, source
        self._steady = Steady(**conversion.indexing.arguments)
        self._first: IndexedPicture | None = None
        self._count, self._seconds = 0, 0.0
        self._fidelities: set[Fidelity] = set()
        self._notes: dict[str, Note] = {}
        self._frames_noted: Counter[str] = Counter()

    def pictures(self) -> Iterator[tuple[SourceFrame, IndexedPicture]]:
        watch, last = partial(self._conversion.runner.watch_frames, "converting"), None
        for frame in one_ahead(self._frames.frames(watch)):
            if frame is not last:
                last, (picture, notes) = frame, self._convert(frame)
            self._notes = {note.text: note for note in notes} | self._notes
            self._frames_noted.update({note.text for note in notes})
            self._first = self._first or picture
            self._count, self._seconds = self._count + 1, self._seconds + frame.seconds
            yield frame, picture

    def result(self, paths: list[Path]) -> ConversionResult:
        assert self._first is not None
        notes = [
            note
            for text, note in self._notes.items()
            if note.kind not in _ONLY_IF_ALWAYS or self._frames_noted[text] == self._count
        ]
        picture = self._conversion.as_shown(self._first)
        fidelity = Fidelity.of_all(self._fidelities)
        return ConversionResult(
            self._source, picture, notes, fidelity, None, paths, self._count, self._seconds
        )

    def _convert(self, frame: SourceFrame) -> tuple[IndexedPicture, list[Note]]:
        conversion, source = self._conversion, self._source
        indexed = conversion.indexing.index(frame.fitted, self._quantize)
        notes, fidelity, _ = conversion.assess(indexed)
        self._fidelities.add(fidelity)
        picture = conversion.with_cycles(indexed.picture)
        how = conversion.write_options(frame, conversion.destination.path_for(source), source)
        in_writing = conversion.lost_in_writing(frame.artwork, picture, how)
        return picture, [*notes, *frame.artwork.notes, *in_writing]

    def _quantize(self, indexing: Indexing, original: Original) -> IndexedPicture:
        """A GIF's frames need not agree on their key, which is the one option that can vary."""
        return self._steady(original, indexing.transparent)
