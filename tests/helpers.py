"""Pictures, measures and outside programs that several tests use."""

import functools
import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
import pytest
from PIL import Image

import vgaquant as vq

ROOT = Path(__file__).parents[1]
DATA = ROOT / "tests" / "data"
ASSETS = ROOT / "assets"
# Public pictures that are not ours to distribute: `photos/` and `inputs/`.
PUBLIC = Path(os.environ.get("VGAQUANT_PUBLIC_PICTURES", ROOT.parent / "shared"))

METHODS = [
    *("median-cut", "kruger", "heckbert", "jfif", "mmcq", "octree", "octree-population"),
    *("octcube", "gervautz", "popularity", "uniform", "kmeans"),
]
DITHERS = ["auto", "none", "floyd-steinberg", "leptonica", "ordered"]
VGAQUANT = [sys.executable, "-m", "vgaquant"]


def asset(name, size=(320, 200)):
    return vq.load(ASSETS / f"{name}.png", size)


def noise(*shape, seed=0, highest=255):
    return np.random.default_rng(seed).integers(0, highest + 1, shape, np.uint8)


def filled(color, height=8, width=8):
    return np.full((height, width, len(color)), color, np.uint8)


def count_colors(pixels):
    return len(np.unique(np.asarray(pixels).reshape(-1, 3) @ np.array([1 << 16, 1 << 8, 1])))


def block_means(pixels, side=8):
    height, width = (length // side for length in pixels.shape[:2])
    return (
        pixels[: height * side, : width * side].reshape(height, side, width, side, 3).mean((1, 3))
    )


def write_picture(path, pixels, **options):
    Image.fromarray(pixels).save(path, **options)
    return path


def read_picture(path):
    with Image.open(path) as image:
        return np.asarray(image.convert("RGB"))


# Arguments with which a program must succeed. A compiler may be there without its C library.
TRIALS = {
    **dict.fromkeys(["gcc", "clang-16"], "trial.c"),
    "aarch64-linux-gnu-gcc": "-static trial.c",
    "bcc": "-Md trial.c",
    "convert": "xc:red trial.pcx",
    "ffmpeg": "-version",
    "nasm": "-v",
}


@functools.cache
def works(program):
    """Whether it passes its trial, or without one at least starts."""
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "trial.c").write_text("#include <stdio.h>\nint main() { return 0; }\n")
        command = [program, *TRIALS.get(program, "-version").split()]
        try:
            done = subprocess.run(command, cwd=folder, input=b"", capture_output=True, timeout=60)
        except (OSError, subprocess.TimeoutExpired):
            return False
    # From 126, the shell or the loader could not start it. Below 0, it crashed.
    return done.returncode == 0 if program in TRIALS else done.returncode in range(126)


def needs(*programs):
    """Skip unless these programs work. Under VGAQUANT_ALL_TESTS, as in CI, fail instead."""
    missing = [program for program in programs if not works(program)]
    return skip_unless(not missing, f"needs a working {', '.join(missing)}")


def skip_unless(condition, reason):
    return pytest.mark.skipif(
        not condition and "VGAQUANT_ALL_TESTS" not in os.environ, reason=reason
    )


def output_of(*command, **options):
    return subprocess.run(command, check=True, capture_output=True, **options).stdout


def environment(**changes):
    """For a child process that must import this checkout. None removes a variable."""
    variables = os.environ | {"PYTHONPATH": str(ROOT)} | changes
    return {name: value for name, value in variables.items() if value is not None}


def eventually(condition, seconds=20):
    deadline = time.monotonic() + seconds
    while not (result := condition()):
        assert time.monotonic() < deadline, "the condition did not come true in time"
        time.sleep(0.02)
    return result
