"""`--copper` and `copper=True`, and the .exe that `convert` writes."""

from pathlib import Path

import numpy as np
import pytest

import vgaquant as vq
from tests.helpers import ASSETS, count_colors, noise, read_picture
from vgaquant.dos import PC

LAMP = ASSETS / "lamp.png"
SMALL = {"mode": "0dh", "copper": True, "size": (80, 50), "effort": "fast"}


def test_the_command_writes_a_program_that_shows_what_python_returns(command):
    done = command("convert", LAMP, "-o", "a.exe", "--mode", "0dh", "--copper", "--effort", "fast")
    result = vq.convert(LAMP, mode="0dh", copper=True, effort="fast")
    shown = result.picture.to_rgb()
    assert done.status == 0
    assert f"{count_colors(shown)} colours, {len(result.picture.changes)} changes" in done.out
    assert count_colors(shown) > 100
    assert result.psnr == vq.psnr(vq.load(LAMP, (320, 200)), shown)
    np.testing.assert_equal(PC("a.exe").run(10).vga.last_frame(), shown)


@pytest.mark.parametrize("mode", ["y", "x", "12h"])
def test_an_exe_is_for_the_mode_that_was_asked_for(tmp_path, mode):
    picture = vq.convert(LAMP, tmp_path / "a.exe", mode=mode, size=(80, 50)).picture
    vga, expected = PC(tmp_path / "a.exe").run(10).vga, vq.VGA()
    vq.driver.set_mode(expected, mode)
    vq.display(expected, picture)
    np.testing.assert_equal(vga.last_frame(), expected.frame())
    assert vq.driver.read_screen(vga) == vq.driver.read_screen(expected)


def test_every_file_that_is_written_is_named(tmp_path):
    paths = vq.convert(LAMP, tmp_path / "a.raw", **SMALL).paths
    assert [path.name for path in paths] == ["a.raw", "a.pal", "a.cop"]
    assert sorted(tmp_path.iterdir()) == sorted(paths)


def test_art_of_16_colours_keeps_its_indices(tmp_path):
    art = vq.IndexedPicture(noise(200, 320, highest=15), noise(16, 3, highest=63))
    vq.save(art, tmp_path / "art.pcx")
    picture = vq.convert(tmp_path / "art.pcx", mode="0dh", copper=True).picture
    np.testing.assert_equal(picture.indices, art.indices)
    assert len(picture.changes) == 0


@pytest.mark.parametrize("name", ["a.h", "a.raw", "a.exe", None])
def test_art_of_256_colours_with_a_high_key_is_quantized(tmp_path, name):
    art = vq.IndexedPicture(noise(20, 30), noise(256, 3, highest=63), transparent=200)
    vq.save(art, tmp_path / "art.gif")
    options = SMALL | {"size": "keep"}
    assert len(
        vq.convert(tmp_path / "art.gif", name and tmp_path / name, **options).picture.changes
    )


def test_clear_pixels_show_the_background(tmp_path):
    path, options = tmp_path / "a.png", SMALL | {"size": (80, 20), "background": "0000ff"}
    rgba = np.dstack([noise(20, 80, 3), np.where(np.arange(80) < 40, 0, 255) + np.zeros((20, 1))])
    vq.save(vq.quantize(rgba.astype(np.uint8), transparent=0), tmp_path / "in.png")
    vq.convert(tmp_path / "in.png", path, format="preview", transparent=7, **options)
    assert read_picture(path)[600, 700].tolist() == [0, 0, 255]


@pytest.mark.parametrize(
    ("flags", "reason"),
    [
        ("-o a.exe", "256 colours"),
        ("-o a.exe --mode x", "256 colours"),
        ("-o a.raw --mode 11h", "has only 2"),
        ("-o a.pcx --mode 12h", "cannot hold"),
        ("-o out/ --mode 12h", "cannot hold"),
        ("-o - --format raw --mode 12h", "second file"),
        ("-o a.exe --mode 12h --palette vga", "no --palette"),
        ("-o a.raw --mode 12h --cells 8x8", "no --cells"),
        ("-o a.exe --mode 12h --dither ordered", "its own way"),
        ("-o a.exe --mode 12h --reserve 1-15", "free to change"),
    ],
)
def test_what_cannot_have_changes_is_refused_with_the_reason(command, flags, reason):
    done = command("convert", LAMP, "--copper", *flags.split())
    assert (done.status, reason in done.err) == (2, True)
    assert not list(Path().iterdir())


def test_an_exe_is_refused_for_a_mode_of_few_colours(tmp_path):
    with pytest.raises(vq.UsageError, match="not one of 4"):
        vq.convert(LAMP, tmp_path / "a.exe", mode="04h")
