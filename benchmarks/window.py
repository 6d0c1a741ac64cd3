"""The demo: the time that a frame takes, start-up, and memory over a long run."""

import os
import subprocess
import sys
import time
from pathlib import Path

import numpy as np

from benchmarks.metrics import median_ms
from benchmarks.report import print_table

os.environ.setdefault("PYGAME_HIDE_SUPPORT_PROMPT", "1")

from vgaquant.demo.loop import Loop, LoopOptions
from vgaquant.demo.playlist import BUILT_IN, Playlist
from vgaquant.demo.scenes import PICTURE
from vgaquant.demo.window import Window
from vgaquant.demo.window.desktop import start_display
from vgaquant.demo.window.layout import DEFAULT_SIZE
from vgaquant.demo.window.state import INSPECTOR_VIEWS

_FRAME_MS = 1000 / 70.086
_FRAMES, _LONG_RUN = 2000, 10_000  # the first is enough for all the cuts of `cut`
_BUSY = ("copper", "modex", "live", "dos")
_SETTLING_FRAMES, _PACED_FRAMES = 60, 340


def _frame_times(scene):
    """Yield the milliseconds of CPU that the scene, the card and the drawing take for a frame."""
    playlist = Playlist(scene=scene)
    window = Window(playlist, DEFAULT_SIZE, on_screen=start_display())
    try:
        while True:
            start = time.process_time()
            playlist.advance(timeout=None)
            window.draw()
            if playlist.error:
                raise playlist.error
            yield 1000 * (time.process_time() - start)
    finally:
        playlist.close()


class _TimedPlaylist(Playlist):
    def __init__(self, scene):
        super().__init__(scene=scene)
        self.times = []

    def advance(self, timeout):
        periods = super().advance(timeout)
        if self.frames_played > _SETTLING_FRAMES:
            self.times.append((self.capture.card.time, time.perf_counter()))
        return periods


def _pace(scene, view):
    """Return the card's seconds for each real one, in the window's own loop."""
    playlist = _TimedPlaylist(scene)
    Loop(playlist, LoopOptions(DEFAULT_SIZE, inspect=view, frames=_PACED_FRAMES), print).run()
    card, clock = np.subtract(playlist.times[-1], playlist.times[0])
    return card / clock


def run(options):
    rows = []
    for scene in BUILT_IN:
        if scene != PICTURE:
            times = np.fromiter(_frame_times(scene), float, _FRAMES)
            median, slow = np.percentile(times, [50, 95])
            rows.append([scene, f"{median:.1f}", f"{slow:.1f}", f"{slow / _FRAME_MS:.2f}"])
    headings = ["Scene", "Median ms", "95th percentile ms", "Share of a 70 Hz frame"]
    print_table(
        f"Scenes at {DEFAULT_SIZE[0]}x{DEFAULT_SIZE[1]}, {_FRAMES} frames each", headings, rows
    )

    if start_display():
        rows = [
            [scene, *(f"{_pace(scene, view):.2f}" for view in INSPECTOR_VIEWS)] for scene in _BUSY
        ]
        print_table("The card's time against the clock's", ["Scene", *INSPECTOR_VIEWS], rows)

    command = [sys.executable, "-m", "vgaquant", "demo", "--frames", "1"]
    [ms] = median_ms(lambda: subprocess.run(command, check=True))
    print(f"\nFrom start to exit, with one picture shown: {ms:.0f} ms")


def run_memory(options):
    """Linux only."""
    rows = []
    for scene in BUILT_IN:
        if scene != PICTURE:
            times = _frame_times(scene)
            rows.append([scene])
            for frames in (_FRAMES, _LONG_RUN - _FRAMES):
                np.fromiter(times, float, frames)
                pages = int(Path("/proc/self/statm").read_text().split()[1])
                rows[-1].append(f"{pages * os.sysconf('SC_PAGE_SIZE') / 1e6:.0f}")
    print_table("Resident MB", ["Scene", f"After {_FRAMES} frames", f"After {_LONG_RUN}"], rows)
