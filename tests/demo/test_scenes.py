import numpy as np
import pytest
from PIL import Image

import vgaquant as vq
from tests.helpers import ASSETS, asset, count_colors, filled, read_picture
from vgaquant.demo import Stage, run_scene
from vgaquant.demo.harness import Keystroke, SceneHarness
from vgaquant.demo.scenes import SCENES
from vgaquant.testing import assert_dac, assert_frame

ANIMATED = ["load", "cut", "precision", "fade", "cycle", "copper", "modex", "live", "modes"]


def harness_of(name, pictures=("lamp", "rings")):
    paths = [ASSETS / f"{path}.png" if isinstance(path, str) else path for path in pictures]
    return SceneHarness(SCENES[name], vq.VGA(strict=True), Stage(paths))


def advance(harness, frames, keys=()):
    for frame in range(frames):
        harness.advance([Keystroke(name) for name in keys if frame == 0])
    return harness.vga.last_frame()


def memory(vga):
    return vga.read(0xA0000, 64000)


@pytest.mark.parametrize("name", ANIMATED)
def test_is_captioned_repeatable_and_under_way_within_a_second(name):
    harness = harness_of(name)
    first, first_wipe = advance(harness, 2), harness.stage.wipe
    later = advance(harness, 60)
    assert harness.stage.caption
    if name == "precision":
        assert harness.stage.wipe.position - first_wipe.position > 0.2
    else:
        assert vq.mse(first, later) > 50
    assert_frame(advance(harness_of(name), 62), later)


def test_load_shows_wrong_colours_first_and_then_only_the_dac_changes():
    harness, picture = harness_of("load"), vq.quantize(asset("lamp"))
    assert_frame(advance(harness, 60), vq.to_rgb8(vq.BIOS_PALETTE)[picture.indices])
    advance(harness, 60)
    assert "out 3C8h, 09h" in harness.stage.log[-4]
    assert_frame(advance(harness, 520), picture.to_rgb())


def test_cut_goes_slowly_at_first_and_can_be_stepped():
    harness = harness_of("cut")
    assert count_colors(advance(harness, 1)) == 1
    assert count_colors(advance(harness, 1, [".", ".", "."])) == 4
    assert count_colors(advance(harness, 1, [","])) == 3
    assert count_colors(advance(harness, 140)) == 3
    assert count_colors(advance(harness, 1, ["."] * 300)) == 256
    assert len(harness.stage.figure.step.low) == 256


@pytest.mark.parametrize("method", ["kruger", "heckbert", "mmcq", "octree"])
def test_cut_follows_the_method_or_says_that_it_has_no_cuts(command, method):
    options = ["--method", method, "--frames", "60", "--dump", "a.png"]
    _, out, _ = command("demo", ASSETS / "lamp.png", "--scene", "cut", *options)
    followed = "median-cut" if method == "octree" else method
    *_, step = vq.median_cut_steps(asset("lamp"), 2, followed)
    assert_frame(read_picture("a.png"), step.picture.to_rgb())
    assert ("has no cuts" in out) == (method == "octree")


def test_precision_keeps_8_bit_colour_off_the_card_and_then_commits_the_classic_fault():
    harness = SceneHarness(SCENES["precision"], vq.VGA(), Stage([ASSETS / "lamp.png"]))
    assert len(np.unique(advance(harness, 1)[131, :, 0])) <= 66
    assert len(np.unique(harness.stage.wipe.pixels[131, :, 0])) > 250
    advance(harness, 2 * 245)
    assert_dac(harness.vga, vq.quantize(asset("lamp"), dither="none").palette_rgb8 & 63)


def test_fade_passes_through_black_and_white_to_the_next_picture():
    harness = harness_of("fade")
    assert_frame(advance(harness, 60), vq.quantize(asset("lamp")).to_rgb())
    pixels = memory(harness.vga)
    assert_frame(advance(harness, 102), (0, 0, 0))
    assert memory(harness.vga) == pixels
    assert_frame(advance(harness, 60), vq.quantize(asset("rings")).to_rgb())
    assert_frame(advance(harness, 102), (255, 255, 255))


