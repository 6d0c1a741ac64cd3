import tracemalloc
from itertools import pairwise

import numpy as np
import pytest

import vgaquant as vq
from benchmarks import drawn
from tests.helpers import METHODS, PUBLIC, asset, count_colors, filled, noise

EFFORTS = ["fast", "normal", "best"]


def dac_colors(count, seed, highest):
    """A picture of exactly `count` different DAC colours, some far commoner than others."""
    luck = np.random.default_rng(seed)
    numbers = luck.choice((highest + 1) ** 3, count, replace=False)
    colors = vq.to_rgb8(np.column_stack(np.unravel_index(numbers, (highest + 1,) * 3)))
    return luck.permutation(colors.repeat(luck.geometric(0.3, count) ** 2, axis=0))[None]


@pytest.mark.parametrize("effort", EFFORTS)
@pytest.mark.parametrize("dither", ["none", "auto"])
@pytest.mark.parametrize(
    ("colors", "spare", "highest"), [(2, 1, 63), (16, 3, 3), (256, 1, 7), (256, 300, 63)]
)
def test_uses_exactly_as_many_colours_as_asked(effort, dither, colors, spare, highest):
    for seed in range(1 if effort == "best" else 8):
        rgb = dac_colors(colors + spare, seed, highest)
        picture = vq.quantize(rgb, colors, effort=effort, dither=dither)
        assert len(picture.palette) == count_colors(picture.to_rgb()) == colors


@pytest.mark.parametrize("effort", ["fast", "normal"])
@pytest.mark.parametrize("seed", range(12))
def test_no_entry_is_lost_to_values_halfway_between_two_levels(effort, seed):
    rgb = noise(12, 12, 3, seed=seed, highest=12) * 2
    colors = count_colors(vq.to_dac6(rgb)) - 1
    assert count_colors(vq.quantize(rgb, colors, effort=effort, dither="none").to_rgb()) == colors
    assert count_colors(vq.quantize(rgb, colors, effort=effort).palette) == colors


@pytest.mark.parametrize("name", ["gradient", "sky", "wheel", "cartoon", "noise"])
@pytest.mark.parametrize("dither", ["none", "auto"])
def test_wastes_no_entry_on_drawn_pictures(name, dither):
    assert count_colors(vq.quantize(drawn.PICTURES[name](), dither=dither).to_rgb()) == 256


@pytest.mark.parametrize("effort", EFFORTS)
@pytest.mark.parametrize("dither", ["none", "auto", "floyd-steinberg", "leptonica", "ordered"])
@pytest.mark.parametrize(("count", "highest"), [(1, 63), (200, 7), (256, 63)])
def test_keeps_every_colour_when_all_fit(effort, dither, count, highest):
    rgb = dac_colors(count, 0, highest)
    picture = vq.quantize(rgb, effort=effort, dither=dither)
    assert np.array_equal(picture.to_rgb(), rgb)
    assert len(picture.palette) == count


def test_keeps_every_8_bit_colour_on_an_8_bit_dac():
    rgb = noise(30, 30, 3, highest=5)
    assert np.array_equal(vq.quantize(rgb, dac_bits=8).to_rgb(), rgb)


def test_white_stays_white():
    assert vq.quantize(filled((255, 255, 255))).palette.tolist() == [[63, 63, 63]]


@pytest.mark.parametrize("name", ["grid", "lamp", "rings"])
def test_beats_every_other_method_and_gains_by_effort(name):
    rgb = asset(name)

    def error(**options):
        return vq.mse(rgb, vq.quantize(rgb, dither="none", **options).to_rgb())

    assert error(effort="best") < error() < error(effort="fast")
    assert error() < min(error(method=method) for method in METHODS[1:])


@pytest.mark.skipif(not (PUBLIC / "photos").is_dir(), reason="needs the Kodak photographs")
@pytest.mark.parametrize(("effort", "most"), [("normal", 6.5), ("fast", 10)])
def test_mean_error_on_photographs(effort, most):
    photos = [vq.load(path) for path in sorted((PUBLIC / "photos").glob("*.png"))]
    shown = [vq.quantize(rgb, dither="none", effort=effort).to_rgb() for rgb in photos]
    assert vq.mse(photos, shown) <= most


def test_counts_do_not_overflow_and_memory_stays_small_on_a_large_picture():
    rgb = filled((255, 255, 255), 2000, 3000)
    rgb[:200, :320] = asset("grid")
    tracemalloc.start()
    picture = vq.quantize(rgb, 16, dither="none")
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert picture.palette[picture.indices[-1, -1]].tolist() == [63, 63, 63]
    assert vq.psnr(rgb[:200, :320], picture.to_rgb()[:200, :320]) > 22
    assert peak < 3 * rgb.nbytes


def test_a_followed_palette_moves_little_and_comes_to_rest():
    rgb = asset("lamp")
    first = vq.quantize(rgb, dither="ordered").palette
    brighter = np.minimum(rgb, 251) + 4
    palettes = [first]
    for _ in range(12):
        palettes.append(vq.quantize(brighter, dither="ordered", start=palettes[-1]).palette)
    assert 0 < np.abs(palettes[1].astype(int) - first).mean() < 1
    assert np.array_equal(palettes[-1], palettes[-2])


def test_steps_add_one_box_at_a_time_each_inside_its_parent():
    rgb = asset("grid", (80, 50))
    steps = list(vq.median_cut_steps(rgb, 40))
    assert [len(step.picture.palette) for step in steps] == list(range(1, 41))
    for before, after in pairwise(steps):
        halves = [after.parent, -1]
        assert np.array_equal(after.low[halves].min(axis=0), before.low[after.parent])
        assert np.array_equal(after.high[halves].max(axis=0), before.high[after.parent])
        assert vq.mse(rgb, after.picture.to_rgb()) < vq.mse(rgb, before.picture.to_rgb())
