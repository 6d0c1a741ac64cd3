"""The harness: runs a scene on a card, one frame for each `yield`."""

import inspect
import sys
import traceback
from collections.abc import Callable, Iterator, Sequence
from pathlib import Path
from types import ModuleType
from typing import NamedTuple, Protocol, TypeAlias

from vgaquant.checks import whole_number
from vgaquant.demo.capture import Capture
from vgaquant.demo.port_log import PortLog
from vgaquant.demo.stage import Stage
from vgaquant.demo.stepping import SteppedCard
from vgaquant.errors import FileError, VgaquantError
from vgaquant.formats.disk import PathLike, as_path, blaming
from vgaquant.vga import VGA

Scene: TypeAlias = Callable[..., Iterator[object] | None]

_ENDED = object()
_SCENE_MODULE = "vgaquant_scene"


class Keystroke(NamedTuple):
    """A key going down or up. Scenes know it by its name, and DOS programs by its scan code."""

    name: str
    code: int | None = None
    is_down: bool = True


class MouseMotion(NamedTuple):
    """In mickeys."""

    right: int
    down: int


class MouseButton(NamedTuple):
    name: str
    is_down: bool


Input: TypeAlias = Keystroke | MouseMotion | MouseButton


class Harness(Protocol):
    """Whatever drives the card a frame at a time: a scene, or a DOS program."""

    ended: bool
    log: PortLog

    def advance(self, inputs: Sequence[Input] = (), is_seen: bool = True) -> None: ...

    def capture(self, is_mid_frame: bool = False) -> Capture: ...


class SceneHarness:
    def __init__(self, scene: Scene, vga: VGA, stage: Stage) -> None:
        self.vga, self.stage = vga, stage
        self.ended = False
        self.log = vga.log if isinstance(vga, SteppedCard) else PortLog(vga)
        stage.caption = (inspect.getdoc(scene) or "").partition("\n")[0]
        self._takes_stage = len(inspect.signature(scene).parameters) > 1
        self._steps = _steps_of(scene, (vga, stage) if self._takes_stage else (vga,))

    def advance(self, inputs: Sequence[Input] = (), is_seen: bool = True) -> None:
        """Run the scene to its next `yield`, and then the beam to the end of the frame."""
        keys = [key for key in inputs if isinstance(key, Keystroke)]
        self.stage.keys = tuple(key.name for key in keys if key.is_down)
        self.stage.is_seen = is_seen
        frames_before, had_ended = self.vga.frames_drawn, self.ended
        self.ended = next(self._steps, _ENDED) is _ENDED
        # A scene that has timed a frame of its own must not lose it to another wait.
        if self.vga.frames_drawn == frames_before or not self.vga.in_vertical_blank:
            self.vga.wait_retrace()
        if self.ended and not had_ended:  # the last frame stays, so it must be a whole one
            self.vga.wait_retrace()

    def capture(self, is_mid_frame: bool = False) -> Capture:
        return Capture(
            self.vga,
            self.stage,
            writes=self.log.latest(),
            is_mid_frame=is_mid_frame,
            reads_keys=self._takes_stage,
        )


def _steps_of(scene: Scene, arguments: tuple[object, ...]) -> Iterator[object]:
    """A scene that is no generator does all its work in the first step."""
    yield from scene(*arguments) or ()


def run_scene(
    scene: Scene | PathLike,
    frames: int = 1,
    *,
    vga: VGA | None = None,
    pictures: Sequence[PathLike] = (),
) -> VGA:
    """Run a scene, or the one in a file, for so many frames with no window. Returns the card.

    Nothing depends on the host's clock, so the same scene always gives the same frames.
    """
    stage = Stage([as_path(path) for path in pictures]) if pictures else Stage()
    harness = SceneHarness(
        scene if callable(scene) else load_scene(as_path(scene)), vga or VGA(), stage
    )
    for _ in range(whole_number("frames", frames, 1, sys.maxsize)):
        harness.advance()
    return harness.vga


def load_scene(path: Path) -> Scene:
    """Run a file, and return its function `scene`, or else its only generator function."""
    with blaming(path):
        source = path.read_bytes()
    module = sys.modules[_SCENE_MODULE] = ModuleType(_SCENE_MODULE)
    module.__file__ = str(path)
    if (folder := str(path.resolve().parent)) not in sys.path:
        sys.path.append(folder)  # as for any script, the files beside it can be imported
    exec(compile(source, str(path), "exec"), module.__dict__)

    generators = [
        value
        for value in vars(module).values()
        if inspect.isgeneratorfunction(value) and value.__module__ == _SCENE_MODULE
    ]
    scene = getattr(module, "scene", generators[0] if len(generators) == 1 else None)
    if not callable(scene):
        raise FileError(path, "it needs a generator function `scene(vga)`")
    return scene


def one_line_error(error: BaseException, file: Path | None) -> VgaquantError:
    """Put what a scene raised into one line, with its place if the scene is the user's `file`."""
    if isinstance(error, FileError) or (isinstance(error, VgaquantError) and not file):
        return error
    cause = f"{type(error).__name__}: {error.msg if isinstance(error, SyntaxError) else error}"
    if file is None:
        return VgaquantError(cause)
    frames = traceback.extract_tb(error.__traceback__)
    lines = [frame.lineno for frame in frames if frame.filename == str(file)]
    if isinstance(error, SyntaxError) and not lines:
        lines = [error.lineno]
    beside = [frame for frame in frames if Path(frame.filename).parent == file.resolve().parent]
    if beside and (module := Path(beside[-1].filename).name) != file.name:
        cause = f"in {module}, line {beside[-1].lineno}: {cause}"
    return FileError(file, f"line {lines[-1]}: {cause}" if lines else cause)
