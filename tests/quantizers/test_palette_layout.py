"""Given, shared, reserved, locked and transparent entries."""

import weakref

import numpy as np
import pytest

import vgaquant as vq
from tests.helpers import DITHERS, METHODS, asset, count_colors, filled, noise

RGB = asset("grid", (96, 60))
every_dither = pytest.mark.parametrize("dither", DITHERS)


@every_dither
def test_an_exact_match_wins_amid_dithering(dither):
    rgb = RGB.copy()
    rgb[::3, ::3] = vq.to_rgb8(vq.BIOS_PALETTE)[noise(20, 32)]
    picture = vq.quantize(rgb, palette="vga", dither=dither)
    assert np.array_equal(picture.palette, vq.BIOS_PALETTE)
    assert np.array_equal(picture.to_rgb()[::3, ::3], rgb[::3, ::3])


def test_a_colour_as_the_palette_file_stored_it_is_an_exact_match():
    stored = vq.Palette([(248, 248, 248), (252, 252, 252)], bits=8)
    assert vq.quantize(stored.colors[None], palette=stored).indices.tolist() == [[0, 1]]


def test_colors_limits_a_given_palette_to_its_first_entries():
    assert np.array_equal(vq.quantize(RGB, 16, palette="vga").palette, vq.BIOS_PALETTE[:16])


@pytest.mark.parametrize("options", [{}, {"palette": "vga"}, {"method": "mmcq", "remap": "fast"}])
def test_reserved_indices_hold_no_pixels(options):
    reserved = {*range(16), 100, 255}
    assert not reserved & set(vq.quantize(RGB, reserve=reserved, **options).indices.ravel())


def test_colours_fill_the_lowest_indices_that_are_not_reserved():
    assert set(vq.quantize(RGB, 16, reserve=range(16)).indices.ravel()) == set(range(16, 32))


@pytest.mark.parametrize("method", ["median-cut", "kruger", "octree"])
@pytest.mark.parametrize("effort", ["fast", "normal"])
def test_locked_entries_stay_and_are_used(method, effort):
    rgb = RGB.copy()
    rgb[0, 0] = (0, 255, 255)
    locked = {3: (0, 63, 63), 250: (1, 2, 3)}
    picture = vq.quantize(rgb, method=method, effort=effort, locked=locked)
    assert picture.palette[[3, 250]].tolist() == [[0, 63, 63], [1, 2, 3]]
    assert picture.indices[0, 0] == 3


def test_free_entries_are_chosen_around_the_locked_ones():
    half = vq.quantize(RGB, 32, dither="none").palette
    around = vq.quantize(RGB, 64, dither="none", locked=half)
    assert count_colors(around.palette) == 64
    assert vq.mse(RGB, around.to_rgb()) < 1.2 * vq.mse(
        RGB, vq.quantize(RGB, 64, dither="none").to_rgb()
    )


def test_an_entry_both_locked_and_reserved_keeps_its_colour_unused():
    picture = vq.quantize(filled((0, 0, 0)), locked=vq.BIOS_PALETTE[:16], reserve=range(16))
    assert np.array_equal(picture.palette[:16], vq.BIOS_PALETTE[:16])
    assert picture.indices.min() == 16


def sprite(hidden):
    rgba = np.dstack([RGB, np.zeros(RGB.shape[:2], np.uint8)])
    rgba[10:50, 20:70, 3] = 255
    rgba[20:30, 30:40, :3] = 0
    rgba[..., :3] = np.where(rgba[..., 3:] > 0, rgba[..., :3], hidden)
    return rgba


@every_dither
@pytest.mark.parametrize("index", [0, 7, 255])
def test_only_transparent_pixels_get_the_transparent_index(dither, index):
    rgba = sprite(0)
    picture = vq.quantize(rgba, 16, dither=dither, transparent=index)
    assert np.array_equal(picture.indices == index, rgba[..., 3] == 0)
    assert (picture.transparent, len(np.unique(picture.indices))) == (index, 16)


@every_dither
def test_hidden_colours_change_nothing(dither):
    plain, wild = (
        vq.quantize(sprite(h), 16, dither=dither, transparent=0) for h in (0, noise(*RGB.shape))
    )
    assert np.array_equal(plain.to_rgb(), wild.to_rgb())


def test_opaque_black_avoids_the_transparent_index_of_a_given_palette():
    assert vq.quantize(filled((0, 0, 0)), palette="vga", transparent=0).indices.min() == 16


@pytest.mark.parametrize("method", METHODS)
def test_a_wholly_transparent_picture_is_all_one_index(method):
    assert (vq.quantize(filled((9, 9, 9, 0)), method=method, transparent=5).indices == 5).all()


def test_alpha_is_flattened_over_black_without_a_transparent_index():
    assert vq.quantize(filled((255, 255, 255, 130))).to_rgb()[0, 0].tolist() == [130, 130, 130]


@pytest.mark.parametrize("method", METHODS)
def test_a_shared_palette_is_that_of_all_the_pictures_together(method):
    pictures = [RGB, asset("lamp", (96, 60))]
    together = vq.quantize(np.vstack(pictures), method=method, dither="none").palette
    assert np.array_equal(vq.build_palette(iter(pictures), method=method, dither="none"), together)


def test_a_shared_palette_does_not_hold_the_pictures():
    seen = []

    def pictures():
        for seed in range(8):
            assert sum(reference() is not None for reference in seen) <= 2
            seen.append(weakref.ref(picture := noise(9, 9, 3, seed=seed)))
            yield picture

    assert len(vq.build_palette(pictures())) == 256


def test_a_shared_palette_needs_a_picture():
    with pytest.raises(vq.UsageError, match="at least one"):
        vq.build_palette([])
