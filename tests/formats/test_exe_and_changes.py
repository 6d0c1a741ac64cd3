"""The .exe viewer, and the files that carry a copper picture's changes."""

import subprocess

import numpy as np
import pytest
from PIL import ImageGrab

import vgaquant as vq
from tests.copper_pictures import random_copper
from tests.helpers import ROOT, environment, eventually, needs, noise, output_of, read_picture
from vgaquant.driver import PICTURE_MODES

COPPER_MODES = [name for name, mode in PICTURE_MODES.items() if mode.colors == 16]


def plain_picture(mode):
    (width, height), colors = PICTURE_MODES[mode].size, PICTURE_MODES[mode].colors
    return vq.IndexedPicture(noise(height, width, highest=colors - 1), noise(colors, 3, highest=63))


def running(picture, folder, mips=20, bits=8):
    from vgaquant.dos import PC

    vq.save(picture, folder / "show.exe", bits=bits)
    return PC(folder / "show.exe", mips=mips, vga=vq.VGA(strict=True)).run(30)


def assert_ends_in_text_on_a_key(pc):
    assert pc.exit_code is None
    pc.press("space").run(5)
    assert (pc.exit_code, pc.unsupported) == (0, [])
    assert pc.vga.frame().shape == (400, 720, 3)


@pytest.mark.parametrize("mode", sorted(PICTURE_MODES.keys() - {"y"}))
def test_the_exe_shows_a_whole_screen_of_any_mode(tmp_path, mode):
    picture = plain_picture(mode)
    pc = running(picture, tmp_path, bits=4 if mode in COPPER_MODES else 8)
    np.testing.assert_equal(pc.vga.last_frame(), picture.to_rgb())
    assert_ends_in_text_on_a_key(pc)


@pytest.mark.parametrize(
    ("mode", "mips"), [("12h", 3), ("12h", 100), ("10h", 7), ("0eh", 20), ("0dh", 3)]
)
def test_the_exe_makes_each_change_in_its_blank(tmp_path, mode, mips):
    picture = random_copper(*PICTURE_MODES[mode].size)
    pc = running(picture, tmp_path, mips)
    for _ in range(5):  # more than a tick of the timer
        np.testing.assert_equal(pc.run().vga.last_frame(scan_lines=False), picture.to_rgb())
    assert_ends_in_text_on_a_key(pc)


def test_a_small_copper_picture_is_centred_as_the_driver_does_it(tmp_path):
    vga, picture = vq.VGA(), random_copper(101, 33)
    vq.driver.set_mode(vga, "0dh")
    vq.display(vga, picture)
    np.testing.assert_equal(running(picture, tmp_path).vga.last_frame(), vga.last_frame())


def test_a_picture_that_no_mode_holds_is_refused(tmp_path):
    picture = vq.IndexedPicture(noise(480, 640), noise(256, 3, highest=63))
    with pytest.raises(vq.FileError, match=r"a\.exe: .*at most 360x480, not 640x480"):
        vq.save(picture, tmp_path / "a.exe")


@needs("nasm")
def test_the_viewer_is_its_8086_source(tmp_path):
    output_of("nasm", ROOT / "vgaquant/formats/writers/exe.asm", "-o", tmp_path / "viewer")
    vq.save(random_copper(8, 8), tmp_path / "a.exe")
    code = (tmp_path / "viewer").read_bytes()
    assert (tmp_path / "a.exe").read_bytes()[32:].startswith(code + b"\x0d\x00")


