import os
import signal
import subprocess
from pathlib import Path

import numpy as np
import pytest
from PIL import Image

import vgaquant as vq
from tests.helpers import (
    ASSETS,
    DATA,
    VGAQUANT,
    asset,
    environment,
    eventually,
    noise,
    write_picture,
)

LAMP = ASSETS / "lamp.png"
ART = vq.IndexedPicture(noise(200, 320, highest=40) + 100, noise(256, 3, highest=63))


def test_the_defaults_fit_and_quantize_as_python_does(command):
    assert command("convert", LAMP, "-o", "out.pcx") == (
        0,
        command("convert", LAMP, "-o", "out.pcx").out,
        "",
    )
    assert np.array_equal(vq.load("out.pcx"), vq.quantize(asset("lamp")).to_rgb())


def test_every_quantizing_option_reaches_the_quantizer(command):
    options = {
        "colors": 20,
        "method": "mmcq",
        "dither": "ordered",
        "strength": 0.5,
        "remap": "fast",
    }
    flags = [f"--{name}={value}" for name, value in options.items()]
    assert (
        command("convert", LAMP, "-o", "a.gif", "--size", "50x60", "--fit", "cover", *flags).status
        == 0
    )
    expected = vq.quantize(vq.load(LAMP, (50, 60), "cover"), **options)
    assert np.array_equal(vq.load_indexed("a.gif").indices, expected.indices)


def test_the_articles_own_driver(command):
    rgb = asset("rings", (99, 70))
    write_picture("in.tga", rgb)
    assert (
        command("convert", "in.tga", "-o", "out.tga", "--method", "kruger", "--size", "keep").status
        == 0
    )
    assert np.array_equal(vq.load("out.tga"), vq.quantize(rgb, method="kruger").to_rgb())


@pytest.mark.parametrize("format", ["pcx", "tga", "bmp", "gif", "png"])
@pytest.mark.parametrize("options", [[], ["--colors", "2"], ["--transparent", "7"]], ids=str)
def test_converting_our_own_output_changes_nothing(command, format, options):
    write_picture("in.png", np.dstack([asset("lamp"), noise(200, 320) | 127]))
    command("convert", "in.png", "-o", f"a.{format}", *options)
    command("convert", f"a.{format}", "-o", f"b.{format}")
    assert Path(f"a.{format}").read_bytes() == Path(f"b.{format}").read_bytes()


def test_indexed_art_passes_through(command):
    vq.save(ART, "art.gif")
    command("convert", "art.gif", "-o", "out.raw", "--colors", "41", "--reserve", "0-15")
    assert Path("out.raw").read_bytes() == ART.indices.tobytes()
    assert Path("out.pal").read_bytes() == ART.palette.tobytes()


@pytest.mark.parametrize(
    "options",
    [
        ["--method", "median-cut"],
        ["--colors", "40"],
        ["--palette", "vga"],
        ["--reserve", "100"],
        ["--transparent", "100"],
    ],
    ids=str,
)
def test_indexed_art_is_quantized_when_something_is_asked_of_it(command, options):
    vq.save(ART, "art.gif")
    assert command("convert", "art.gif", "-o", "out.raw", *options).status == 0
    assert Path("out.raw").read_bytes() != ART.indices.tobytes()


def test_a_given_raw_palette_is_used_and_its_depth_is_said(command):
    path = DATA / "palettes" / "raw_6bit.pal"
    assert "read as 6-bit" in command("convert", LAMP, "-o", "a.raw", "--palette", path).out
    assert Path("a.pal").read_bytes() == path.read_bytes()
    command("convert", LAMP, "-o", "a.raw", "--palette", path, "--palette-bits", "8")
    assert max(Path("a.pal").read_bytes()) == 15


