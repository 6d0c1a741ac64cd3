"""From the inputs and options that a user names to results: `convert` and `convert_all`."""

import os
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

from vgaquant.converter.conversion import Conversion, ConversionResult
from vgaquant.converter.frame_source import in_natural_order
from vgaquant.converter.indexing import Clear
from vgaquant.converter.options import Options
from vgaquant.converter.outputs import Destination, refuse_overwriting
from vgaquant.converter.preparation import palette_files, prepare
from vgaquant.converter.runner import JobRunner
from vgaquant.converter.stills import convert_still
from vgaquant.errors import FileError, OptionError, UsageError
from vgaquant.formats.disk import STANDARD_STREAM, PathLike, as_path, blaming
from vgaquant.formats.paths import find_pictures
from vgaquant.formats.pixel_aspect import MODE_13H
from vgaquant.formats.source_code import LANGUAGES, significant_name
from vgaquant.formats.writers import FORMATS
from vgaquant.notes import Note
from vgaquant.palette import Palette

Inputs = PathLike | Iterable[PathLike]
"""Files, folders and wildcards."""


def convert(source: Inputs, output: PathLike | None = None, **options: Any) -> ConversionResult:
    """Do what `vgaquant convert` does for a still or a clip. With no `output`, write nothing.

    Each option is named after a flag, and takes its text or a Python value: `cells="16x24"` or
    `cells=(16, 24)`. With `fps`, `source` may be many pictures, which make one clip.
    """
    batch = ConversionBatch(source, output, Options.of("convert", options))
    if len(batch.sources) > 1:
        count = len(batch.sources)
        raise UsageError(f"convert takes one input, not {count}; convert_all takes several")
    return next(batch.results())


def convert_all(
    sources: Inputs, folder: PathLike | None = None, **options: Any
) -> list[ConversionResult]:
    """Like `convert` for each input. `shared_palette=True` puts them all on one palette.

    Names that clash are refused before anything is written. A bad file raises its error.
    """
    return list(ConversionBatch(sources, folder, Options.of("convert_all", options)).results())


def names_of(inputs: Inputs) -> list[str]:
    is_many = isinstance(inputs, Iterable) and not isinstance(inputs, str | bytes)
    paths: list[Any] = list(inputs) if is_many else [inputs]  # type: ignore[arg-type]
    if not paths:
        raise UsageError("at least one file is needed")
    # A name stays as it was typed: a Path would drop the "./" before a file named "-".
    return [os.fspath(path) for path in paths if as_path(path)]


class ConversionBatch:
    """Inputs and what is asked for them. Making one checks all that can be checked beforehand.

    Attributes:
        sources: one for each result to come.
    """

    def __init__(
        self,
        inputs: Inputs,
        output: PathLike | None,
        options: Options,
        runner: JobRunner = JobRunner(),  # noqa: B008
    ) -> None:
        names = names_of(inputs)
        self.destination = destination = Destination.of(names, output, options.format)
        _check_against_format(options, destination)
        fitting, indexing, self._notes = prepare(options)
        indexing = replace(indexing, clear=_clear_pixels(options, destination.format))
        if options.shared_palette and indexing.clear is Clear.MASKED and not fitting.alpha:
            fitting, indexing = replace(fitting, alpha=True), replace(indexing, transparent=0)
        given = indexing.palette or indexing.locked
        self._conversion = Conversion(
            options,
            destination,
            fitting,
            indexing,
            runner,
            palette_cycles=given.cycles if isinstance(given, Palette) else (),
        )
        wants_videos = destination.format in ("flc", "fli")
        self._files = find_pictures(names, runner.fail, options.raw_size, videos=wants_videos)
        self.sources = self._files
        if self._joins():
            joined = tuple(in_natural_order(self._files))
            self._conversion = replace(self._conversion, joined=joined)
            self.sources = [_name_of_sequence(names[0], joined)]
        outputs = {source: self._paths(source) for source in self.sources}
        refuse_overwriting([*self._files, *palette_files(options)], outputs, options.raw_size)

    def results(self) -> Iterator[ConversionResult]:
        conversion, sources, destination = self._conversion, self.sources, self.destination
        if conversion.options.shared_palette:
            from vgaquant.converter.sharing import share_palette

            indexing, runner = conversion.indexing, conversion.runner
            shared = share_palette(self._files, conversion.fitting, indexing, runner)
            if shared.palette is None:
                return
            conversion = replace(conversion, indexing=indexing.mapping_to(shared.palette))
            sources = sources if conversion.joined else list(shared.notes)
        if conversion.joined and conversion.runner.failures:
            return  # an animation with frames missing is not what was asked for
        if destination.is_folder and destination.path and sources:
            with blaming(destination.path):
                destination.path.mkdir(parents=True, exist_ok=True)
        outputs = [path for path in map(destination.path_for, sources) if path]
        c_names = Counter(significant_name(path.stem) for path in outputs)
        job = partial(_convert_one, conversion)
        for source, result in conversion.runner.each(job, sources, "converting"):
            result.notes[:0] = self._notes
            if output := destination.path_for(source):
                result.notes.extend(self._about_name(output, c_names))
            yield result

    def _joins(self) -> bool:
        """Whether the inputs make one animation. Clips that go to a folder stay apart."""
        options, format = self._conversion.options, self._conversion.format
        output, is_folder, _ = self.destination
        if len(self._files) < 2:
            return False
        if options.fps:
            return not ((is_folder or not output) and self._begin_with_a_clip())
        if output and not is_folder and (options.each_frame or (format and format.encode_clip)):
            raise OptionError(
                "{count} inputs would be written to {path}; "
                "{fps} makes them one animation, and a folder keeps them apart",
                count=len(self._files),
                path=output,
            )
        return False

    def _begin_with_a_clip(self) -> bool:
        for path in self._files:
            with suppress(FileError), self._conversion.runner.reading():  # it is reported later
                return self._conversion.fitting.read(path).count > 1
        return True

    def _paths(self, source: Path) -> list[Path]:
        conversion, count = self._conversion, 0
        if conversion.options.each_frame:
            if any(path.is_fifo() for path in conversion.joined or [source]):  # it can be read once
                return conversion.paths(source, 1)
            count = 1
            with suppress(FileError), conversion.runner.reading():  # it is reported later
                count = conversion.frame_source(source).count()
        return conversion.paths(source, count)

    def _about_name(self, output: Path, c_names: Counter[str]) -> Iterator[Note]:
        format, extension = self.destination.format, output.suffix[1:].lower()
        if format == "h" and c_names[significant_name(output.stem)] > 1:
            text = "their C names do not differ within 31 characters, so no program can use both"
            yield Note("same-c-names", text).about(output)
        if extension in LANGUAGES and format not in LANGUAGES:
            text = "it holds binary {format} data, though its extension is that of source code"
            yield Note("binary-in-source", text, format=format).about(output)