@needs("dosbox", "Xvfb", "xdotool")
@pytest.mark.parametrize("mode", ["12h", "0dh", "360x480"])
def test_dosbox_shows_the_same_lines(tmp_path, x_display, mode):
    size = PICTURE_MODES[mode].size
    picture = random_copper(*size) if mode in COPPER_MODES else plain_picture(mode)
    vq.save(picture, tmp_path / "show.exe")
    (tmp_path / "dosbox.conf").write_text(
        "[sdl]\noutput=surface\nusescancodes=false\n[dosbox]\nmachine=vgaonly\n"
        "[render]\nscaler=none\naspect=false\n"
        "[autoexec]\nmount c .\nc:\nshow.exe\necho back > back.txt\nexit\n"
    )
    variables = environment(
        DISPLAY=x_display, HOME=str(tmp_path), SDL_VIDEODRIVER="x11", SDL_AUDIODRIVER="dummy",
        SDL_VIDEO_WINDOW_POS="0,0",
    )  # fmt: skip
    expected = picture.to_rgb() >> 3  # in this setting DOSBox draws in 16 bits a pixel

    def shows_the_picture():
        screen = np.asarray(ImageGrab.grab((0, 0, 720, 480), xdisplay=x_display)) >> 3
        views = (screen[::y, ::x][: size[1], : size[0]] for x in (1, 2) for y in (1, 2))
        return any(np.array_equal(view, expected) for view in views)

    with subprocess.Popen(["dosbox", "-conf", "dosbox.conf"], cwd=tmp_path, env=variables) as box:
        try:
            eventually(shows_the_picture)
            output_of("xdotool", "mousemove", "50", "50", "key", "space", env=variables)
            box.wait(20)
        finally:
            box.kill()
    assert (tmp_path / "BACK.TXT").exists()


SPARSE = vq.CopperPicture(
    np.arange(40).reshape(5, 8) % 16,
    np.arange(48).reshape(16, 3),
    [(2, 5, 9, 8, 7), (4, 1, 63, 0, 1)],
)
SPARSE_LIST = [5, 15, 16, 17, 5, 15, 16, 17, 5, 9, 8, 7, 5, 9, 8, 7, 1, 63, 0, 1]


@pytest.mark.parametrize("format", ["raw", "planar"])
def test_bare_pixels_have_their_changes_beside_them(tmp_path, format):
    vq.save(SPARSE, tmp_path / "A.RAW", format)
    vq.save(SPARSE.without_changes(), tmp_path / "b.raw", format, bits=4)
    assert list((tmp_path / "A.COP").read_bytes()) == SPARSE_LIST
    assert (tmp_path / "A.RAW").read_bytes() == (tmp_path / "b.raw").read_bytes()
    assert (tmp_path / "A.PAL").read_bytes() == (tmp_path / "b.pal").read_bytes()
    assert not (tmp_path / "b.cop").exists()


def test_a_list_with_no_changes_leaves_every_colour_as_it_is(tmp_path):
    vq.save(vq.CopperPicture([[2], [3]], SPARSE.palette, []), tmp_path / "a.raw")
    assert list((tmp_path / "a.cop").read_bytes()) == [3, 9, 10, 11] * 2


@pytest.mark.parametrize(
    ("suffix", "name"), [("h", "sky_changes[20] = {"), ("inc", "sky_changes:")]
)
def test_source_code_has_the_changes_as_an_array(tmp_path, suffix, name):
    vq.save(SPARSE, path := tmp_path / f"sky.{suffix}")
    values = path.read_text().partition(name)[2].splitlines()[1]
    assert values.strip(" db,") == ",".join(map(str, SPARSE_LIST))


def test_the_preview_shows_the_changes(tmp_path):
    picture = random_copper(320, 200)
    vq.save(picture, tmp_path / "a.png", "preview")
    np.testing.assert_equal(read_picture(tmp_path / "a.png")[::6, ::5], picture.to_rgb())


@pytest.mark.parametrize("name", ["a.pcx", "a.png", "a.lbm", "a.gif", "a.com", "a.flc"])
def test_a_format_that_cannot_hold_the_changes_is_refused(tmp_path, name):
    with pytest.raises(vq.UsageError, match=rf"{name}: .*cannot hold.*exe"):
        vq.save(SPARSE, tmp_path / name)
    assert not list(tmp_path.iterdir())
