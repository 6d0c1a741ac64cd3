"""What becomes of a user's file: art, sprites, cycling pictures and animations."""

from pathlib import Path

import numpy as np
import pytest
from PIL import Image

import vgaquant as vq
from tests.helpers import asset, filled, noise, read_picture, write_picture
from vgaquant.demo import Stage
from vgaquant.demo.harness import SceneHarness
from vgaquant.demo.scenes import SCENES


def art(height=200, width=320, colors=16, **more):
    indices = noise(height, width, highest=colors - 1)
    return vq.IndexedPicture(indices, noise(colors, 3, highest=63, seed=1), **more)


def saved(picture, name):
    vq.save(picture, name)
    return Path(name)


def harness_of(path, scene="picture"):
    harness = SceneHarness(SCENES[scene], vq.VGA(strict=True), Stage([Path(path)]))
    harness.advance()
    return harness


@pytest.fixture(autouse=True)
def _empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.mark.parametrize(("mode", "size"), [("13h", (200, 320)), ("12h", (480, 640))])
@pytest.mark.parametrize("name", ["out.pcx", "out.png", "out.bmp"])
def test_art_goes_through_the_card_with_its_own_indices(command, mode, size, name):
    picture = art(*size)
    assert command(saved(picture, "a.png"), "--mode", mode, "--dump-indexed", name) == (0, "", "")
    dumped = vq.load_indexed(name)
    assert np.array_equal(dumped.indices, picture.indices)
    assert np.array_equal(dumped.palette[:16], picture.palette)


def test_a_sprite_is_enlarged_with_its_indices_and_its_key_shows_the_background(command):
    sprite = saved(art(20, 32, colors=4), "sprite.pcx")
    options = ["--fit", "stretch", "--key", "2", "--background", "ffffff"]
    assert command(sprite, *options, "--dump-indexed", "out.png") == (0, "", "")
    dumped = vq.load_indexed("out.png")
    assert np.array_equal(dumped.indices, art(20, 32, 4).indices.repeat(10, 0).repeat(10, 1))
    assert dumped.palette[2].tolist() == [63, 63, 63]
    command(sprite, "--filter", "smooth", "--dump-indexed", "out.png")
    assert vq.load_indexed("out.png").indices.max() > 200


def test_art_whose_indices_a_16_colour_mode_lacks_keeps_its_colours(command):
    low = art()
    high = vq.IndexedPicture(low.indices + 100, np.pad(low.palette, ((100, 0), (0, 0))))
    assert command(saved(high, "a.pcx"), "--mode", "0dh", "--dump", "out.png").status == 0
    assert np.array_equal(read_picture("out.png"), low.to_rgb())


def test_what_is_dropped_is_said_once_in_the_terminal_and_shown_in_the_window(command):
    write_picture("glass.png", np.dstack([asset("lamp"), noise(200, 320)]))
    _, out, _ = command("glass.png", "--headless")
    assert (out.count("\n"), "glass.png" in out, "--background" in out) == (1, True, True)
    assert harness_of("glass.png").stage.notes == out.splitlines()


def test_exact_is_said_only_of_a_file_that_lost_nothing():
    rounded = Image.fromarray(art().indices)
    rounded.putpalette(noise(16, 3).tobytes())
    rounded.save("rounded.png")
    said = {
        name: harness_of(name).stage.facts["PSNR"]
        for name in (
            saved(art(), "kept.pcx").name,
            write_picture("doubled.png", art().to_rgb().repeat(2, 0).repeat(2, 1)),
            "rounded.png",
            write_picture(
                "shrunk.png", np.pad(filled((0, 0, 1), 1, 1), ((500, 500), (700, 700), (0, 0)))
            ),
        )
    }
    assert [name for name, text in said.items() if text == "exact"] == ["kept.pcx", "doubled.png"]


@pytest.mark.parametrize("scene", ["precision", "cut", "live"])
def test_no_scene_reports_infinite_decibels(scene):
    harness = harness_of(write_picture("black.png", filled((0, 0, 0), 200, 320)), scene)
    for _ in range(250 * (scene == "precision")):
        harness.advance()
    figures = [text for label, text in harness.stage.facts.items() if "PSNR" in label]
    assert figures
    assert not any("inf" in text or "exact" in text for text in figures)


