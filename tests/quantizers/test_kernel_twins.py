"""The C kernels give the bytes of their NumPy definitions, and check what they are given."""

import sys
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

import vgaquant as vq
from tests.helpers import ASSETS, environment, noise, output_of
from vgaquant.kernels import pure
from vgaquant.kernels.types import (
    CHOICES,
    EUCLIDEAN,
    KEEP,
    LIGHT_LEVELS,
    SCALES,
    STREAK_SCALE,
    Kept,
    Lookup,
    Space,
    Target,
)
from vgaquant.quantizers.histogram import Grid
from vgaquant.quantizers.metrics import EYE, HUE_FIRST

native = pytest.importorskip(
    "vgaquant.kernels.native", reason="the extension is not built", exc_type=ImportError
)

GRID = Grid.of_top_bits(4, 5, 3)
METRICS = [EUCLIDEAN, HUE_FIRST, np.diag([4, 27, 1]).astype(np.int32), EYE, EYE]
every_seed = pytest.mark.parametrize("seed", range(40))


def random_case(seed):
    """Narrow ranges make ties, and wide ones the largest sums."""
    luck = np.random.default_rng(seed)
    low, high = [(0, 256), (0, 6), (250, 256), (90, 140)][seed % 4]
    shape = [(1, 1), (1, 70), (70, 1), (9, 2), *luck.integers(2, 150, (5, 2))][seed % 9]
    count = luck.choice([1, 2, 16, 17, 64, 65, 100, 255, 256])
    entries = luck.integers(-1, count, GRID.size, np.int16)
    palette = Target(
        luck.integers(low, high, (count, 3), np.uint8),
        METRICS[seed % 5],
        Lookup(GRID.keys, entries) if seed % 5 < 3 and seed % 7 < 3 else None,
    )
    return luck, luck.integers(low, high, (*shape, 3), np.uint8), palette


def assert_twins_agree(name, *arguments):
    np.testing.assert_equal(getattr(native, name)(*arguments), getattr(pure, name)(*arguments))


