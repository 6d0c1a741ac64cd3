"""The time of every contender, and of ours in every build."""

from functools import cache

import numpy as np

from benchmarks import builds, peers
from benchmarks.metrics import cpu_ms
from benchmarks.report import print_table
from vgaquant import kernels


@cache
def _other_builds():
    others = {"NumPy only": builds.numpy_only()}
    if kernels.BACKEND == "C, AVX2":
        others = {
            "SSE2": builds.using(builds.compiled(builds.NO_AVX2)),
            "SSE2, nothing else vectorised": builds.using(builds.compiled(builds.INTRINSICS_ONLY)),
        } | others
    return others


@cache
def times(options, dither):
    """Return each contender's mean time. pngquant's would include a process and two PNG files."""
    makers, rows = peers.contenders(dither), []
    del makers[peers.PNGQUANT]
    for rgb in options.pictures:
        calls = {name: make(rgb) for name, make in makers.items()}
        for name, build in _other_builds().items():
            calls[f"vgaquant, {name}"] = build(calls["vgaquant"])
        [best] = cpu_ms(calls.pop("vgaquant, effort best"), repeats=1)
        rows.append([*cpu_ms(*calls.values(), repeats=3), best])
    return dict(zip([*calls, "vgaquant, effort best"], np.mean(rows, axis=0), strict=True))


def run(options):
    both = [times(options, dither) for dither in (False, True)]
    rows = []
    for name in sorted(both[0], key=lambda name: not name.startswith("vgaquant")):
        rows.append([name])
        for taken in both:
            ms = taken[name]
            rows[-1] += [
                f"{ms:.{2 if ms < 10 else 1}f}",
                f"{taken[peers.SPEED_REFERENCE] / ms:.2f}x",
            ]
    headings = ["Quantizer", "ms, no dither", "Speed", "ms, dithered", "Speed"]
    print_table("Speed at 256 colours", headings, rows)
