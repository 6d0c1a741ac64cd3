"""No input is overwritten, no output written twice, and no half a file left."""

import os
import signal
import subprocess
from pathlib import Path

import pytest

import vgaquant as vq
from tests.animation.clips import scribbles, timed
from tests.helpers import VGAQUANT, asset, environment, eventually, noise, write_picture


def everything():
    return {path: path.read_bytes() for path in Path().rglob("*") if path.is_file()}


@pytest.mark.parametrize(
    "arguments",
    [
        "convert t.raw -o t.ega --format planar --mode 0dh",
        "convert t.raw -o T.EGA --format planar --mode 0dh",
        "convert p.png -o t.bin --format raw --palette t.raw",
        "convert p.png -o t.bin --format raw --lock t.raw@0",
        "convert t.raw -o a.raw --cells 8x8 --map t.pal",
        "convert p.png -o a.raw --cells 8x8 --map p.png",
        "convert p.png -o a.raw --cells 8x8 --map a.pal",
        "convert p.png -o a.raw --cells 8x8 --map ./A.RAW",
        "convert p.png t.raw -o out --cells 8x8 --map a.map",
        "palette t.raw -o t.pal --colors 4",
    ],
)
def test_every_file_read_is_an_input_and_every_file_written_an_output(command, arguments):
    write_picture("p.png", asset("lamp"))
    vq.convert("p.png", "t.raw")
    before = everything()
    status, _, complaint = command(*arguments.split())
    assert (status, complaint.count("\n"), everything()) == (2, 1, before)


@pytest.mark.parametrize("link", [Path.symlink_to, Path.hardlink_to], ids=["soft", "hard"])
@pytest.mark.parametrize("name", ["a.raw", "a.pal", "a.map"])
def test_an_input_is_known_under_a_link(command, link, name):
    vq.convert(write_picture("p.png", asset("lamp")), "t.raw")
    link(Path(name), "t.pal")
    before = everything()
    status = command("convert", "t.raw", "-o", "a.raw", "--cells", "8x8", "--map", "a.map").status
    assert (status, everything()) == (2, before)


def test_bare_pixels_take_the_palette_that_was_written_with_them(command):
    pictures = {"t.raw": asset("lamp"), "t.RAW": asset("rings")}
    for name, pixels in pictures.items():
        picture = vq.quantize(pixels, 4)
        vq.save(picture, name)
        assert (vq.load(name) == picture.to_rgb()).all()


def test_a_palette_that_was_not_read_may_be_written_again(command):
    write_picture("t.png", asset("lamp"))
    for colors in (4, 8):
        assert command("convert", "t.png", "-o", "t.raw", "--colors", colors).status == 0
    assert command("convert", "t.raw", "-o", "t.ega", "--format=raw", "--no-palette").status == 0


@pytest.mark.parametrize(
    ("other", "frames"), [("b/walk.gif", 2), ("b/WALK.flc", 2), ("walk0.gif", 1000)]
)
def test_the_frames_of_one_clip_never_replace_anothers(command, other, frames):
    Path("a").mkdir()
    Path("b").mkdir()
    dots = [(vq.IndexedPicture([[n % 2]], [(0, 0, 0), (9, 9, 9)]), 0.1) for n in range(frames)]
    vq.save_frames(dots, "a/walk.gif")
    vq.save_frames(dots[:2], other)
    status, _, complaint = command("convert", "a", other, "-o", "out", "--each-frame")
    assert (status, "would be written here" in complaint, Path("out").exists()) == (2, True, False)


def test_numbered_stills_spare_a_later_input(command):
    vq.save_frames(timed(scribbles()), "walk.gif")
    vq.save(scribbles()[0], "walk002.pcx")
    before = everything()
    assert command("convert", "walk002.pcx", "walk.gif", "-o", ".", "--each-frame").status == 2
    assert everything() == before


@pytest.mark.skipif(os.name != "posix", reason="needs SIGHUP")
@pytest.mark.parametrize("clips", [["a.flc"], ["a.flc", "b.flc"]], ids=len)
def test_a_hang_up_leaves_no_temporary_file(command, clips):
    frames = [(vq.IndexedPicture(noise(8, 8, seed=n), vq.BIOS_PALETTE), 0.1) for n in range(900)]
    for name in clips:
        vq.save_frames(frames, name)
    with subprocess.Popen(
        [
            *VGAQUANT,
            "convert",
            *clips,
            "-o",
            "out",
            "--each-frame",
            "--format=preview",
            "--size=keep",
        ],
        env=environment(),
        stderr=subprocess.PIPE,
        start_new_session=True,
        preexec_fn=lambda: signal.signal(signal.SIGHUP, signal.SIG_DFL),
    ) as job:
        eventually(lambda: list(Path().glob("out/.*.tmp")), seconds=60)
        os.killpg(job.pid, signal.SIGHUP)
        assert (job.stderr.read(), job.wait()) == (b"vgaquant: terminated\n", 129)
    assert list(Path("out").iterdir()) == []


@pytest.mark.parametrize("mode", ["0eh", "10h", "320x400", "360x480"])
def test_a_whole_screen_of_our_own_fills_the_screen_again(command, mode):
    write_picture("bright.png", 200 + noise(48, 64, 3, highest=55))
    vq.convert("bright.png", "screen.lbm", mode=mode)
    result = vq.convert("screen.lbm")
    assert min(result.picture.to_rgb().min(), vq.load("screen.lbm", (320, 200)).min()) > 150
    assert "pixel-shape" in [note.kind for note in result.notes]


@pytest.mark.parametrize(
    ("mode", "name"),
    [("0eh", "a.pcx"), ("10h", "a.pcx"), ("320x400", "a.pcx"), ("360x480", "a.raw")],
)
def test_a_whole_screen_as_pcx_or_bare_pixels_fills_the_screen_again(command, mode, name):
    vq.convert(write_picture("p.png", noise(30, 40) | 128), name, mode=mode)
    assert vq.load(name, (320, 200)).all()


def test_a_pixel_shape_is_passed_on_with_the_size(command):
    write_picture("a.png", noise(9, 9, 3))
    vq.convert("a.png", "a.lbm", size=(40, 10), pixel_aspect="1:4")
    vq.convert("a.lbm", "b.lbm", size="keep")
    assert Path("a.lbm").read_bytes() == Path("b.lbm").read_bytes()


def test_binary_data_under_the_name_of_source_code_is_noted(command):
    write_picture("a.png", noise(9, 9, 3))
    assert "--layout planes" in command("convert", "a.png", "-o", "a.h", "--format", "planar").out
    assert "binary" not in command("convert", "a.png", "-o", "a.asm", "--format", "inc").out


def test_the_widest_gif_that_the_manual_allows_is_written(command):
    write_picture("a.png", noise(2, 9, 3))
    assert command("convert", "a.png", "-o", "a.gif", "--size", "65535x2").status == 0
    assert vq.load("a.gif").shape == (2, 65535, 3)