def test_a_shared_palette_with_locked_reserved_and_transparent_entries(command):
    write_picture("ghost.png", np.dstack([asset("grid"), 255 * noise(200, 320, highest=1)]))
    vq.save_palette(vq.BIOS_PALETTE, "ui.gpl")
    layout = [
        "--lock",
        "ui.gpl",
        "--lock-only",
        "1-15",
        "--reserve",
        "240-254",
        "--transparent",
        "255",
    ]
    assert (
        command("convert", "ghost.png", LAMP, "-o", "out", "--shared-palette", *layout).status == 0
    )
    ghost, lamp = vq.load_indexed("out/ghost.pcx"), vq.load_indexed("out/lamp.pcx")
    assert np.array_equal(ghost.palette, lamp.palette)
    assert np.array_equal(lamp.palette[1:16], vq.BIOS_PALETTE[1:16])
    assert np.array_equal(ghost.indices >= 240, noise(200, 320, highest=1) == 0)
    assert lamp.indices.max() < 240
    assert vq.psnr(asset("lamp"), lamp.to_rgb()) > 32


@pytest.mark.parametrize("more", [[], ["--shared-palette"]])
def test_a_batch_goes_on_past_bad_files(command, more):
    Path("in").mkdir()
    for name in ("a.png", "c.PNG", "no-extension"):
        write_picture(f"in/{name}", noise(9, 9, 3), format="PNG")
    Path("in/b.png").write_text("broken")
    Path("in/notes.txt").write_text("not a picture, and not meant as one")
    status, out, err = command(
        "convert", "in", "missing.png", "-o", "out", "--format", "gif", *more
    )
    assert (status, out) == (1, "3 converted into out, 2 failed\n")
    assert [line.split(": ")[1] for line in err.splitlines()] == [
        str(Path("in/b.png")),
        "missing.png",
    ]
    assert sorted(path.name for path in Path("out").iterdir()) == [
        "a.gif",
        "c.gif",
        "no-extension.gif",
    ]


def test_wildcards_are_expanded_unless_a_file_has_that_name(command):
    for name in ("a1.png", "a2.png", "a[1].png"):
        write_picture(name, noise(9, 9, 3))
    command("convert", "a?.png", "-o", "two")
    command("convert", "a[1].png", "-o", "one")
    assert sorted(map(Path.as_posix, Path().glob("*/*"))) == [
        "one/a[1].pcx",
        "two/a1.pcx",
        "two/a2.pcx",
    ]


@pytest.mark.parametrize(
    "arguments",
    [
        ["a.png", "a.bmp", "-o", "out"],
        ["a.png", "b.png", "-o", "one.pcx"],
        ["a.png", "-o", "./a.png"],
        ["a.png", "b.png", "-o", ".", "--format", "png"],
        ["a.png", "-o", "game.raw", "--palette", "game.pal"],
        ["a.png", "-o", "game.raw", "--lock", "game.pal"],
        ["a.png", "-o", "out.jpg"],
        ["a.png", "-o", "out", "--method", "octree", "--colors", "16"],
        ["a.png", "-o", "out", "--colors", "0"],
        ["a.png", "-o", "out", "--size", "big"],
        ["a.png", "-o", "out", "--reserve", "9-3"],
        ["a.png", "-o", "out", "--palette", "vga", "--shared-palette"],
        ["a.png", "-o", "-"],
        ["a.png", "-o", "out.pcx", "--size", "99999x99999"],
        ["a.png"],
    ],
    ids=" ".join,
)
def test_wrong_usage_is_refused_in_one_line_before_anything_is_written(command, arguments):
    for name in ("a.png", "a.bmp", "b.png"):
        write_picture(name, noise(9, 9, 3))
    vq.save_palette(vq.BIOS_PALETTE, "game.pal")
    before = {path: path.read_bytes() for path in Path().iterdir()}
    status, _, err = command("convert", *arguments)
    assert (status, err.count("\n")) == (2, 1)
    assert {path: path.read_bytes() for path in Path().iterdir()} == before


def test_a_damaged_tiff_gets_one_line_and_the_earlier_output_stays(command):
    Image.fromarray(asset("lamp")).save("in.tif", compression="tiff_lzw")
    data = Path("in.tif").read_bytes()
    Path("in.tif").write_bytes(data[:100] + bytes(5000) + data[5100:])
    Path("out.pcx").write_text("earlier")
    status, _, err = command("convert", "in.tif", "-o", "out.pcx")
    assert (status, err.count("\n"), Path("out.pcx").read_text()) == (1, 1, "earlier")


