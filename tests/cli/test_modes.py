from pathlib import Path

import numpy as np
import pytest

import vgaquant as vq
from tests.formats.test_loading import disc
from tests.helpers import ASSETS, noise, write_picture

LAMP = ASSETS / "lamp.png"


@pytest.mark.parametrize("name", [*vq.driver.PICTURE_MODES, "11h", "04h"])
def test_a_mode_sets_size_pixel_shape_and_colours(command, name):
    mode = vq.driver.ALL_MODES[name]
    write_picture("disc.png", np.maximum(disc(900, 900)[..., None], noise(900, 900, 3, highest=60)))
    assert (
        command("convert", "disc.png", "-o", "a.pcx", "--mode", name, "--dither", "none").status
        == 0
    )
    picture = vq.load_indexed("a.pcx")
    white = picture.to_rgb()[..., 0] > 127
    assert white.shape == mode.size[::-1]
    assert picture.indices.max() < mode.colors
    assert white.any(0).sum() * mode.pixel_shape == pytest.approx(white.any(1).sum(), abs=3)


def test_16_colours_take_four_bits_a_pixel(command):
    for format in ("pcx", "bmp", "planar", "com"):
        assert (
            command(
                "convert", LAMP, "-o", f"a.{format}", "--format", format, "--mode", "0Dh"
            ).status
            == 0
        )
    assert Path("a.pcx").read_bytes()[3:66:62] == b"\1\4"  # bits, and planes
    assert Path("a.bmp").read_bytes()[28] == 4
    assert Path("a.com").read_bytes()[-32000:] == Path("a.planar").read_bytes()


def test_a_sprite_has_its_own_size_and_the_modes_pixels(command):
    write_picture("disc.png", disc(200, 200))
    command("convert", "disc.png", "-o", "a.bmp", "--mode", "12h", "--size", "40x40")
    white = vq.load("a.bmp")[..., 0] > 127
    assert white.any(0).sum() == white.any(1).sum() == 20


def test_a_long_palette_gives_its_first_16_entries_and_says_so(command):
    said = command("convert", LAMP, "-o", "a.pcx", "--mode", "0dh", "--palette", "vga").out
    assert np.array_equal(vq.load_indexed("a.pcx").palette, vq.BIOS_PALETTE[:16])
    assert "past 15" in said


def test_art_with_high_indices_is_renumbered_without_loss(command):
    art = vq.IndexedPicture(noise(200, 320, highest=15) + 100, noise(256, 3, highest=63))
    vq.save(art, "art.gif")
    assert "new indices" in command("convert", "art.gif", "-o", "a.pcx", "--mode", "0dh").out
    assert np.array_equal(vq.load("a.pcx"), art.to_rgb())


@pytest.mark.parametrize(
    ("arguments", "reason"),
    [
        ("-o a.com --mode 12h", "not 640x480"),
        ("-o a.com --mode x", "not 320x240"),
        ("-o a.pcx --mode 12h --colors 17", "the mode has 16 colours"),
        ("-o a.pcx --mode 10h --transparent 255", "255 lies outside"),
        ("-o a.pcx --mode 10h --lock vga", "255 lies outside"),
        ("-o a.lbm --mode 10h --cycle 8-16:1", "16 lies outside"),
        ("-o a.raw --mode 04h --format planar", "four planes"),
        ("-o a.pcx --mode 03h", "text mode"),
        ("-o a.pcx --mode 99h", "no mode"),
        ("-o a.pcx --cycle 2-7:10", "needs the format lbm"),
        ("-o a.lbm --cycle 7-2:10", "such as 32-47:10"),
        ("-o a.lbm --cycle 2-7:500", "steps a second"),
    ],
)
def test_what_cannot_fit_is_refused_with_the_reason(command, arguments, reason):
    status, _, complaint = command("convert", LAMP, *arguments.split())
    assert (status, complaint.count("\n"), list(Path().iterdir())) == (2, 1, [])
    assert reason in complaint


def test_a_modes_number_needs_no_h(command):
    write_picture("a.png", noise(8, 8, 3))
    assert "640x480" in command("convert", "a.png", "-o", "a.pcx", "--mode", "12").out
    assert "text mode" in command("convert", "a.png", "-o", "a.pcx", "--mode", "3").err