def test_cycle_leaves_video_memory_alone():
    harness = harness_of("cycle")
    advance(harness, 1)
    pixels = memory(harness.vga)
    advance(harness, 30)
    assert memory(harness.vga) == pixels


def test_copper_counts_more_than_256_colours():
    harness = harness_of("copper")
    assert count_colors(advance(harness, 36)) == harness.stage.facts["colours shown"] > 256


def test_copper_goes_on_to_a_copper_picture_whose_changes_a_key_switches():
    harness = harness_of("copper")
    advance(harness, 1)
    on = advance(harness, 2, ["k"])
    assert on.shape == (480, 640, 3)
    assert count_colors(on) == harness.stage.facts["colours shown"] > 200
    assert count_colors(advance(harness, 1, ["k"])) <= 16
    assert_frame(advance(harness, 1, ["k"]), on)


def test_modex_flips_and_scrolls_above_a_still_panel():
    harness = harness_of("modex")
    frames, starts = [], []
    for _ in range(4):
        frames.append(advance(harness, 5))
        starts.append(vq.driver.read_screen(harness.vga).start // 480)
    assert frames[0].shape == (240, 320, 3)
    assert [start > 280 for start in starts] == [False, True, False, True]
    assert all(np.array_equal(frame[216:], frames[0][216:]) for frame in frames)


def test_live_changes_fewer_pixels_than_quantizing_each_frame_alone_would():
    harness, steady, alone = harness_of("live"), [], []
    for frames in (20, 1):
        steady.append(advance(harness, frames))
        alone.append(vq.quantize(harness.stage.original).to_rgb())
    assert (
        0 < np.not_equal(*steady).any(axis=2).mean() < np.not_equal(*alone).any(axis=2).mean() / 2
    )


@pytest.mark.parametrize("suffix", ["gif", "webp"])
def test_live_plays_an_animation_at_its_own_speed(tmp_path, suffix):
    red, blue = (Image.fromarray(filled(color, 200, 320)) for color in ((255, 0, 0), (0, 0, 255)))
    path = tmp_path / f"film.{suffix}"
    red.save(path, save_all=True, append_images=[blue], duration=[200, 100], lossless=True)
    harness = harness_of("live", [path])
    assert [advance(harness, 1)[9, 9, 0] for _ in range(24)] == [255] * 14 + [0] * 7 + [255] * 3


def test_modes_has_a_title_of_many_colours_in_text_and_then_one_picture_in_two_modes():
    harness = harness_of("modes")
    title = advance(harness, 2)
    assert title.shape == (400, 720, 3)
    assert count_colors(title) > 64 > 16 >= count_colors(harness.vga.frame())
    assert_frame(advance(harness, 209), vq.quantize(asset("lamp")).to_rgb())
    assert_frame(advance(harness, 175), vq.quantize(asset("lamp", (640, 480)), 16).to_rgb())
    advance(harness, 175)
    assert harness.stage.wipe.pixels.shape == (200, 320, 3)


def test_a_scene_runs_once_for_each_frame_and_the_last_one_stays():
    def scene(vga):
        for level in range(5):
            vq.driver.load_palette(vga, [(level, 0, 0)])
            yield

    assert_frame(run_scene(scene, frames=3).last_frame(), (8, 0, 0))
    assert_frame(run_scene(scene, frames=99).last_frame(), (16, 0, 0))


def test_a_scene_in_a_file_raises_its_own_errors_in_a_test(tmp_path):
    (tmp_path / "wrong.py").write_text(
        "def fire(vga):\n    yield\n    vga.outb(0x3C9, 64)\n    yield"
    )
    run_scene(tmp_path / "wrong.py", frames=1, vga=vq.VGA(strict=True))
    with pytest.raises(vq.DacMisuseError):
        run_scene(tmp_path / "wrong.py", frames=2, vga=vq.VGA(strict=True))
