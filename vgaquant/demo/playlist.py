"""What there is to show (pictures, scenes, a DOS program), and which of it is playing."""

import time
from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path

from vgaquant.demo.capture import Capture
from vgaquant.demo.harness import Harness, Keystroke, Scene, SceneHarness, load_scene
from vgaquant.demo.program import Program, ProgramHarness
from vgaquant.demo.scenes import PICTURE, SCENES
from vgaquant.demo.settings import Settings
from vgaquant.demo.stage import Stage, bundled_pictures
from vgaquant.demo.worker import Worker
from vgaquant.driver import set_mode
from vgaquant.errors import UsageError, VgaquantError
from vgaquant.vga import VGA

PROGRAM = "dos"
BUILT_IN = (*SCENES, PROGRAM)

_OWN_SCENES_PLACE = 9
_TOUR_FRAMES = 14 * 70
_BUSY_SECONDS = 0.15
_CLOSING_PATIENCE = 1


class Playlist:
    """Attributes are for reading: change them through the methods, which restart the scene.

    Given a `program`, it starts with that.
    """

    def __init__(
        self,
        pictures: Sequence[Path] = (),
        settings: Settings | None = None,
        scene: str | None = None,
        program: Program | None = None,
    ) -> None:
        self.pictures = list(pictures or bundled_pictures())
        self.picture_number = 0
        self.settings = settings or Settings()
        self.program = program
        self.scene_file: Path | None = None
        self.scene = scene or (PROGRAM if program else PICTURE)
        if self.scene not in BUILT_IN:
            if not self.scene.lower().endswith(".py"):
                names = ", ".join(BUILT_IN)
                raise UsageError(f"--scene takes a .py file or {names}, not {scene!r}")
            self.scene_file = Path(self.scene)
            self.scene = str(self.scene_file)
        self.touring = self.paused = False
        self.capture = Capture(VGA(), Stage(()))
        self.error: VgaquantError | None = None
        self._keys: list[Keystroke] = []
        self._start()

    @property
    def scenes(self) -> list[str]:
        own = [str(self.scene_file)] if self.scene_file else []
        return [*BUILT_IN[:_OWN_SCENES_PLACE], *own, *BUILT_IN[_OWN_SCENES_PLACE:]]

    @property
    def picture(self) -> Path:
        return self.pictures[self.picture_number]

    @property
    def is_own_scene(self) -> bool:
        return self.scene not in BUILT_IN

    @property
    def program_has_keyboard(self) -> bool:
        """One that the user has run does. Ours, met on the way through the scenes, does not."""
        is_users = self.scene == PROGRAM and self.program is not None
        return is_users and not (self.touring or self.is_still)

    @property
    def is_still(self) -> bool:
        return self._worker.finished

    @property
    def is_busy(self) -> bool:
        asked_at = self._worker.asked_at
        return asked_at is not None and time.monotonic() - asked_at > _BUSY_SECONDS

    def choose_settings(self, settings: Settings) -> None:
        self.settings = settings
        self.restart()

    def choose_scene(self, name: str, *, touring: bool = False) -> None:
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

    def send(self, key: Keystroke) -> None:
        if not self.is_still:
            self._keys.append(key)

    def toggle_pause(self) -> None:
        self.paused, self._steps_owed = not self.paused, 0

    def step(self) -> None:
        """Go on by one frame, and pause."""
        self.paused, self._steps_owed = True, self._steps_owed + 1

    def restart(self) -> None:
        self._worker.stop()
        self._start()

    def close(self) -> None:
        self._worker.stop(_CLOSING_PATIENCE)  # Python must not shut down around a running CPU

    def advance(self, patience: float | None) -> int:
        """Return how many frames have passed: none if they are not ready after `patience`."""
        if self.is_own_scene and self._file_version() != self._loaded_version:
            self.restart()
        elif self.touring and not self.paused and (self._frames >= _TOUR_FRAMES or self.is_still):
            following = (BUILT_IN.index(self.scene) + 1) % len(BUILT_IN)
            self.choose_scene(BUILT_IN[following], touring=following > 0)
        if self.is_still or self._is_held:
            return 1

        self._worker.request(self._keys)
        if (result := self._worker.result(patience)) is None:
            return 0
        self.capture, self.error = result.capture or self.capture, result.error
        self._frames += result.frames
        self._steps_owed = max(0, self._steps_owed - 1)
        return result.frames

    def work_ahead(self, frames: int = 1) -> None:
        """Let the next frames be made while this one is being drawn. Only the last is shown."""
        if not self.paused:
            self._worker.request(self._keys, frames)

    @property
    def _is_held(self) -> bool:
        """Frames already under way are still taken, so that a step is always exactly one."""
        return self.paused and not self._steps_owed and self._worker.asked_at is None

    def _start(self) -> None:
        self._loaded_version = self._file_version()
        self._frames = self._steps_owed = 0
        self.paused, self.error = False, None
        self._keys.clear()
        if self.scene == PROGRAM:
            self._worker = Worker(partial(ProgramHarness, self.program or Program()), None)
            return
        settings = self.settings
        if self.scene != PICTURE and not self.is_own_scene:
            settings = replace(settings, mode="13h")  # they are written for it, or set their own
        paths = self.pictures[self.picture_number :] + self.pictures[: self.picture_number]
        stage = Stage(paths, settings.possible_options, fitting=settings.fitting)
        scene = SCENES.get(self.scene, Path(self.scene))
        self._worker = Worker(
            partial(_on_new_card, scene, stage, settings.mode),
            self.scene_file if self.is_own_scene else None,
        )

    def _file_version(self) -> tuple[int, int] | None:
        try:
            status = self.scene_file.stat() if self.scene_file else None
        except OSError:
            return None
        return status and (status.st_mtime_ns, status.st_size)


def _on_new_card(scene: Scene | Path, stage: Stage, mode: str) -> Harness:
    vga = VGA()
    if mode != "13h":
        set_mode(vga, mode)
        vga.wait_retrace()
    return SceneHarness(load_scene(scene) if isinstance(scene, Path) else scene, vga, stage)
