"""What there is to show (pictures, scenes, a DOS program), and which of it is playing."""

import time
from collections import deque
from collections.abc import Sequence
from concurrent.futures import Future
from dataclasses import replace
from functools import partial
from pathlib import Path

from vgaquant.demo.capture import Capture
from vgaquant.demo.harness import Harness, Input, Scene, SceneHarness, load_scene
from vgaquant.demo.program import Program, ProgramHarness
from vgaquant.demo.scenes import PICTURE, SCENES, copper
from vgaquant.demo.settings import Settings
from vgaquant.demo.stage import Stage, bundled_pictures
from vgaquant.demo.stepping import SteppedCard, Stepper, Unit
from vgaquant.demo.worker import SceneRequest, Worker
from vgaquant.driver import set_mode
from vgaquant.errors import UsageError, VgaquantError
from vgaquant.vga import VGA

PROGRAM = "dos"
BUILT_IN = (*SCENES, PROGRAM)
SPEEDS = (1 / 256, 1 / 64, 1 / 16, 1 / 4, 1 / 2, 1, 2, 4, 8)

_FASTEST_BY_LINES = 1 / 16  # up to this speed, the beam is seen on its way down
_OWN_SCENES_PLACE = 9
_TOUR_FRAMES = 14 * 70
_LONGER_IN_TOUR = {"cut": 2}
_BUSY_SECONDS = 0.15
_CLOSING_SECONDS = 1