@every_seed
def test_histogram_and_cut(seed):
    luck, rgb, palette = random_case(seed)
    assert_twins_agree("histogram", rgb.reshape(-1, 3), GRID.keys, 1 + seed % 3)
    worths = noise(256, highest=254) + 1
    assert_twins_agree("histogram", rgb.reshape(-1, 3), GRID.keys, 1 + seed % 3, worths)
    groups = rgb[..., 0].ravel()
    assert_twins_agree("add_up", groups, luck.integers(0, 1 << 32, (len(groups), 4)))
    levels = rgb.reshape(-1, 3)
    counts = luck.integers(1, [3, (1 << 22) // len(levels)][seed % 2], (len(levels), 1))
    moments = np.hstack([counts, counts * levels])
    table = np.tile(np.arange(256, dtype=np.uint8) >> seed % 3, (3, 1))
    for metric in (METRICS[seed % 3], EYE):
        assert_twins_agree("cut", moments, table, len(palette.colors), metric)


@every_seed
def test_remap_diffuse_and_pattern(seed):
    luck, rgb, palette = random_case(seed)
    pixels = np.vstack([rgb.reshape(-1, 3), noise(500, 3, seed=seed)])
    assert_twins_agree("remap", pixels, palette)
    shares = luck.choice(np.array([0, 3, 128, 255], np.uint8), rgb.shape[:2])
    weights = tuple(luck.integers(0, 257, 4).tolist())
    cap = int(luck.choice([0, 64, 4080]))
    assert_twins_agree("diffuse", rgb, palette, shares, weights, cap)
    margins = luck.choice(np.array([0, 1, 300, KEEP], np.uint16), shares.shape)
    kept = Kept(luck.integers(0, len(palette.colors), shares.shape, np.uint8), margins)
    totals = np.zeros((2, len(palette.colors), 4), np.int64)
    np.testing.assert_equal(
        native.diffuse(rgb, palette, shares, weights, cap, kept, totals[0], 3 * seed),
        pure.diffuse(rgb, palette, shares, weights, cap, kept, totals[1], 3 * seed),
    )
    np.testing.assert_equal(*totals)
    thresholds, spacing = noise(len(pixels)), noise(len(palette.colors), seed=seed)
    assert_twins_agree("pattern", pixels, palette, thresholds, spacing, int(luck.integers(257)))


@every_seed
def test_survey(seed):
    luck, rgb, _ = random_case(seed)
    assert_twins_agree("survey", rgb)
    patches = rgb[:40, :70].repeat(1 + seed % 7, axis=0).repeat(luck.integers(1, 12), axis=1)
    assert_twins_agree("survey", patches)


@every_seed
def test_locate(seed):
    luck, rgb, palette = random_case(seed)
    wild = Space(
        luck.integers(0, LIGHT_LEVELS // 3, (3, 256, 4), np.uint16),
        luck.integers(-(1 << 15), 1 << 15, LIGHT_LEVELS, np.int16),
        luck.integers(-19_000, 19_000, (3, 4), np.int16),
    )
    for metric in (palette.metric, wild):
        assert_twins_agree("locate", rgb.reshape(-1, 3), metric)
    assert_twins_agree("remap", rgb.reshape(-1, 3), Target(palette.colors, wild))
    assert_twins_agree("distances", rgb.reshape(-1, 3), luck.permutation(rgb.reshape(-1, 3)), wild)


@every_seed
def test_average(seed):
    luck = np.random.default_rng(seed)
    counts = luck.integers(0, 3 << seed % 30, (50, 1))
    assert_twins_agree("average", np.hstack([counts, luck.integers(-9, 260 * counts + 1, (50, 3))]))


@every_seed
def test_sweep(seed):
    luck, rgb, palette = random_case(seed)
    height, width, _ = rgb.shape
    points = native.locate(rgb.reshape(-1, 3), palette.metric).reshape(height, width, 4)
    entries = native.locate(palette.colors, palette.metric)
    nodes = sum((-(-height // scale) + 2) * (-(-width // scale) + 2) for scale in SCALES)
    nodes += height * (-(-width // STREAK_SCALE) + 2)
    weights = luck.integers(0, [3, 1 << 16][seed % 7 > 0], (height * width + nodes, 3), np.uint16)
    choices = luck.integers(0, len(entries), (len(entries), CHOICES), np.uint8)
    palettes = np.array([luck.permutation(entries) for _ in range(height if seed % 2 else 1)])
    arguments = points, luck.random((height, width)) < 0.9, weights, palettes, choices
    indices = np.array([luck.integers(0, len(entries), (height, width), np.uint8)] * 2)
    np.testing.assert_equal(
        native.sweep(*arguments, indices[0]), pure.sweep(*arguments, indices[1])
    )
    np.testing.assert_equal(*indices)


@every_seed
def test_mix_and_appraise(seed):
    luck = np.random.default_rng(seed)
    height, width, colors = luck.integers(1, [5, 300, 17])
    lowest, highest = [(0, 4081), (2000, 2100), (-9000, 9000)][seed % 3]
    samples, palettes, candidates = (
        luck.integers(lowest, highest, (*shape, 4), np.int16)
        for shape in [(height, width), (height, colors), (20,)]
    )
    assert_twins_agree("mix", samples, palettes)
    assert_twins_agree("appraise", samples, palettes, candidates)


def test_whole_pictures_are_the_same_bytes_without_the_extension():
    program = (
        "import sys, zlib, vgaquant as vq, vgaquant.kernels\n"
        "rgb = vq.load(sys.argv[1], (160, 100))\n"
        "print(vgaquant.kernels.BACKEND)\n"
        "for options in ({}, {'effort': 'fast'}, {'colors': 16, 'effort': 'best'},\n"
        "                {'dither': 'ordered'}, {'method': 'kmeans', 'dac_bits': 8}):\n"
        "    print(zlib.crc32(vq.quantize(rgb, **options).to_rgb()))\n"
        "from vgaquant.pipeline import quantize_copper\n"
        "print(zlib.crc32(quantize_copper(rgb[40:70]).to_rgb()))"
    )
    in_c, in_numpy = (
        output_of(
            sys.executable, "-c", program, ASSETS / "grid.png", env=environment(VGAQUANT_PURE=flag)
        ).splitlines()
        for flag in "01"
    )
    assert (in_c[0][:1], in_numpy[0]) == (b"C", b"NumPy")
    assert in_c[1:] == in_numpy[1:]


def test_threads_do_not_disturb_each_other():
    pictures = [noise(60, 80, 3, seed=seed) for seed in range(16)]

    def shown(rgb):
        return vq.quantize(rgb).to_rgb()

    with ThreadPoolExecutor(8) as pool:
        np.testing.assert_equal(list(pool.map(shown, pictures)), list(map(shown, pictures)))


PIXELS, SHARES, GOOD = noise(6, 3), noise(2, 3), Target(noise(4, 3))
POINTS = np.zeros((2, 3, 4), np.int16)
ONES = np.ones((6, 4), np.int64)


@pytest.mark.parametrize(
    ("name", "arguments"),
    [
        ("remap", (PIXELS.astype(np.int8), GOOD)),
        ("remap", (noise(6, 4), GOOD)),
        ("remap", (noise(6, 3, 1), GOOD)),
        ("remap", (noise(6), GOOD)),
        ("remap", (PIXELS[::2], GOOD)),
        ("remap", (PIXELS.tolist(), GOOD)),
        ("remap", (PIXELS, Target(noise(0, 3)))),
        ("remap", (PIXELS, Target(noise(257, 3)))),
        ("remap", (PIXELS, GOOD._replace(metric=11 * EUCLIDEAN))),
        ("remap", (PIXELS, GOOD._replace(lookup=Lookup(GRID.keys, np.zeros(9, np.int16))))),
        (
            "remap",
            (PIXELS, GOOD._replace(lookup=Lookup(GRID.keys, np.full(GRID.size, 4, np.int16)))),
        ),
        (
            "remap",
            (PIXELS, GOOD._replace(lookup=Lookup(GRID.keys, np.full(GRID.size, -2, np.int16)))),
        ),
        ("histogram", (PIXELS, -GRID.keys)),
        ("histogram", (PIXELS, GRID.keys, 0)),
        ("histogram", (PIXELS, GRID.keys << 16)),
        ("histogram", (PIXELS, GRID.keys.astype(np.int64))),
        ("cut", (ONES, PIXELS, 4, EUCLIDEAN)),
        ("cut", (ONES[:0], GRID.levels, 4, EUCLIDEAN)),
        ("cut", (0 * ONES, GRID.levels, 4, EUCLIDEAN)),
        ("cut", (ONES << 22, GRID.levels, 4, EUCLIDEAN)),
        ("cut", (ONES * (1, 256, 1, 1), GRID.levels, 4, EUCLIDEAN)),
        ("cut", (ONES * (1, 1, -1, 1), GRID.levels, 4, EUCLIDEAN)),
        ("cut", (ONES, GRID.levels, 257, EUCLIDEAN)),
        ("diffuse", (noise(3, 2, 3), GOOD, SHARES, (1, 1, 1, 1), 1)),
        ("diffuse", (noise(2, 3, 3), GOOD, SHARES, (1, 1, 1, 257), 1)),
        ("diffuse", (noise(2, 3, 3), GOOD, SHARES, (1, 1, 1, 1), 4081)),
        ("average", (ONES[:, :3].copy(),)),
        ("distances", (PIXELS, PIXELS[:5], EYE)),
        ("mix", (POINTS, POINTS[:1])),
        ("mix", (POINTS, np.zeros((2, 17, 4), np.int16))),
        ("appraise", (POINTS, POINTS[:, :0], POINTS[0])),
        ("appraise", (POINTS, POINTS, POINTS)),
        ("pattern", (PIXELS, GOOD, noise(5), noise(4), 256)),
        ("pattern", (PIXELS, GOOD, noise(6), noise(3), 256)),
        ("pattern", (PIXELS, GOOD, noise(6), noise(4), 257)),
    ],
)
def test_the_extension_refuses_what_it_cannot_use(name, arguments):
    with pytest.raises((TypeError, ValueError)):
        getattr(native, name)(*arguments)


@pytest.mark.parametrize("is_even", [True, False])
def test_a_lookup_finds_the_same_cells_however_its_keys_rise(is_even):
    luck = np.random.default_rng(0)
    uneven = np.sort(luck.integers(0, 32, (3, 256)))
    grid = Grid.of_dac_levels(5) if is_even else Grid.of(uneven, uneven * [[1024], [32], [1]])
    lookup = Lookup(grid.keys, luck.integers(-1, 9, grid.size, np.int16))
    assert_twins_agree("remap", noise(5000, 3), Target(noise(9, 3), EUCLIDEAN, lookup))


@pytest.mark.parametrize("shape", [(257, 1), (530, 9), (260, 530)])
def test_error_is_carried_down_a_tall_picture(shape):
    palette = Target(noise(60, 3, seed=1), EYE)
    assert_twins_agree("diffuse", noise(*shape, 3), palette, noise(*shape), (118, 50, 70, 18), 4080)
