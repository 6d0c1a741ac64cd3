"""Quality as the monitor shows it, and time."""

import io
import statistics
import time

import numpy as np
from PIL import Image
from scipy.ndimage import gaussian_filter
from ssimulacra2 import compute_ssimulacra2


def blurred_error(original, shown):
    """The MSE of the difference after a Gaussian of sigma 1 pixel. It measures banding."""
    difference = original.astype(float) - shown
    return float(np.square(gaussian_filter(difference, sigma=(1, 1, 0))).mean())


def ssimulacra2(original, shown):
    """Higher is better. It punishes speckle."""
    return float(compute_ssimulacra2(_as_file(original), _as_file(shown)))


def _as_file(rgb):
    file = io.BytesIO()
    Image.fromarray(rgb).save(file, "BMP")
    return file


def median_ms(*calls, repeats=7):
    """Time each call, by turns so that a slow spell of the machine falls on all alike."""
    times = [[] for _ in calls]
    for _ in range(repeats):
        for call, taken in zip(calls, times, strict=True):
            start = time.perf_counter()
            call()
            taken.append(1000 * (time.perf_counter() - start))
    return [statistics.median(taken) for taken in times]
