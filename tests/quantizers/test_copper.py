"""Copper pictures: what is made, and how the driver shows it."""

import numpy as np
import pytest

import vgaquant as vq
from tests.copper_pictures import random_copper
from tests.helpers import ASSETS, noise
from vgaquant.pipeline import quantize_copper

RED, BLUE = (63, 0, 0), (0, 0, 63)


@pytest.fixture(scope="module")
def rings():
    return vq.load(ASSETS / "rings.png", (96, 72), pixel_aspect=1)


def block_error(rgb, picture, rows=4, columns=4):
    """The MSE of the means of blocks, in which a dither's grain cancels."""
    errors = picture.to_rgb() - rgb.astype(float)
    blocks = errors.reshape(len(rgb) // rows, rows, -1, columns, 3).mean(axis=(1, 3))
    return np.square(blocks).mean()


@pytest.mark.parametrize("effort", ["fast", "normal"])
def test_changes_bring_the_picture_much_nearer(rings, effort):
    copper, plain = quantize_copper(rings, effort=effort), vq.quantize(rings, 16, effort=effort)
    assert len(np.unique(copper.to_rgb().reshape(-1, 3), axis=0)) > 48
    assert block_error(rings, copper) < 0.5 * block_error(rings, plain)


def test_a_row_changes_one_entry_at_most_and_never_the_border(rings):
    palettes = quantize_copper(rings).palettes()
    changed = (palettes[1:] != palettes[:-1]).any(axis=2)
    assert changed.sum(axis=1).max() == 1
    assert not changed[:, 0].any()


def test_a_sky_has_no_more_streaks_across_than_down():
    down, across = np.mgrid[:96, :128] / 128
    sky = np.dstack([40 + 150 * down, 90 + 90 * across, 230 - 70 * down - 60 * across])
    sky = sky.round().astype(np.uint8)
    picture = quantize_copper(sky)
    assert len(picture.changes) > 20
    assert block_error(sky, picture, 1, 16) < 1.2 * block_error(sky, picture, 16, 1)


def test_locked_reserved_and_transparent_entries_never_change(rings):
    rgba = np.dstack([rings, np.full(rings.shape[:2], 255, np.uint8)])
    rgba[:9, :, 3], rgba[20:30, :5] = 0, (255, 0, 0, 255)
    picture = quantize_copper(rgba, locked={3: RED}, reserve=[5, 6], transparent=15)
    assert len(picture.changes) > 20
    assert not {0, 3, 5, 6, 15} & set(picture.changes[:, 1])
    assert tuple(picture.palette[3]) == RED
    assert (picture.indices[20:30, :5] == 3).all()
    assert not np.isin(picture.indices, [5, 6]).any()
    np.testing.assert_equal(picture.to_rgba()[..., 3], rgba[..., 3])


def test_a_picture_that_fits_one_palette_has_no_changes():
    rgb = vq.to_rgb8(noise(12, 3) >> 2)[noise(20, 30) % 12]
    picture = quantize_copper(rgb)
    assert len(picture.changes) == 0
    np.testing.assert_equal(picture.to_rgb(), rgb)


def test_flat_bands_of_more_colours_than_entries_are_exact():
    rgb = vq.to_rgb8(noise(20, 2, 3) >> 2).repeat(5, axis=0).repeat(30, axis=1)
    np.testing.assert_equal(quantize_copper(rgb).to_rgb(), rgb)


def test_a_grey_picture_gets_no_tint(rings):
    shown = quantize_copper(rings[..., 1:2].repeat(3, axis=2)).to_rgb()
    assert (shown == shown[..., :1]).all()


def test_with_no_dither_the_error_of_each_pixel_is_less(rings):
    bare, dithered = (quantize_copper(rings, dither=dither) for dither in ("none", "auto"))
    assert vq.mse(rings, bare.to_rgb()) < vq.mse(rings, dithered.to_rgb())


@pytest.mark.parametrize("shape", [(1, 40), (40, 1), (2, 13)])
def test_any_shape_will_do(shape):
    assert quantize_copper(noise(*shape, 3), effort="fast").indices.shape == shape


def test_progress_rises_to_one_and_the_result_repeats(rings):
    shares = []
    first = quantize_copper(rings[:12], effort="best", progress=shares.append)
    assert shares == sorted(shares)
    assert (shares[0] < 0.2, shares[-1]) == (True, 1)
    np.testing.assert_equal(quantize_copper(rings[:12], effort="best").to_rgb(), first.to_rgb())


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"palette": "vga"}, "free to change"),
        ({"colors": 1}, "free to change"),
        ({"transparent": 200}, "0 to 15"),
        ({"method": "kruger"}, "no method"),
        ({"dither": "ordered"}, "its own way"),
    ],
)
def test_options_that_cannot_go_with_changes_are_refused(rings, options, cause):
    with pytest.raises(vq.UsageError, match=cause):
        quantize_copper(rings, **options)


def test_a_change_holds_from_its_row_until_the_next():
    picture = vq.CopperPicture(np.ones((4, 1), int), [RED, RED], [(1, 1, *BLUE), (3, 1, 1, 2, 3)])
    assert picture.to_rgb()[:, 0].tolist() == [[255, 0, 0], [0, 0, 255], [0, 0, 255], [4, 8, 12]]
    assert tuple(picture.palette_at(2)[1]) == BLUE
    assert (picture.without_changes().to_rgb() == (255, 0, 0)).all()


@pytest.mark.parametrize(
    "changes",
    [
        [(0, 1, *RED)],
        [(4, 1, *RED)],
        [(1, 0, *RED)],
        [(1, 16, *RED)],
        [(1, 1, 64, 0, 0)],
        [(1, 1, *RED), (1, 2, *RED)],
        [(2, 1, *RED), (1, 2, *RED)],
        [(1, 1, 0.5, 0, 0)],
        [(1, 1), (2, 1, *RED)],
    ],
)
def test_changes_that_no_beam_allows_are_refused(changes):
    with pytest.raises(vq.UsageError, match="change"):
        vq.CopperPicture(np.zeros((4, 4), int), [RED], changes)


@pytest.mark.parametrize("mode", ["12h", "10h", "0eh", "0dh"])
def test_the_driver_shows_it_frame_after_frame_in_a_still_border(mode):
    vga, picture = vq.VGA(strict=True), random_copper(*vq.driver.ALL_MODES[mode].size)
    vq.driver.set_mode(vga, mode)
    vq.display(vga, picture)
    np.testing.assert_equal(vga.last_frame(), picture.to_rgb())
    frames = vga.frames_drawn
    vq.driver.play_copper(vga, picture)
    assert vga.frames_drawn == frames + 1
    np.testing.assert_equal(vga.last_frame(), picture.to_rgb())
    assert (vga.last_frame(border=True)[:, -1] == vq.to_rgb8(picture.palette[0])).all()


@pytest.mark.parametrize(("height", "shown", "own"), [(51, 74, 0), (301, 0, 50)])
def test_the_driver_centres_it(height, shown, own):
    vga, picture = vq.VGA(), random_copper(100, height)
    vq.driver.set_mode(vga, "0dh")
    vq.display(vga, picture)
    expected = np.full((200, 320, 3), vq.to_rgb8(picture.palette[0]))
    expected[shown : shown + height, 110:210] = picture.to_rgb()[own : own + 200]
    np.testing.assert_equal(vga.last_frame(), expected)


def test_the_driver_refuses_a_256_colour_mode():
    with pytest.raises(vq.UsageError, match="16-colour mode"):
        vq.display(vq.VGA(), random_copper(8, 8))