def test_an_unwritable_target_is_named(command):
    status, _, err = command("convert", LAMP, "-o", "nowhere/out.pcx")
    assert (status, err) == (1, f"vgaquant: {Path('nowhere/out.pcx')}: no such file or directory\n")


def test_a_file_name_cannot_break_the_line(command):
    assert command("convert", "a\nb\x1b.png", "-o", "out.pcx").err.startswith(
        r"vgaquant: a\nb\x1b.png"
    )


def start_batch(folder, count, **options):
    for number in range(count):
        (folder / f"{number}.png").symlink_to(
            write_picture(folder / f"{number}.src", noise(40, 40, 3), format="PNG")
        )
    arguments = [*VGAQUANT, "convert", "*.png", "-o", "out", "--size", "640x480"]
    return subprocess.Popen(
        arguments, cwd=folder, env=environment(), start_new_session=True, **options
    )


@pytest.mark.skipif(os.name != "posix", reason="needs process groups")
def test_ctrl_c_gives_one_line_and_leaves_only_whole_files(tmp_path):
    with start_batch(tmp_path, 400, stderr=subprocess.PIPE) as batch:
        eventually(lambda: list(tmp_path.glob("out/*.pcx")))
        os.killpg(batch.pid, signal.SIGINT)
        assert (batch.stderr.read(), batch.wait()) == (b"vgaquant: interrupted\n", 130)
    assert {vq.load(path).shape for path in (tmp_path / "out").iterdir()} == {(480, 640, 3)}


@pytest.mark.skipif(os.name != "posix", reason="needs a pseudo-terminal")
def test_a_terminal_gets_a_progress_bar(tmp_path):
    import termios

    ours, theirs = os.openpty()
    termios.tcsetwinsize(theirs, (24, 80))
    with start_batch(tmp_path, 3, stderr=theirs) as batch:
        assert batch.wait() == 0
    assert b"0/3" in os.read(ours, 4096)
    os.close(ours)
    os.close(theirs)


@pytest.mark.skipif(os.name != "posix", reason="needs a pseudo-terminal")
@pytest.mark.parametrize(("size", "is_long"), [("8x8", False), ("1600x1200", True)])
def test_one_picture_gets_a_progress_bar_if_it_takes_long(tmp_path, size, is_long):
    import termios

    ours, theirs = os.openpty()
    termios.tcsetwinsize(theirs, (24, 80))
    arguments = [*VGAQUANT, "convert", LAMP, "-o", "a.pcx", "--effort", "best", "--size", size]
    shown = b""
    with subprocess.Popen(
        arguments, cwd=tmp_path, env=environment(), stdout=theirs, stderr=theirs
    ) as job:
        while b"%|" not in shown and b"a.pcx" not in shown:
            shown += os.read(ours, 4096)
        job.terminate()
    os.close(ours)
    os.close(theirs)
    assert (b"%|" in shown) == is_long


@pytest.mark.parametrize(
    ("output", "options", "key_color"),
    [
        ("a.gif", [], [63, 0, 63]),
        ("a.pcx", ["--transparent", "0"], [63, 0, 63]),
        ("a.pcx", [], [63, 0, 63]),
        ("a.bmp", [], [63, 0, 63]),
        ("a.pcx", ["--background", "000000"], [0, 0, 0]),
        ("a.flc", [], [0, 0, 0]),
    ],
)
def test_a_key_colour_stays_unless_it_would_show(command, output, options, key_color):
    vq.save(vq.IndexedPicture([[0, 1]], [(63, 0, 63), (1, 2, 3)], transparent=0), "in.png")
    command("convert", "in.png", "-o", output, "--size", "keep", *options)
    art = vq.load_indexed(output)
    assert (art.indices.tolist(), art.palette[:2].tolist()) == ([[0, 1]], [key_color, [1, 2, 3]])


def test_a_transparent_index_that_no_pixel_gets_is_mentioned(command):
    assert (
        "no pixel is transparent"
        in command("convert", LAMP, "-o", "a.pcx", "--transparent", "0").out
    )


