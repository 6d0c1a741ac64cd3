import numpy as np

import vgaquant as vq
from tests.helpers import asset, count_colors, filled, noise


def shown(rgb, colors, method, **options):
    options = {"dither": "none", "remap": "fast", "dac_bits": 8} | options
    return vq.quantize(rgb, colors, method, **options).to_rgb()


def test_mmcq_keeps_a_small_spot_that_heckbert_loses():
    rgb = asset("lamp")
    rgb[50:54, 50:54] = spot = (20, 230, 40)
    mmcq, heckbert = (
        shown(rgb, 256, method)[51, 51].astype(int) for method in ("mmcq", "heckbert")
    )
    assert np.abs(mmcq - spot).max() <= 8
    assert np.abs(heckbert - spot).max() > 60


def test_mmcq_gives_two_colours_when_asked_for_two():
    assert count_colors(shown(asset("grid"), 2, "mmcq")) == 2


def test_a_nearly_grey_picture_keeps_its_tint():
    rgb = (np.arange(40, 200)[None, :, None] + np.array([12, 0, 0])).astype(np.uint8)
    for method in ("mmcq", "octree"):
        red, green, _ = shown(rgb, 256, method).mean(axis=(0, 1))
        assert red - green > 8


def test_octcube_errs_by_at_most_16_16_32():
    greys = np.arange(256, dtype=np.uint8).repeat(3).reshape(1, 256, 3)
    errors = np.abs(shown(greys, 256, "octcube").astype(int) - greys)
    assert errors.max(axis=(0, 1)).tolist() == [16, 16, 32]


def test_uniform_runs_from_black_to_full_white():
    palette = vq.quantize(filled((9, 9, 9)), method="uniform").palette
    assert (palette[0].tolist(), palette[255].tolist()) == ([0, 0, 0], [63, 63, 63])
    assert [len(set(channel)) for channel in palette.T] == [8, 8, 4]


def test_popularity_takes_the_commonest_colours():
    colors = np.array([(0, 0, 0), (200, 0, 0), (0, 200, 0), (0, 0, 200)], np.uint8)
    picture = vq.quantize(colors.repeat([1, 9, 2, 5], axis=0)[None], 2, "popularity", dac_bits=8)
    assert picture.palette.tolist() == [[200, 0, 0], [0, 0, 200]]


def test_heckbert_gives_each_entry_as_many_pixels():
    picture = vq.quantize(noise(200, 200, 3), 8, "heckbert", "none", remap="fast")
    assert np.ptp(np.bincount(picture.indices.ravel())) < 500


def test_gervautz_is_exact_until_it_has_to_fold_and_then_merges_the_closest():
    rgb = np.array([[(10, 10, 10), (250, 0, 0), (12, 12, 12), (0, 0, 250)]], np.uint8)
    assert np.array_equal(shown(rgb, 4, "gervautz"), rgb)
    assert shown(rgb, 3, "gervautz")[0, :, 0].tolist() == [11, 250, 11, 0]


def test_kmeans_never_gets_worse_from_one_round_to_the_next():
    rgb = asset("rings", (160, 100))
    errors = [vq.mse(rgb, shown(rgb, 32, "kmeans", rounds=rounds)) for rounds in range(12)]
    assert errors == sorted(errors, reverse=True)
    assert errors[-1] < errors[0]
