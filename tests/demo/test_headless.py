from pathlib import Path

import numpy as np
import pytest
from PIL import Image, ImageSequence

import vgaquant as vq
from tests.helpers import (
    ASSETS,
    VGAQUANT,
    asset,
    count_colors,
    environment,
    noise,
    output_of,
    read_picture,
)

LAMP = ASSETS / "lamp.png"


def test_with_no_display_the_demo_saves_a_screenshot_and_never_overwrites(tmp_path):
    (tmp_path / "vgaquant-001.png").write_text("earlier")
    variables = environment(DISPLAY=None, WAYLAND_DISPLAY=None, SDL_VIDEODRIVER=None)
    assert "vgaquant-002.png" in output_of(*VGAQUANT, cwd=tmp_path, env=variables, text=True)
    assert read_picture(tmp_path / "vgaquant-002.png").shape == (800, 1280, 3)
    assert (tmp_path / "vgaquant-001.png").read_text() == "earlier"


@pytest.mark.parametrize("mode", vq.driver.MODES)
def test_the_dump_is_the_cards_frame_in_every_mode(command, mode):
    assert command("demo", LAMP, "--mode", mode, "--colors", "50", "--dump", "a.png") == (0, "", "")
    expected = vq.quantize(asset("lamp", vq.driver.MODES[mode]), 50).to_rgb()
    assert np.array_equal(read_picture("a.png"), expected)


def test_indexed_art_is_shown_as_it_is(command):
    art = vq.IndexedPicture(noise(200, 320), noise(256, 3, highest=63))
    vq.save(art, "art.pcx")
    command("art.pcx", "--dump", "a.png")
    assert np.array_equal(read_picture("a.png"), art.to_rgb())


def test_the_dump_holds_what_the_beam_drew(command):
    command("--scene", "copper", "--frames", "3", "--dump", "a.png")
    assert count_colors(read_picture("a.png")) > 256


def test_a_count_that_the_method_cannot_give_is_explained(command):
    status, out, _ = command("demo", "--headless", "--method", "octree", "--colors", "16")
    assert (status, out) == (0, "octree makes 128 to 256 colours, not 16: showing 128\n")


@pytest.mark.parametrize(
    ("source", "complaint"),
    [
        ("def scene(vga):\n    yield\n    1 / 0", "line 3: ZeroDivisionError"),
        ("def scene(vga):\n    vga.outb(0x3C9, 300)\n    yield", "line 2: UsageError"),
        ("def scene(vga)\n", "line 1: SyntaxError"),
        ("import sys\nsys.exit(3)", "line 2: SystemExit"),
        ("x = 1", "it needs a generator function"),
    ],
)
def test_a_fault_in_a_users_scene_is_one_line(command, source, complaint):
    Path("mine.py").write_text(source)
    status, _, err = command("demo", "--scene", "mine.py", "--headless", "--frames", "5")
    assert (status, err.count("\n")) == (1, 1)
    assert f"mine.py: {complaint}" in err


@pytest.mark.parametrize(
    ("arguments", "status"),
    [
        (["missing.png"], 1),
        (["--scene", "missing.py"], 1),
        (["--scene", "nonsense"], 2),
        (["--dump", "frame.jpg"], 2),
        ([LAMP, "--screenshot", LAMP], 2),
        (["--record", "nowhere/a.gif"], 1),
    ],
    ids=str,
)
def test_failures_are_one_line(command, arguments, status):
    outcome = command("demo", "--headless", *arguments)
    assert (outcome.status, outcome.err.count("\n")) == (status, 1)


@pytest.mark.parametrize(("scene", "seconds"), [("cycle", 1), ("picture", 1), ("modex", 70 / 59.7)])
def test_a_recording_plays_at_the_cards_speed(command, scene, seconds):
    options = ["--scene", scene, "--frames", "70", "--window", "480x360"]
    assert command("demo", *options, "--record", "a.gif", "--screenshot", "end.png").status == 0
    with Image.open("a.gif") as film:
        delays = [frame.info["duration"] for frame in ImageSequence.Iterator(film)]
        film.seek(len(delays) - 1)
        assert vq.psnr(read_picture("end.png"), np.asarray(film.convert("RGB"))) > 20
    assert sum(delays) == pytest.approx(1000 * seconds, abs=15)
    assert min(delays) >= 20
    assert len(delays) == (1 if scene == "picture" else 35)


def test_a_scene_that_never_yields_is_given_up_on(command, monkeypatch):
    monkeypatch.setattr("vgaquant.demo.loop._HEADLESS_PATIENCE", 0.1)
    Path("mine.py").write_text("def scene(vga):\n    while True:\n        vga.wait_retrace()")
    status, _, err = command("demo", "--scene", "mine.py", "--headless")
    assert (status, err) == (1, "vgaquant: mine.py: the scene did not yield in 0.1 seconds\n")


def test_a_fault_in_a_module_beside_the_scene_is_located(command):
    Path("my_effects.py").write_text("\n\ndef draw(vga):\n    vga.outb(0x3C9, 300)")
    Path("mine.py").write_text("import my_effects\ndef scene(vga):\n    yield my_effects.draw(vga)")
    assert "mine.py: line 3: in my_effects.py, line 4: " in command("--scene", "mine.py").err
