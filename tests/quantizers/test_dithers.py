import numpy as np
import pytest

import vgaquant as vq
from benchmarks import drawn
from tests.helpers import DITHERS, asset, block_means, filled, noise

BLACK_AND_WHITE = [(0, 0, 0), (63, 63, 63)]


def banding(rgb, **options):
    return np.square(
        block_means(vq.quantize(rgb, **options).to_rgb(), 4) - block_means(rgb, 4)
    ).mean()


@pytest.mark.parametrize("dither", ["floyd-steinberg", "ordered"])
@pytest.mark.parametrize("grey", [40, 100, 128, 200])
def test_black_and_white_mix_to_the_right_grey(dither, grey):
    picture = vq.quantize(filled((grey,) * 3, 64, 64), dither=dither, palette=BLACK_AND_WHITE)
    assert picture.to_rgb().mean() == pytest.approx(grey, abs=2.5)


@pytest.mark.parametrize("dither", ["floyd-steinberg", "leptonica"])
def test_diffusion_keeps_the_local_mean_of_what_the_dac_shows(dither):
    ramp = np.tile(np.arange(20, 60, dtype=np.uint8).repeat(8)[:, None], (32, 1, 3))
    greys = np.arange(0, 64, 3).repeat(3).reshape(-1, 3)
    shown = vq.quantize(ramp, dither=dither, palette=greys).to_rgb()
    assert np.abs(block_means(shown) - block_means(ramp)).max() < 1


@pytest.mark.parametrize(
    ("dither", "shares"), [("floyd-steinberg", (7, 3, 5, 1)), ("leptonica", (6, 0, 6, 4))]
)
def test_error_goes_to_the_published_neighbours(dither, shares):
    rgb = noise(12, 12, 1, highest=100).repeat(3, axis=2) + 60 | 1  # never an entry itself
    levels = np.arange(0, 256, 20)
    picture = vq.quantize(rgb, dither=dither, palette=levels.repeat(3).reshape(-1, 3), dac_bits=8)
    wanted = np.pad(rgb[..., 0].astype(float), 1)
    for (y, x), shown in np.ndenumerate(levels[picture.indices]):
        error = wanted[y + 1, x + 1] - shown
        assert abs(error) < 10.7  # half a step, and the rounding of what is carried
        below = y + 2
        wanted[[y + 1, below, below, below], [x + 2, x, x + 1, x + 2]] += np.multiply(
            shares, error / 16
        )


@pytest.mark.parametrize("dither", ["leptonica", "auto"])
def test_the_cap_removes_far_off_dots(dither):
    rgb = filled((100, 100, 100), 40, 40) + np.random.default_rng(0).integers(
        0, 8, (40, 40, 1), np.uint8
    )
    palette = [(22, 22, 22), (63, 63, 63)]
    assert vq.quantize(rgb, dither="floyd-steinberg", palette=palette).indices.any()
    assert not vq.quantize(rgb, dither=dither, palette=palette).indices.any()


@pytest.mark.parametrize("name", ["gradient", "sky", "wheel", "dark"])
@pytest.mark.parametrize("colors", [16, 256])
def test_auto_takes_most_banding_out_of_gradients(name, colors):
    rgb = drawn.PICTURES[name]()
    assert banding(rgb, colors=colors) < 0.6 * banding(rgb, colors=colors, dither="none")


@pytest.mark.parametrize("background", [drawn.sky(), drawn.gradient(), asset("lamp")], ids="sgl")
@pytest.mark.parametrize("colors", [8, 256])
def test_auto_leaves_a_flat_area_as_one_index_to_its_very_edge(background, colors):
    rgb, areas = background.copy(), [np.s_[20:60, 30:110], np.s_[120:132, 200:215], np.s_[170:]]
    for area, color in zip(areas, [(70, 90, 150), (202, 102, 54), (130, 130, 134)], strict=True):
        rgb[area] = color
    indices = vq.quantize(rgb, colors).indices
    assert [len(np.unique(indices[area])) for area in areas] == [1, 1, 1]


def test_auto_dithers_a_gradient_so_slow_that_its_steps_look_flat():
    ramp = np.tile(np.arange(40, 60, dtype=np.uint8).repeat(16)[:, None], (64, 1, 3))
    assert banding(ramp) < 0.25 * banding(ramp, dither="none")


def test_ordered_dither_changes_only_where_the_picture_does():
    before = asset("lamp")
    after = before.copy()
    after[50:60, 50:60] = 255
    old, new = (
        vq.quantize(rgb, dither="ordered", palette="vga").indices for rgb in (before, after)
    )
    new[50:60, 50:60] = old[50:60, 50:60]
    assert np.array_equal(old, new)


@pytest.mark.parametrize("dither", [name for name in DITHERS if name != "none"])
def test_strength_runs_from_no_dither_to_all(dither):
    rgb = drawn.gradient()
    plain = vq.quantize(rgb, 64, dither="none")
    assert np.array_equal(vq.quantize(rgb, 64, dither=dither, strength=0).to_rgb(), plain.to_rgb())
    weak, half, full = (banding(rgb, colors=64, dither=dither, strength=s) for s in (0.1, 0.5, 1))
    assert weak > half > full
