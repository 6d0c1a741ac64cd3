"""Copper pictures beside plain ones of 16 colours, at the same effort."""

import time

import numpy as np

import vgaquant as vq
from benchmarks import samples
from benchmarks.metrics import butteraugli, ssimulacra2
from benchmarks.report import print_table
from vgaquant.pipeline import quantize_copper
from vgaquant.pixels import pack

_FULL_SCREENS = {
    "ray-traced, 12h": ("lamp", "rings", "grid"),
    "photographs, 12h": (
        "astronaut",
        "chelsea",
        "coffee",
        "rocket",
        "motorcycle_left",
        "grace_hopper",
    ),
}


def run(options):
    paths, rows = samples.files(options.assets), []
    kinds = {
        kind: [vq.load(paths[name], (640, 480), fit="cover") for name in names]
        for kind, names in _FULL_SCREENS.items()
    }
    for kind, pictures in (kinds | {"the folder, 0dh": options.pictures}).items():
        for effort in ("normal", "best"):
            figures = np.array([_measure(rgb, effort) for rgb in pictures])
            plain, copper, far_plain, far_copper, colors, seconds = figures.mean(axis=0)
            least = (figures[:, 1] - figures[:, 0]).min()
            rows.append([kind, effort, f"{plain:.1f}", f"{copper:.1f}", f"{least:+.1f}"])
            rows[-1] += [f"{far_copper / far_plain:.2f}", f"{colors:.0f}", f"{seconds:.2f}"]
    headings = ["SSIMULACRA2, plain", "copper", "Least gain", "Butteraugli, of plain", "Colours"]
    print_table("Copper", ["Pictures", "Effort", *headings, "CPU seconds"], rows)


def _measure(rgb, effort):
    start = time.process_time()
    copper = quantize_copper(rgb, effort=effort).to_rgb()
    seconds = time.process_time() - start
    both = vq.quantize(rgb, 16, effort=effort).to_rgb(), copper
    scores = [judge(rgb, shown) for judge in (ssimulacra2, butteraugli) for shown in both]
    return *scores, len(np.unique(pack(copper))), seconds