@pytest.mark.skipif(os.name != "posix", reason="needs process groups")
@pytest.mark.parametrize("whom", ["the command", "its group"])
def test_sigterm_leaves_no_workers_and_only_whole_files(tmp_path, whom):
    with start_batch(tmp_path, 400, stderr=subprocess.PIPE) as batch:
        eventually(lambda: list(tmp_path.glob("out/*.pcx")))
        (os.kill if whom == "the command" else os.killpg)(batch.pid, signal.SIGTERM)
        # Workers share standard error, so it ends only when the last has gone.
        assert (batch.communicate(timeout=30)[1], batch.wait()) == (b"vgaquant: terminated\n", 143)
    assert {vq.load(path).shape for path in (tmp_path / "out").iterdir()} == {(480, 640, 3)}


@pytest.mark.skipif(os.name != "posix", reason="needs signals")
def test_workers_do_not_outlive_a_killed_command(tmp_path):
    with start_batch(tmp_path, 400, stderr=subprocess.PIPE) as batch:
        eventually(lambda: list(tmp_path.glob("out/*.pcx")))
        batch.kill()
        batch.communicate(timeout=30)
    assert not list(tmp_path.glob("out/.*"))


def piped(data, *arguments):
    return subprocess.run(
        [*VGAQUANT, *arguments], input=data, capture_output=True, env=environment()
    )


def test_a_picture_may_come_and_go_through_pipes(command):
    write_picture("a.png", noise(9, 9, 4))
    command("convert", "a.png", "-o", "a.pcx", "--shared-palette")
    done = piped(
        Path("a.png").read_bytes(), "convert", "-", "-o", "-", "--format", "pcx", "--shared-palette"
    )
    assert (done.returncode, done.stdout) == (0, Path("a.pcx").read_bytes())
    assert done.stderr.startswith(b"-: ")
    assert sorted(map(str, Path().iterdir())) == ["a.pcx", "a.png"]


def test_a_palette_may_come_and_go_through_pipes():
    done = piped(b"255 0 128\n", "palette", "-", "-o", "-", "--format", "hex")
    assert (done.returncode, done.stdout) == (0, b"ff0080\n")


def test_an_empty_pipe_is_one_line_and_writes_nothing():
    done = piped(b"", "convert", "-", "-o", "-", "--format", "gif")
    assert (done.returncode, done.stdout, done.stderr) == (
        1,
        b"",
        b"vgaquant: -: the file is empty\n",
    )


@pytest.mark.parametrize(
    "wildcard", ["art [old]/*.png", "art [old]/a[12].png", "*/a[1].png", "art [old]*/*.png"]
)
def test_a_folder_with_brackets_works_in_a_wildcard(command, wildcard):
    Path("art [old]").mkdir()
    write_picture("art [old]/a1.png", noise(9, 9, 3))
    assert command("convert", wildcard, "-o", "out").status == 0
    assert Path("out/a1.pcx").exists()


def test_a_folder_gives_bare_screens_but_not_those_made_from_its_pictures(command):
    Path("in").mkdir()
    for name in ("a.gif", "a.raw", "b.raw"):
        vq.save(ART, f"in/{name}")
    assert command("convert", "in", "-o", "out").out.endswith("2 converted into out, 0 failed\n")


@pytest.mark.skipif(not Path("/dev/full").exists(), reason="needs a device that is always full")
@pytest.mark.parametrize(
    ("ending", "status"),
    [
        ("-o /dev/null --format pcx", 0),
        ("-o a.pcx >&-", 0),
        ("-o a.pcx >/dev/full", 1),
        ("-o - --format pcx >/dev/full", 1),
    ],
)
def test_devices_and_closed_or_full_streams_get_no_more_than_a_line(tmp_path, ending, status):
    arguments = ["sh", "-c", f'"$@" {ending}', "sh", *VGAQUANT, "convert", LAMP]
    done = subprocess.run(
        arguments, cwd=tmp_path, env=environment(), capture_output=True, check=False
    )
    assert (done.returncode, done.stderr.count(b"\n")) == (status, status)
    assert b"lamp" not in done.stderr
