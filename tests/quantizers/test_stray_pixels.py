"""Lone dots of a colour that the picture has nowhere near."""

import numpy as np
import pytest

import vgaquant as vq
from tests.helpers import asset, filled
from vgaquant.quantizers.dithers import strays

stray_pixels = pytest.importorskip("benchmarks.metrics").stray_pixels

RED, YELLOW = (200, 0, 0), (200, 200, 0)


def test_the_measure_counts_lone_and_paired_dots_but_no_patch_or_edge():
    source = filled(RED, 12, 12).copy()
    source[:, 11] = YELLOW
    shown = source.copy()
    shown[0, 0] = shown[3, 2:4] = shown[7:9, 2:4] = shown[5, 10] = YELLOW
    assert stray_pixels(source, shown) == 3


@pytest.mark.parametrize("effort", ["normal", "best"])
def test_many_are_mended_for_little_error(monkeypatch, effort):
    rgb = asset("lamp", (160, 100))
    mended = vq.quantize(rgb, 16, effort=effort).to_rgb()
    monkeypatch.setattr(strays, "MOST_COLORS", 0)
    dotted = vq.quantize(rgb, 16, effort=effort).to_rgb()
    assert stray_pixels(rgb, mended) < 0.7 * stray_pixels(rgb, dotted)
    assert vq.mse(rgb, mended) < 1.01 * vq.mse(rgb, dotted)


def test_on_a_given_palette_the_dots_carry_the_tone_and_stay():
    down, across = np.mgrid[:40, :60]
    dim = np.dstack([50 + across // 4 + down // 4] * 3).astype(np.uint8)
    shown = vq.quantize(dim, palette=[(0, 0, 0), (63, 63, 63)]).to_rgb()
    assert stray_pixels(dim, shown) > 100