@pytest.mark.parametrize("size", [(200, 320), (480, 640)], ids=["screen", "larger"])
def test_ranges_cycle_at_their_speeds_by_dac_writes_alone(size):
    picture = art(*size, cycles=[(2, 7, 10), (8, 9, 0), (10, 15, -15)])
    harness = harness_of(saved(picture, "a.lbm"))
    memory = harness.vga.read(0xA0000, 64000)
    with harness.vga.record() as traffic:
        for _ in range(73):
            harness.advance()
    expected = picture.palette.copy()
    expected[2:8], expected[10:] = np.roll(expected[2:8], 10, 0), np.roll(expected[10:], -15, 0)
    assert np.array_equal(vq.driver.read_palette(harness.vga)[:16], expected)
    assert {access.port for access in traffic} == {0x3C8, 0x3C9}
    assert harness.vga.read(0xA0000, 64000) == memory
    assert harness.stage.marks == [range(2, 8), range(10, 16)]


def test_cycling_ranges_are_outlined_in_the_panel(open_desk):
    plain = open_desk([saved(art(), "plain.lbm")])
    marked = open_desk([saved(art(cycles=[(4, 7, 0.1)]), "marked.lbm")])
    area = plain.layout.palette
    _, columns = np.nonzero((plain.part(area) != marked.part(area)).any(axis=2))
    cell = area.width / 16
    assert (round(columns.min() / cell), round(columns.max() / cell)) == (4, 8)


def write_animation(name, frames, milliseconds):
    first, *rest = map(Image.fromarray, frames)
    first.save(name, save_all=True, append_images=rest, duration=milliseconds, lossless=True)
    return name


@pytest.mark.parametrize("name", ["a.gif", "a.webp", "a.png"])
def test_an_animation_plays_at_its_own_speed_and_starts_again(name):
    frames = [filled(color, 200, 320) for color in ((255, 0, 0), (0, 0, 255))]
    harness, reds = harness_of(write_animation(name, frames, [200, 100])), []
    for _ in range(24):
        reds.append(harness.vga.last_frame()[9, 9, 0])
        harness.advance()
    assert reds == [255] * 14 + [0] * 7 + [255] * 3


def test_an_animation_faster_than_the_card_loses_frames_and_not_time():
    frames = [filled((4 * level, 0, 0), 200, 320) for level in range(40)]
    harness = harness_of(write_animation("a.png", frames, 5))
    for _ in range(10):
        harness.advance()
    assert harness.stage.facts["frame"] == "30 of 40"


def test_frames_that_nobody_sees_take_their_time_and_are_not_loaded():
    frames = [filled((60 * level, 0, 0), 200, 320) for level in range(1, 4)]
    harness = harness_of(write_animation("a.png", frames, 50))
    with harness.vga.record() as traffic:
        for _ in range(7):
            harness.advance(is_seen=False)
    harness.advance()
    assert not traffic
    assert harness.vga.last_frame()[9, 9, 0] == pytest.approx(180, abs=3)


def test_a_flic_plays_with_the_indices_and_palettes_that_it_holds(command):
    frames = [asset("lamp"), asset("rings")]
    command("convert", write_animation("a.png", frames, 100), "-o", "a.flc")
    assert command("demo", "a.flc", "--frames", "10", "--dump-indexed", "out.png") == (0, "", "")
    with Image.open("a.flc") as flic:
        flic.seek(1)
        assert np.array_equal(vq.load_indexed("out.png").indices, np.asarray(flic))
    assert vq.psnr(frames[1], read_picture("out.png")) > 28


def test_what_stands_still_in_an_animation_keeps_its_pixels():
    frames = [asset("lamp"), asset("lamp")]
    frames[1][:40, :60] = asset("rings")[80:120, 100:160]
    for scene in ("picture", "live"):
        harness = harness_of(write_animation("a.png", frames, 100), scene)
        before = harness.vga.last_frame()
        for _ in range(9):
            harness.advance()
        changed = (harness.vga.last_frame() != before).any(axis=2)
        assert changed[:40, :60].mean() > 0.9
        assert changed[50:].mean() < 0.05


def test_a_cut_off_animation_is_one_line(command):
    write_animation("a.png", [asset("lamp"), asset("grid")], 50)
    Path("a.png").write_bytes(Path("a.png").read_bytes()[:-5000])
    status, _, err = command("demo", "a.png", "--headless")
    assert (status, err.count("\n"), "a.png" in err) == (1, 1, True)