class Playlist:
    """Attributes, but for `logs_writes`, are for reading: change them through the methods.

    Given a `program`, it starts with that.
    """

    def __init__(
        self,
        pictures: Sequence[Path] = (),
        settings: Settings | None = None,
        scene: str | None = None,
        program: Program | None = None,
        *,
        tour: bool = False,
    ) -> None:
        self.pictures = list(pictures or bundled_pictures())
        self.picture_number = 0
        self.settings = settings or Settings()
        self.program = program
        self.scene_file: Path | None = None
        self.scene = scene or (BUILT_IN[1] if tour else PROGRAM if program else PICTURE)
        if self.scene not in BUILT_IN:
            if tour or not self.scene.lower().endswith(".py"):
                names = ", ".join(BUILT_IN)
                takes = f"with --tour takes {names}" if tour else f"takes a .py file or {names}"
                raise UsageError(f"--scene {takes}, not {scene!r}")
            self.scene_file = Path(self.scene)
            self.scene = str(self.scene_file)
        self.touring, self.paused = tour, False
        self.speed: float = 1
        self.logs_writes = False
        self.frames_played = 0
        self.capture = Capture(VGA(), Stage(()))
        self.error: VgaquantError | None = None
        self._inputs: list[Input] = []
        self._steps = deque[Unit]()
        self._start()

    @property
    def scenes(self) -> list[str]:
        own = [str(self.scene_file)] if self.scene_file else []
        return [*BUILT_IN[:_OWN_SCENES_PLACE], *own, *BUILT_IN[_OWN_SCENES_PLACE:]]

    @property
    def picture(self) -> Path:
        return self.pictures[self.picture_number]

    @property
    def settings_in_use(self) -> Settings:
        """The settings with the mode that the picture has opened in, once that is known."""
        is_known = self.scene == PICTURE and self._mode.done()
        return replace(self.settings, mode=self._mode.result()) if is_known else self.settings

    @property
    def is_own_scene(self) -> bool:
        return self.scene not in BUILT_IN

    @property
    def program_has_keyboard(self) -> bool:
        """True for a running program that the user chose; not for the bundled one among scenes."""
        is_users = self.scene == PROGRAM and self.program is not None
        return is_users and not (self.touring or self.is_still)

    @property
    def is_still(self) -> bool:
        """Whether the scene or program has ended or failed."""
        return self._worker.has_ended

    @property
    def is_moving(self) -> bool:
        return not (self.paused or self.is_still)

    @property
    def can_step(self) -> bool:
        """The beam goes on over a scene that has ended, but a PC stops with its program."""
        return not (self._worker.has_failed or (self.scene == PROGRAM and self.is_still))

    @property
    def is_stepping(self) -> bool:
        return bool(self._steps) or self._worker.asked_at is not None

    @property
    def is_busy(self) -> bool:
        asked_at = self._worker.asked_at
        return asked_at is not None and time.monotonic() - asked_at > _BUSY_SECONDS

    def choose_settings(self, settings: Settings) -> None:
        self.settings = settings
        self.restart()

    def choose_scene(self, name: str, *, touring: bool = False) -> None:
        if name != self.scene:
            self.capture = self.capture.without_stage()  # until the new scene has a frame
            self.speed = self.speed if touring and self.touring else 1
        self.scene, self.touring = name, touring
        self.restart()

    def turn_picture(self, by: int) -> None:
        self.picture_number = (self.picture_number + by) % len(self.pictures)
        self.restart()

    def add_pictures(self, paths: Sequence[Path]) -> None:
        """Add those that are new, and show the first."""
        self.pictures += [path for path in paths if path not in self.pictures]
        self.picture_number = self.pictures.index(paths[0])
        self.choose_scene(PICTURE if self.scene == PROGRAM else self.scene)

    def run_program(self, path: Path) -> None:
        """Run it on the same machine as the last one."""
        self.program = replace(self.program, path=path, args="") if self.program else Program(path)
        self.choose_scene(PROGRAM)

    def send(self, action: Input) -> None:
        if not self.is_still:
            self._inputs.append(action)

    def pause(self, paused: bool = True) -> None:
        self.paused = paused and self.can_step
        self._steps.clear()

    def step(self, unit: Unit = "frame") -> None:
        """Go on by one frame, scan line or port write, and pause."""
        if self.can_step:
            self.paused = True
            self._steps.append(unit)

    def change_speed(self, by: int) -> None:
        self.speed = SPEEDS[min(max(SPEEDS.index(self.speed) + by, 0), len(SPEEDS) - 1)]

    def restart(self) -> None:
        self._worker.stop()
        self._start()

    def close(self) -> None:
        self._worker.stop(_CLOSING_SECONDS)  # Python must not shut down around a running CPU

    def advance(self, timeout: float | None) -> float:
        """Take the next capture, and return for how many frame periods it should be shown.

        That is 0 if it is not ready after `timeout` seconds.
        """
        if self.is_own_scene and self._file_version() != self._loaded_version:
            self.restart()
        elif self.touring and not self.paused and self._has_had_its_turn:
            following = (BUILT_IN.index(self.scene) + 1) % len(BUILT_IN)
            self.choose_scene(BUILT_IN[following], touring=following > 0)
        if self._steps and self._worker.asked_at is None:
            self._worker.request(SceneRequest(1, self._steps.popleft(), True), self._inputs)
        self.work_ahead()
        if self._worker.asked_at is None:
            return 1

        if (result := self._worker.result(timeout)) is None:
            return 0
        if result.capture:
            result.capture.reuse(self.capture)
        self.capture, self.error = result.capture or self.capture, result.error
        self.frames_played += result.frames
        if not self.can_step:
            self.pause(False)
        if self.paused or self.speed <= _FASTEST_BY_LINES:
            return 1
        return max(1, result.frames) / self.speed

    def work_ahead(self, frames: int = 1) -> None:
        """Let the next frames be made while this one is being drawn. Only the last is shown."""
        if self.paused or not self.can_step:
            return
        if self.speed <= _FASTEST_BY_LINES and self.frames_played:
            lines = max(1, round(self.speed * self.capture.card.vertical.total))
            self._worker.request(SceneRequest(lines, "line"), self._inputs)
        elif not self.is_still or self.capture.is_mid_frame:
            # A strict program may be stopped at any time, and then its last writes are wanted.
            is_strict = self.scene == PROGRAM and bool(self.program and self.program.strict)
            request = SceneRequest(frames, "frame", self.logs_writes or is_strict)
            self._worker.request(request, self._inputs)

    @property
    def _has_had_its_turn(self) -> bool:
        frames = _TOUR_FRAMES * _LONGER_IN_TOUR.get(self.scene, 1)
        return self.frames_played >= frames or self.is_still

    def _start(self) -> None:
        self._loaded_version = self._file_version()
        self.frames_played = 0
        self.paused, self.error = False, None
        self._inputs.clear()
        self._steps.clear()
        self._mode = Future[str]()
        if self.scene == PROGRAM:
            self._worker = Worker(partial(ProgramHarness, self.program or Program()), None)
            return
        settings = self.settings
        if self.is_own_scene:
            settings = replace(settings, mode=settings.mode or "13h")
        elif self.scene != PICTURE:
            settings = replace(settings, mode="13h")  # they are written for it, or set their own
        paths = self.pictures[self.picture_number :] + self.pictures[: self.picture_number]
        scene = SCENES.get(self.scene, Path(self.scene))
        if self.scene == PICTURE and settings.has_copper:
            scene = copper.picture_scene
        self._worker = Worker(
            partial(_on_new_card, scene, paths, settings, self._mode),
            self.scene_file if self.is_own_scene else None,
        )

    def _file_version(self) -> tuple[int, int] | None:
        try:
            status = self.scene_file.stat() if self.scene_file else None
        except OSError:
            return None
        return status and (status.st_mtime_ns, status.st_size)


def _on_new_card(
    scene: Scene | Path, paths: list[Path], settings: Settings, mode: Future[str], stepper: Stepper
) -> Harness:
    """Runs on the worker's thread, since choosing the `mode` means reading the picture."""
    mode.set_result(settings.mode_for(paths[0]))
    settings = replace(settings, mode=mode.result())
    vga = SteppedCard(stepper)
    if mode.result() != "13h":
        set_mode(vga, mode.result())
        vga.wait_retrace()
    stage = Stage(paths, settings.possible_options, fitting=settings.fitting)
    return SceneHarness(load_scene(scene) if isinstance(scene, Path) else scene, vga, stage)
