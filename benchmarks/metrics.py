"""Quality as the monitor shows it, and time."""

import math
import shutil
import statistics
import subprocess
import time
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from PIL import Image
from scipy.ndimage import gaussian_filter

import vgaquant as vq
from benchmarks.ssimulacra2 import ssimulacra2


class Score(NamedTuple):
    ssimulacra2: float
    butteraugli: float
    blurred: float
    mse: float

    @classmethod
    def of(cls, original, shown):
        judges = (ssimulacra2, butteraugli, blurred_error, vq.mse)
        return cls(*(judge(original, shown) for judge in judges))

    @classmethod
    def mean(cls, scores):
        return cls(*np.mean(list(scores), axis=0))

    def cells(self):
        return [f"{self.ssimulacra2:.1f}", *(f"{error:.2f}" for error in self[1:])]


SCORE_HEADINGS = ["SSIMULACRA2", "Butteraugli", "Blurred", "MSE"]


def blurred_error(original, shown):
    """The MSE of the difference after a Gaussian of sigma 1 pixel. It measures banding."""
    difference = original.astype(float) - shown
    return float(np.square(gaussian_filter(difference, sigma=(1, 1, 0))).mean())


def butteraugli(original, shown):
    """The 3-norm by libjxl's `butteraugli_main`, or NaN without it. Lower is better."""
    if not shutil.which("butteraugli_main"):
        return math.nan
    with TemporaryDirectory() as folder:
        paths = [Path(folder, f"{name}.ppm") for name in "ab"]
        for path, rgb in zip(paths, (original, shown), strict=True):
            Image.fromarray(rgb).save(path)
        said = subprocess.run(["butteraugli_main", *paths], check=True, capture_output=True).stdout
    return float(said.split(b"3-norm:")[1])


def stray_pixels(original, shown):
    """Those over 64, in a channel, from all the source's 3x3, and like one neighbour or none."""
    margin = ((1, 1), (1, 1), (0, 0))
    source = sliding_window_view(np.pad(original, margin, "edge").astype(int), shown.shape)
    beside = sliding_window_view(np.pad(shown.astype(int), margin, constant_values=-1), shown.shape)
    is_far = (np.abs(source - shown) > 64).any(axis=-1).all(axis=(0, 1, 2))
    alike = (beside == shown).all(axis=-1).sum(axis=(0, 1, 2))  # itself among them
    return int(np.count_nonzero(is_far & (alike <= 2)))


def median_ms(*calls, repeats=7, clock=time.perf_counter):
    """Time each call, by turns so that a slow spell of the machine falls on all alike."""
    times = [[] for _ in calls]
    for _ in range(repeats):
        for call, taken in zip(calls, times, strict=True):
            start = clock()
            call()
            taken.append(1000 * (clock() - start))
    return [statistics.median(taken) for taken in times]


cpu_ms = partial(median_ms, clock=time.process_time)  # steadier, for work on one thread of our own
