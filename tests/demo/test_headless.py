import os
import signal
import subprocess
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
    output_of,
    read_picture,
    skip_unless,
)
from vgaquant.pipeline import quantize_copper

LAMP = ASSETS / "lamp.png"


def test_with_no_display_the_demo_saves_a_screenshot_and_never_overwrites(tmp_path):
    (tmp_path / "vgaquant-001.png").write_text("earlier")
    variables = environment(DISPLAY=None, WAYLAND_DISPLAY=None, SDL_VIDEODRIVER=None)
    assert "vgaquant-002.png" in output_of(*VGAQUANT, cwd=tmp_path, env=variables, text=True)
    assert read_picture(tmp_path / "vgaquant-002.png").shape == (800, 1280, 3)
    assert (tmp_path / "vgaquant-001.png").read_text() == "earlier"


@pytest.mark.parametrize("name", vq.driver.PICTURE_MODES)
def test_the_dump_is_the_cards_frame_in_every_mode(command, name):
    mode = vq.driver.PICTURE_MODES[name]
    options = ["--mode", name.upper(), "--colors", "50", "--dump-indexed", "a.gif"]
    assert command("demo", LAMP, *options, "--dump", "a.png") == (0, "", "")
    expected = vq.quantize(asset("lamp", mode.size), min(50, mode.colors))
    assert np.array_equal(read_picture("a.png"), expected.to_rgb())
    assert np.array_equal(vq.load_indexed("a.gif").indices, expected.indices)


@pytest.mark.parametrize(("name", "rows"), [("13", 200), ("mode-x", 240), ("640x350", 350)])
def test_modes_are_spelled_as_for_convert(command, name, rows):
    assert command("demo", LAMP, "--mode", name, "--dump", "a.png").status == 0
    assert len(read_picture("a.png")) == rows


def test_the_dump_holds_what_the_beam_drew(command):
    command("--scene", "copper", "--frames", "3", "--dump", "a.png")
    assert count_colors(read_picture("a.png")) > 256


def test_a_copper_picture_is_shown_by_the_beam_and_only_in_16_colours(command):
    options = ["--mode", "0dh", "--copper", "--frames", "2", "--dump", "a.png"]
    assert command("demo", LAMP, *options) == (0, "", "")
    assert np.array_equal(read_picture("a.png"), quantize_copper(asset("lamp")).to_rgb())
    status, _, err = command("demo", LAMP, "--mode", "13h", "--copper")
    assert (status, "16-colour" in err) == (2, True)


def test_tour_starts_the_tour(command, monkeypatch):
    monkeypatch.setattr("vgaquant.demo.playlist._TOUR_FRAMES", 2)
    assert (
        command("demo", "--tour", "--scene", "copper", "--frames", "4", "--dump", "a.png")[0] == 0
    )
    assert read_picture("a.png").shape == (240, 320, 3)  # modex comes next


def test_a_count_that_the_method_cannot_give_is_explained(command):
    status, out, _ = command("demo", "--headless", "--method", "octree", "--colors", "16")
    assert (status, out) == (0, "octree makes 128 to 256 colours, not 16: showing 128\n")
    status, out, _ = command("demo", "--headless", "--method", "octree", "--mode", "12h")
    assert (status, out) == (0, "octree makes 128 to 256 colours, not 16: showing median-cut\n")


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
        (["--dump-indexed", "frame.jpg"], 2),
        (["--dump-indexed", "a.png", "--dump", "a.png"], 2),
        (["--window", "99999x99999"], 2),
        (["--window", "1x1"], 2),
        (["--mode", "03h"], 2),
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


@skip_unless(os.name == "posix", "needs signals")
@pytest.mark.parametrize("name", ["SIGINT", "SIGTERM"])
def test_a_signal_leaves_a_whole_recording_and_nothing_else(tmp_path, name):
    (tmp_path / "mine.py").write_text(
        "import signal, os\ndef scene(vga):\n    for frame in range(10**9):\n"
        "        vga.write(0xA0000, bytes([frame % 16]) * 64000)\n"
        f"        if frame == 20:\n            os.kill(os.getpid(), signal.{name})\n        yield"
    )
    (folder := tmp_path / "out").mkdir()
    options = ["--headless", "--frames", "99999", "--window", "480x360", "--record", "a.gif"]
    command = [*VGAQUANT, "--scene", "../mine.py", *options, "--dump", "a.png"]
    ended = subprocess.run(command, cwd=folder, env=environment(), capture_output=True, timeout=60)
    assert ended.returncode == 128 + getattr(signal, name)
    assert b"Traceback" not in ended.stderr
    assert [path.name for path in folder.iterdir()] == ["a.gif"]
    with Image.open(folder / "a.gif") as film:
        assert 9 <= len([frame.load() for frame in ImageSequence.Iterator(film)]) <= 12


def test_a_scene_that_never_yields_is_given_up_on(command, monkeypatch):
    monkeypatch.setattr("vgaquant.demo.loop._HEADLESS_TIMEOUT", 0.1)
    Path("mine.py").write_text("def scene(vga):\n    while True:\n        vga.wait_retrace()")
    status, _, err = command("demo", "--scene", "mine.py", "--headless")
    assert (status, err) == (1, "vgaquant: mine.py: the scene did not yield in 0.1 seconds\n")


def test_a_fault_in_a_module_beside_the_scene_is_located(command):
    Path("my_effects.py").write_text("\n\ndef draw(vga):\n    vga.outb(0x3C9, 300)")
    Path("mine.py").write_text("import my_effects\ndef scene(vga):\n    yield my_effects.draw(vga)")
    assert "mine.py: line 3: in my_effects.py, line 4: " in command("--scene", "mine.py").err
