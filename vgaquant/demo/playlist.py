"""What is being shown: the pictures, the quantizer's options and the scene that is running."""

import time
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from vgaquant.demo.scenes import PICTURE, SCENES
from vgaquant.demo.shot import Shot
from vgaquant.demo.stage import Stage
from vgaquant.demo.worker import Worker
from vgaquant.errors import UsageError, VgaquantError
from vgaquant.quantizers import METHODS
from vgaquant.vga import VGA

DEFAULTS = {"colors": 256, "method": "median-cut", "dither": "auto", "effort": "normal"}

_TOUR_FRAMES = 14 * 70
_BUSY_SECONDS = 0.15


class Playlist:
    """Attributes are for reading: change them through the methods, which restart the scene."""

    def __init__(
        self, pictures: Sequence[Path], options: Mapping[str, Any], scene: str | None, mode: str
    ) -> None:
        self.pictures = list(pictures)
        self.picture_number = 0
        self.options = dict(options)
        self.mode = mode
        self.scene_file: Path | None = None
        self.scene = scene or PICTURE
        if self.scene not in SCENES:
            if not self.scene.lower().endswith(".py"):
                raise UsageError(f"--scene takes a .py file or {', '.join(SCENES)}, not {scene!r}")
            self.scene_file = Path(self.scene)
            self.scene = str(self.scene_file)
        self.touring = False
        self.shot = Shot(VGA(), Stage())
        self.error: VgaquantError | None = None
        self.keys_for_scene: list[str] = []
        self._start()

    @property
    def scenes(self) -> list[str]:
        return [*SCENES, *([str(self.scene_file)] if self.scene_file else [])]

    @property
    def picture(self) -> Path:
        return self.pictures[self.picture_number]

    @property
    def is_still(self) -> bool:
        return self._worker.finished

    @property
    def is_busy(self) -> bool:
        asked_at = self._worker.asked_at
        return asked_at is not None and time.monotonic() - asked_at > _BUSY_SECONDS

    @property
    def explanation(self) -> str:
        """Why the colours in use are not those asked for, if they are not."""
        method, asked = METHODS[self.option("method")], self.option("colors")
        if asked >= method.fewest_colors:
            return ""
        return f"{method.refusal(asked)}: showing {method.fewest_colors}"

    def option(self, name: str) -> Any:
        return self.options.get(name, DEFAULTS[name])

    def choose(self, name: str, value: object) -> None:
        self.options[name] = value
        self.restart()

    def choose_mode(self, mode: str) -> None:
        self.mode = mode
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
        self.restart()

    def restart(self) -> None:
        self._worker.stop()
        self._start()

    def close(self) -> None:
        self._worker.stop()

    def advance(self, patience: float | None) -> bool:
        """Run one frame. Returns False if the scene is still working on it after `patience`."""
        if self.scene not in SCENES and self._file_version() != self._loaded_version:
            self.restart()
        elif self.touring and (self._frames >= _TOUR_FRAMES or self.is_still):
            following = (self.scenes.index(self.scene) + 1) % len(SCENES)
            self.choose_scene(self.scenes[following], touring=following > 0)
        if self.is_still:
            return True

        result = self._worker.next_frame(self.keys_for_scene, patience)
        if isinstance(result, Shot):
            self.shot, self.error = result, None
            self._frames += 1
        elif result is not None:
            self.error = result
        return result is not None

    def work_ahead(self) -> None:
        """Let the scene make its next frame while this one is being drawn."""
        self._worker.request_frame(self.keys_for_scene)

    def _start(self) -> None:
        options = self.options | {
            "colors": max(self.option("colors"), METHODS[self.option("method")].fewest_colors)
        }
        paths = self.pictures[self.picture_number :] + self.pictures[: self.picture_number]
        # The other scenes are written for mode 13h, or set their own.
        mode = self.mode if self.scene == PICTURE or self.scene not in SCENES else "13h"
        self._loaded_version = self._file_version()
        self._frames = 0
        self.keys_for_scene.clear()
        self._worker = Worker(SCENES.get(self.scene, Path(self.scene)), Stage(paths, options), mode)

    def _file_version(self) -> tuple[int, int] | None:
        try:
            status = self.scene_file.stat() if self.scene_file else None
        except OSError:
            return None
        return status and (status.st_mtime_ns, status.st_size)
