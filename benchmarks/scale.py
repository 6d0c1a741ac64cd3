"""How time and memory grow with the picture."""

import resource
import sys
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
from PIL import Image

import vgaquant as vq
from benchmarks import peers
from benchmarks.metrics import cpu_ms
from benchmarks.report import print_table

_SIZES = ((320, 200), (1280, 800), (4000, 3000))


def enlarged(rgb, size):
    """With a little grain, since a large photograph has more colours than an enlargement."""
    pixels = np.asarray(Image.fromarray(rgb).resize(size))
    grain = np.random.default_rng(0).integers(-2, 3, pixels.shape, np.int16)
    return (pixels + grain).clip(0, 255).astype(np.uint8)


def run(options):
    rows = []
    for kind in ("picture", "noise"):
        for width, height in _SIZES:
            if kind == "noise":
                rgb = np.random.default_rng(0).integers(0, 256, (height, width, 3), np.uint8)
            else:
                rgb = enlarged(options.pictures[0], (width, height))
            peer = peers.libimagequant(rgb, dither=True, speed=4, posterize=2)
            ours, theirs = cpu_ms(peers.ours(rgb), peer, repeats=3 if width < 4000 else 1)
            memory = f"{_extra_memory(rgb) / rgb.nbytes:.1f}x" if width == 4000 else ""
            per_pixel = f"{1e6 * ours / (width * height):.0f}"
            rows.append(
                [
                    f"{kind} {width}x{height}",
                    f"{ours:.1f}",
                    per_pixel,
                    f"{theirs / ours:.1f}x",
                    memory,
                ]
            )
    for width, height in _SIZES[:2]:
        rgb = enlarged(options.pictures[0], (width, height))
        [ms] = cpu_ms(peers.ours(rgb, effort="best"), repeats=1)
        per_pixel = f"{1e6 * ms / (width * height):.0f}"
        rows.append([f"picture {width}x{height}, effort best", f"{ms:.0f}", per_pixel, "", ""])
    headings = ["Input", "ms", "ns a pixel", "Speed", "Peak memory over the input"]
    print_table("Scale, with the defaults; speed against libimagequant speed 4", headings, rows)


def _extra_memory(rgb):
    """In a new process, since a process's peak never falls."""
    with TemporaryDirectory() as folder, ProcessPoolExecutor(1, get_context("spawn")) as pool:
        np.save(path := Path(folder, "pixels.npy"), rgb)
        return pool.submit(_growth_while_quantizing, path).result()


def _growth_while_quantizing(path):
    rgb = np.load(path)
    before = peak_memory()
    vq.quantize(rgb)
    return peak_memory() - before


def peak_memory():
    """Bytes. On Linux the count of `getrusage` starts from the parent's, so ask the kernel."""
    if sys.platform == "linux":
        return 1024 * int(Path("/proc/self/status").read_text().split("VmHWM:")[1].split()[0])
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