def _convert_one(conversion: Conversion, source: Path) -> ConversionResult:
    options, format, frames = conversion.options, conversion.format, conversion.frame_source(source)
    may_be_clip = format and format.encode_clip and not (options.frame or options.cells)
    if not (options.each_frame or (may_be_clip and (options.fps or frames.source_count > 1))):
        return convert_still(conversion, frames, source)
    from vgaquant.converter import clips  # a still has no need of the steady quantizer

    convert = clips.convert_each_frame if options.each_frame else clips.convert_clip
    return convert(conversion, frames, source)


def _check_against_format(options: Options, destination: Destination) -> None:
    name, screen = destination.format, options.screen
    if options.each_frame and destination.path == STANDARD_STREAM:
        raise OptionError("{each_frame} writes many files, so it needs a name or a folder for them")
    if name is None:
        return
    format = FORMATS[name]
    if options.copper:
        format.check_holds_changes(destination.path or Path(name))
    if options.cycle and not format.holds_cycles:
        raise OptionError("{cycle} needs the format lbm, as {name} holds no ranges", name=name)
    if name == "planar" and options.layout not in (None, "planes"):
        raise OptionError("the format planar is raw in planes; another {layout} needs raw")
    if (options.layout or options.no_palette) and not (format.has_layouts or name == "planar"):
        option = "{layout}" if options.layout else "{no_palette}"
        raise OptionError(f"{option} needs the format raw, h or inc; {name} has its own layout")
    if screen is None:
        return
    if name == "com" and (screen.size != MODE_13H or screen.colors < 16):
        asked = "{}x{} in {} colours".format(*screen.size, screen.colors)
        raise UsageError(f"a .com holds at most 64 KB and shows mode 13h or 0dh, not {asked}")
    if name == "exe" and screen.colors < 16:
        raise UsageError(
            f"an .exe shows the modes of 16 and 256 colours, not one of {screen.colors}"
        )
    if (name == "planar" or options.layout == "planes") and screen.colors < 16:
        raise UsageError(f"planar is four planes, which a mode of {screen.colors} colours has not")


def _clear_pixels(options: Options, name: str | None) -> Clear:
    if options.background is not None:
        return Clear.FLATTENED
    if options.layout in ("runs", "bits"):
        return Clear.MASKED
    if name is None or FORMATS[name].marks_transparency:
        return Clear.MARKED
    is_only_shown = FORMATS[name].shows_clear_pixels or FORMATS[name].encode_clip
    return Clear.FLATTENED if is_only_shown else Clear.UNMARKED


def _name_of_sequence(first_name: str, pictures: Sequence[Path]) -> Path:
    """A folder of frames goes by its own name, and other frames by the first one's."""
    folder = Path(first_name)
    return (folder if folder.name else folder.resolve()) if folder.is_dir() else pictures[0]
