"""The one frame loop, in a window or without one, and the files that it leaves."""

import math
import time
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

import pygame

from vgaquant.demo.playlist import PROGRAM, Playlist
from vgaquant.demo.saving import Recorder, new_name, save_true_color
from vgaquant.demo.window import Window
from vgaquant.demo.window.desktop import start_display
from vgaquant.errors import FileError
from vgaquant.formats.writers import save

HEADLESS_FRAMES, HEADLESS_PROGRAM_FRAMES = 70, 700

_TIMEOUT = 0.03  # seconds that the window waits for a frame before it handles events again
_HEADLESS_TIMEOUT = 30
_MOST_FRAMES_BEHIND = 14  # time lost beyond this is not made up


@dataclass(frozen=True)
class LoopOptions:
    window: tuple[int, int] | None = None
    crt: bool = False
    inspect: str | None = None
    headless: bool = False
    frames: int | None = None
    screenshot: Path | None = None
    dump: Path | None = None
    dump_indexed: Path | None = None
    record: Path | None = None

    @property
    def files(self) -> dict[str, Path]:
        return {name: value for name, value in vars(self).items() if isinstance(value, Path)}


class Loop:
    """Plays a playlist. Notes go to `say`, each once."""

    def __init__(
        self, playlist: Playlist, options: LoopOptions, say: Callable[[str], None]
    ) -> None:
        self._playlist, self._options, self._say = playlist, options, say
        self._first_program = playlist.program
        self._said: set[str] = set()
        self._frames = 0.0
        self._recorder: Recorder | None = None

    def run(self) -> None:
        """Go on until the user quits or the frames are done. Raises an error that was not shown."""
        playlist, options = self._playlist, self._options
        try:
            self._recorder = Recorder(options.record) if options.record else None
            self._run_to_the_end()
        except KeyboardInterrupt:
            if self._recorder:
                self._recorder.finish()
            raise
        finally:
            if self._recorder:
                self._recorder.close()
            playlist.close()
            pygame.quit()

    def _run_to_the_end(self) -> None:
        playlist, options = self._playlist, self._options
        playlist.logs_writes = bool(options.inspect)
        if self._is_on_first_program:
            self._frames = playlist.advance(timeout=None)
        # No window should flash up for a program that cannot be loaded.
        has_started = playlist.error is playlist.capture.outcome.error
        on_screen = not options.headless and has_started and start_display()
        self._window = Window(
            playlist, options.window, on_screen=on_screen, crt=options.crt, inspect=options.inspect
        )
        self._show(self._frames, draw=False)
        if on_screen:
            self._run_on_screen()
        else:
            self._run_headless()

        is_watched = on_screen and not (options.frames or self._is_on_first_program)
        error = None if is_watched else playlist.error
        # Where a program was stopped is worth seeing. Other errors leave nothing to save.
        if error is None or error is playlist.capture.outcome.error:
            self._save_files()
        if error:
            raise error
        if not on_screen:
            self._report_without_window()

    @property
    def _is_on_first_program(self) -> bool:
        """Whether the program named on the command line is what plays."""
        program = self._playlist.program
        return self._playlist.scene == PROGRAM and bool(program) and program is self._first_program

    def _run_headless(self) -> None:
        playlist, is_program = self._playlist, self._is_on_first_program
        last = self._options.frames or (HEADLESS_PROGRAM_FRAMES if is_program else HEADLESS_FRAMES)
        holds_last_frame = self._recorder and not is_program
        while self._frames < last and (
            holds_last_frame or playlist.touring or not playlist.is_still
        ):
            if not playlist.advance(_HEADLESS_TIMEOUT if playlist.is_own_scene else None):
                cause = f"the scene did not yield in {_HEADLESS_TIMEOUT} seconds"
                raise FileError(playlist.scene, cause)
            self._frames += 1
            self._show(1, draw=False)
        if is_program and not (playlist.is_still or self._options.frames):
            self._say(f"stopped after {last} frames, while still running (--frames changes that)")

    def _run_on_screen(self) -> None:
        """Keep the card's time: when drawing falls behind, frames are run but not drawn."""
        playlist, last = self._playlist, self._options.frames or float("inf")
        due = time.perf_counter()
        while self._window.is_open and self._frames < last and not self._has_program_finished():
            periods = playlist.advance(_TIMEOUT)
            self._frames += 0 if playlist.paused else periods * playlist.speed
            seconds, now = playlist.capture.seconds, time.perf_counter()
            due = max(due + periods * seconds, now - _MOST_FRAMES_BEHIND * seconds)
            if self._frames < last:
                behind = max(0, int((now - due) / seconds) + 1)
                playlist.work_ahead(
                    math.ceil(min((1 + behind) * playlist.speed, last - self._frames))
                )
            self._show(periods, draw=True)
            time.sleep(max(0, due - time.perf_counter()))
            for event in pygame.event.get():
                self._window.handle(event)
            self._window.controls.repeat_held_key()

    def _has_program_finished(self) -> bool:
        """Its last screen stays, however it ended, unless frames are counted."""
        return self._is_on_first_program and self._playlist.is_still and bool(self._options.frames)

    def _show(self, periods: float, *, draw: bool) -> None:
        capture = self._playlist.capture
        for note in capture.stage.notes:
            if note not in self._said:
                self._said.add(note)
                self._say(note)
        if draw or self._recorder:
            self._window.draw()
        else:
            self._window.observe()
        if self._recorder and periods:
            self._recorder.add(self._window.pixels(), periods * capture.seconds)

    def _save_files(self) -> None:
        options, capture = self._options, self._playlist.capture
        if self._recorder:
            self._recorder.finish()
        if options.dump:
            save_true_color(capture.frame, options.dump)
        if options.screenshot:
            self._save_screenshot(options.screenshot)
        if options.dump_indexed:
            save(capture.picture, options.dump_indexed)

    def _report_without_window(self) -> None:
        options = self._options
        if self._playlist.scene != PROGRAM and (
            explanation := self._playlist.settings_in_use.explanation
        ):
            self._say(explanation)
        if not (options.headless or options.frames or options.files):
            with new_name() as path:
                self._save_screenshot(path)
            self._say(f"There is no display, so the window was saved as {path}")

    def _save_screenshot(self, path: Path) -> None:
        self._window.draw()
        save_true_color(self._window.pixels(), path)
