"""The demo from start to end, in a window or without one."""

import os
import sys
import time
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import pygame

from vgaquant.demo.playlist import Playlist
from vgaquant.demo.recorder import Recorder
from vgaquant.demo.screenshots import check_suffix, save_true_color
from vgaquant.demo.stage import bundled_pictures
from vgaquant.demo.window import Window
from vgaquant.errors import FileError
from vgaquant.formats.files import unused_name

_PATIENCE = 0.03  # seconds that the window waits for a frame before it looks after itself
_HEADLESS_FRAMES = 70
_HEADLESS_PATIENCE = 30
_SLOWEST_RATE, _FASTEST_RATE = 20, 140  # Hz: nonsense in the CRTC must not hang the window


@dataclass(frozen=True)
class Options:
    pictures: Sequence[Path]
    quantizing: Mapping[str, Any]
    scene: str | None
    mode: str
    window_size: tuple[int, int] | None
    crt: bool
    headless: bool
    frames: int | None
    screenshot: Path | None
    dump: Path | None
    record: Path | None


def run_demo(options: Options, report: Callable[[Exception], None]) -> None:
    """Run until the user quits or the frames are done. An error left showing goes to `report`."""
    check_suffix(options.screenshot, ".png")
    check_suffix(options.dump, ".png")
    check_suffix(options.record, ".gif")
    pictures = options.pictures or bundled_pictures()
    playlist = Playlist(pictures, options.quantizing, options.scene, options.mode)
    recorder = Recorder(options.record) if options.record else None
    try:
        on_screen = not options.headless and start_display()
        window = Window(playlist, options.window_size, on_screen=on_screen, crt=options.crt)
        if on_screen:
            _run_on_screen(window, options.frames, recorder)
        else:
            _run_headless(window, options.frames, recorder)
        if playlist.error and (options.frames or not on_screen):
            report(playlist.error)
        else:
            _save_results(window, options, recorder, unseen=not on_screen)
    finally:
        playlist.close()
        pygame.quit()


def start_display() -> bool:
    """Return whether there is a screen that someone could see."""
    hints = ("DISPLAY", "WAYLAND_DISPLAY", "SDL_VIDEODRIVER")
    if sys.platform not in ("win32", "darwin") and not any(map(os.environ.get, hints)):
        return False
    os.environ.setdefault("SDL_VIDEO_X11_WMCLASS", "vgaquant")  # or task bars say __main__.py
    try:
        pygame.display.init()
    except pygame.error:
        return False
    if pygame.display.get_driver() == "x11":  # with no GPU, SDL's detour by OpenGL is far slower
        os.environ.setdefault("SDL_FRAMEBUFFER_ACCELERATION", "0")
    return pygame.display.get_driver() not in ("dummy", "offscreen")


def _frame_seconds(playlist: Playlist) -> float:
    return 1 / min(max(playlist.shot.card.refresh_rate, _SLOWEST_RATE), _FASTEST_RATE)


def _run_headless(window: Window, frames: int | None, recorder: Recorder | None) -> None:
    playlist = window.playlist
    for _ in range(frames or _HEADLESS_FRAMES):
        if not playlist.advance(_HEADLESS_PATIENCE if playlist.scene_file else None):
            raise FileError(
                playlist.scene, f"the scene did not yield in {_HEADLESS_PATIENCE} seconds"
            )
        if recorder:
            window.draw()
            recorder.add(window.pixels(), _frame_seconds(playlist))
        elif playlist.is_still:
            break


def _run_on_screen(window: Window, frames: int | None, recorder: Recorder | None) -> None:
    playlist = window.playlist
    frames_shown, due = 0, time.perf_counter()
    while window.is_open and frames_shown != frames:
        if playlist.advance(_PATIENCE):
            frames_shown += 1
            playlist.work_ahead()
        window.draw()
        if recorder:
            recorder.add(window.pixels(), _frame_seconds(playlist))

        due = max(due + _frame_seconds(playlist), time.perf_counter())
        time.sleep(max(0, due - time.perf_counter()))
        for event in pygame.event.get():
            window.handle(event)


def _save_results(
    window: Window, options: Options, recorder: Recorder | None, unseen: bool
) -> None:
    window.draw()
    if unseen and window.playlist.explanation:
        print(window.playlist.explanation)
    if options.dump:
        save_true_color(window.playlist.shot.frame, options.dump)
    if options.screenshot:
        save_true_color(window.pixels(), options.screenshot)
    if recorder:
        recorder.finish()
    if unseen and not (
        options.headless or options.frames or options.dump or options.screenshot or recorder
    ):
        path = unused_name(Path.cwd(), "vgaquant", ".png")
        save_true_color(window.pixels(), path)
        print(f"There is no display, so the window was saved as {path}")
