"""Every method's error and speed."""

import numpy as np
from PIL import Image

import vgaquant as vq
from benchmarks import leptonica, peers
from benchmarks.metrics import cpu_ms
from benchmarks.report import print_table
from vgaquant.quantizers import METHODS


def run(options):
    rows = []
    for method in METHODS:
        errors, times = [], []
        for rgb in options.pictures:
            errors.append(vq.mse(rgb, vq.quantize(rgb, method=method, dither="none").to_rgb()))
            pillow = peers.pillow(rgb, dither=False, method="MEDIANCUT")
            times.append(cpu_ms(peers.ours(rgb, method=method), pillow, repeats=3))
        ours, theirs = np.mean(times, axis=0)
        rows.append([method, f"{np.mean(errors):.1f}", f"{ours:.1f}", f"{theirs / ours:.1f}x"])
    headings = ["Method", "MSE, no dither", "ms, with the default dither", "Speed"]
    print_table("Methods at 320x200; speed against Pillow's undithered MEDIANCUT", headings, rows)
    if leptonica.INSTALLED:
        _against_leptonica(options.pictures[:6])


def _against_leptonica(pictures):
    large = [np.asarray(Image.fromarray(rgb).resize((1280, 800))) for rgb in pictures]
    rows = []
    for method in ("mmcq", "octree"):
        for dither in ("none", "leptonica"):
            times = [
                cpu_ms(
                    peers.ours(rgb, method=method, dither=dither, remap="fast"),
                    leptonica.leptonica(rgb, method=method, dither=dither != "none"),
                )
                for rgb in large
            ]
            ours, theirs = np.mean(times, axis=0)
            rows.append([method, dither, f"{ours:.1f}", f"{theirs:.1f}", f"{ours / theirs:.2f}"])
    headings = ["Method", "Dither", "ms", "Leptonica ms", "Time ratio"]
    print_table("At 1 megapixel, with fast remap as in Leptonica", headings, rows)
