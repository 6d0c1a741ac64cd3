"""One set of properties, over all methods."""

import numpy as np
import pytest
from PIL import Image

import vgaquant as vq
from tests.helpers import DITHERS, METHODS, asset, filled, noise

FEWEST = {"octree": 128, "octcube": 256, "uniform": 256}
SMALL = asset("rings", (64, 48))
every_method = pytest.mark.parametrize("method", METHODS)


def assert_sound(picture, rgb, colors=256):
    assert (picture.indices.shape, picture.indices.dtype) == (rgb.shape[:2], np.uint8)
    assert picture.indices.max() < len(picture.palette) <= colors
    assert picture.palette.dtype == np.uint8
    assert picture.palette.max() <= 63


@every_method
@pytest.mark.parametrize("colors", [1, 2, 3, 7, 16, 100, 128, 255, 256])
def test_never_more_colours_than_asked(method, colors):
    if colors < FEWEST.get(method, 1):
        with pytest.raises(vq.UsageError, match=f"{method} makes .*256 colours, not {colors}"):
            vq.quantize(SMALL, colors, method)
        return
    for rgb in (SMALL, noise(40, 50, 3)):
        assert_sound(vq.quantize(rgb, colors, method), rgb, colors)


@every_method
@pytest.mark.parametrize("dither", DITHERS)
@pytest.mark.parametrize("remap", ["fast", "best"])
def test_every_dither_and_remap_is_repeatable_and_leaves_the_input(method, dither, remap):
    rgb = SMALL.copy()
    first, second = (vq.quantize(rgb, method=method, dither=dither, remap=remap) for _ in "12")
    assert_sound(first, rgb)
    assert np.array_equal(first.to_rgb(), second.to_rgb())
    assert np.array_equal(rgb, SMALL)
    assert vq.psnr(rgb, first.to_rgb()) > 18


@every_method
@pytest.mark.parametrize("dither", DITHERS)
@pytest.mark.parametrize(
    "rgb",
    [
        filled((200, 30, 90), 1, 1),
        filled((255, 255, 255)),
        filled((0, 0, 0), 9, 1),
        np.arange(256, dtype=np.uint8).repeat(3).reshape(1, 256, 3),
    ],
    ids=["1x1", "white", "column", "greys"],
)
def test_sound_on_tiny_and_plain_pictures(method, dither, rgb):
    picture = vq.quantize(rgb, method=method, dither=dither)
    assert_sound(picture, rgb)
    assert vq.psnr(rgb, picture.to_rgb()) > (14 if FEWEST.get(method) == 256 else 28)


@every_method
def test_layout_of_the_array_does_not_matter(method):
    view = SMALL[::-1, ::2, ::-1]
    view.flags.writeable = False
    expected = vq.quantize(view.copy(), method=method).to_rgb()
    for same in (view, np.asfortranarray(view), view.astype(int), Image.fromarray(view.copy())):
        assert np.array_equal(vq.quantize(same, method=method).to_rgb(), expected)


@every_method
@pytest.mark.parametrize("dac_bits", [6, 8])
def test_best_remap_is_exactly_the_nearest_entry(method, dac_bits):
    picture = vq.quantize(SMALL, method=method, dither="none", remap="best", dac_bits=dac_bits)
    distances = np.square(SMALL[:, :, None].astype(int) - picture.palette_rgb8).sum(axis=3)
    assert np.array_equal(picture.indices, distances.argmin(axis=2))


@every_method
def test_dithering_is_never_quietly_skipped(method):
    plain, dithered = (vq.quantize(SMALL, method=method, dither=d) for d in ("none", "leptonica"))
    assert not np.array_equal(plain.indices, dithered.indices)


@pytest.mark.parametrize(
    ("method", "setting"),
    [
        ("mmcq", {"fraction": 0.3}),
        ("mmcq", {"bits": 6}),
        ("octree", {"depth": 4}),
        ("octree", {"depth": 6}),
        ("octree-population", {"depth": 3}),
        ("gervautz", {"fold": "most"}),
        ("kmeans", {"rounds": 0}),
    ],
)
def test_a_methods_own_settings_take_effect(method, setting):
    rgb = asset("lamp")
    usual, changed = (vq.quantize(rgb, method=method, **more) for more in ({}, setting))
    assert_sound(changed, rgb)
    assert not np.array_equal(usual.palette, changed.palette)


@pytest.mark.parametrize(
    "wrong",
    [
        *({"colors": value} for value in (0, 257, 2.5, "16")),
        *({name: "nonsense"} for name in ("method", "dither", "effort", "remap", "palette")),
        *({"strength": value} for value in (-0.1, 1.5, float("nan"), "1")),
        {"dac_bits": 7},
        {"fraction": 0.5},
        {"method": "mmcq", "fraction": 2},
        {"method": "octree", "depth": 7},
        {"reserve": range(256)},
        {"reserve": [256]},
        {"transparent": -1},
        {"palette": [(64, 0, 0)]},
        {"palette": "vga", "locked": [(0, 0, 0)]},
        {"locked": vq.BIOS_PALETTE, "colors": 16},
        *({"image": bad} for bad in (noise(4, 4), noise(0, 4, 3), noise(4, 4, 2), "a.png", None)),
        {"image": np.zeros((4, 4, 3))},
        {"image": np.full((4, 4, 3), 256)},
    ],
    ids=str,
)
def test_wrong_arguments_are_refused(wrong):
    with pytest.raises(vq.UsageError):
        vq.quantize(**{"image": SMALL} | wrong)
