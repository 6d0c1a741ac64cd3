import io
import os
import subprocess
from pathlib import Path

import numpy as np
import pytest
from PIL import ImageGrab

import vgaquant as vq
from tests.helpers import (
    ROOT,
    asset,
    environment,
    eventually,
    needs,
    noise,
    output_of,
    read_picture,
)

INDEXED = ["pcx", "tga", "bmp", "gif", "png", "lbm"]
AWKWARD_NAMES = ["2 cool*/é", "int", "*/ #error", "日本", "-", "a\nb"]


def random_picture(width=13, height=7, colors=256, **options):
    indices = noise(height, width, highest=colors - 1)
    return vq.IndexedPicture(indices, noise(colors, 3, seed=1, highest=63), **options)


@pytest.mark.parametrize("format", INDEXED)
@pytest.mark.parametrize("colors", [1, 2, 5, 256])
def test_indices_and_palette_order_come_back(tmp_path, format, colors):
    picture = random_picture(colors=colors)
    vq.save(picture, tmp_path / f"a.{format.upper()}")
    loaded = vq.load_indexed(tmp_path / f"a.{format.upper()}")
    assert np.array_equal(loaded.indices, picture.indices)
    assert np.array_equal(loaded.palette[:colors], picture.palette)


@needs("convert", "pcxtoppm", "tgatoppm", "bmptopnm", "giftopnm", "pngtopnm")
@pytest.mark.parametrize("format", INDEXED[:-1])
@pytest.mark.parametrize("bits", [8, 4])
@pytest.mark.parametrize("width", [1, 2, 13, 320])
def test_imagemagick_and_netpbm_read_every_format(tmp_path, format, width, bits):
    picture, path = random_picture(width, colors=1 << bits), tmp_path / f"a.{format}"
    vq.save(picture, path, bits=bits)
    netpbm = f"{format}to{'ppm' if format in ('pcx', 'tga') else 'pnm'}"
    for command in (["convert", path, "-auto-orient", "-depth", "8", "ppm:-"], [netpbm, path]):
        assert np.array_equal(read_picture(io.BytesIO(output_of(*command))), picture.to_rgb())


def test_tga_is_type_1(tmp_path):
    vq.save(random_picture(), tmp_path / "a.tga")
    assert (tmp_path / "a.tga").read_bytes()[1:3] == b"\x01\x01"


@pytest.mark.parametrize("format", ["gif", "png", "lbm"])
def test_the_transparent_index_is_stored(tmp_path, format):
    vq.save(random_picture(transparent=9), tmp_path / "a", format)
    assert vq.load_indexed(tmp_path / "a").transparent == 9


def test_raw_files_load_as_dos_code_would_load_them(tmp_path, vga):
    picture = random_picture(320, 200)
    vq.save(picture, tmp_path / "a.raw")
    vga.outb(0x3C8, 0)
    vga.outsb(0x3C9, (tmp_path / "a.pal").read_bytes())
    vga.write(0xA0000, (tmp_path / "a.raw").read_bytes())
    assert np.array_equal(vga.frame(), picture.to_rgb())


def test_planar_files_load_a_plane_at_a_time_in_mode_x(tmp_path, vga):
    picture = random_picture(320, 240)
    vq.save(picture, tmp_path / "a.raw", "planar")
    vq.driver.set_mode(vga, "x")
    vga.outb(0x3C8, 0)
    vga.outsb(0x3C9, (tmp_path / "a.pal").read_bytes())
    for plane, data in enumerate(np.fromfile(tmp_path / "a.raw", np.uint8).reshape(4, -1)):
        vga.outw(0x3C4, 0x100 << plane | 2)
        vga.write(0xA0000, data)
    assert np.array_equal(vga.frame(), picture.to_rgb())


def test_the_preview_makes_each_pixel_a_5_by_6_block(tmp_path):
    picture = random_picture(320, 200)
    vq.save(picture, tmp_path / "a.png", "preview")
    assert np.array_equal(
        read_picture(tmp_path / "a.png"), picture.to_rgb().repeat(6, 0).repeat(5, 1)
    )


def saved_under(tmp_path, name, picture, format):
    path = tmp_path / f"{name}.{format}"
    path.parent.mkdir(exist_ok=True)
    vq.save(picture, path)
    return path.read_text("ascii")


@needs("gcc")
@pytest.mark.parametrize("name", AWKWARD_NAMES)
def test_gcc_accepts_the_header_and_it_holds_the_picture(tmp_path, name):
    picture = random_picture(transparent=3)
    header = saved_under(tmp_path, name, picture, "h")
    symbol = header.split("_palette")[0].split()[-1]
    size = f"{symbol.upper()}_WIDTH * {symbol.upper()}_HEIGHT"
    writes = f"fwrite({symbol}_palette, 1, 768, stdout); fwrite({symbol}_pixels, 1, {size}, stdout)"
    main = f"int main(void) {{ {writes}; return 0; }}"
    (tmp_path / "main.c").write_text(f"#include <stdio.h>\n{header}{header}{main}\n")
    output_of(
        "gcc", "-std=c89", "-pedantic", "-Wall", "-Werror", "main.c", "-o", "main", cwd=tmp_path
    )
    assert output_of(tmp_path / "main") == picture.palette.tobytes() + picture.indices.tobytes()


@needs("nasm")
@pytest.mark.parametrize("name", AWKWARD_NAMES)
def test_nasm_accepts_the_include_and_it_holds_the_picture(tmp_path, name):
    picture = random_picture()
    (tmp_path / "main.asm").write_text(saved_under(tmp_path, name, picture, "inc"))
    output_of("nasm", "-Werror", "main.asm", "-o", "main.bin", cwd=tmp_path)
    assert (
        tmp_path / "main.bin"
    ).read_bytes() == picture.palette.tobytes() + picture.indices.tobytes()


@needs("nasm")
def test_the_com_is_its_8086_source_then_palette_and_pixels(tmp_path):
    source = ROOT / "vgaquant/formats/writers/viewer.asm"
    output_of("nasm", "--before", "cpu 8086", source, "-o", tmp_path / "viewer")
    picture = random_picture(320, 200)
    vq.save(picture, tmp_path / "a.com")
    expected = (
        (tmp_path / "viewer").read_bytes() + picture.palette.tobytes() + picture.indices.tobytes()
    )
    assert (tmp_path / "a.com").read_bytes() == expected
    assert len(expected) < 0xFF00 - 256


@needs("dosbox", "Xvfb", "xdotool")
@pytest.mark.parametrize("bits", [8, 4])
def test_dosbox_shows_the_com_until_a_key(tmp_path, x_display, bits):
    picture = vq.quantize(asset("grid"), 1 << bits)
    vq.save(picture, tmp_path / "show.com", bits=bits)
    (tmp_path / "dosbox.conf").write_text(
        "[sdl]\noutput=surface\nusescancodes=false\n[render]\nscaler=none\naspect=false\n"
        "[autoexec]\nmount c .\nc:\nshow.com\necho back > back.txt\nexit\n"
    )
    variables = environment(
        DISPLAY=x_display,
        HOME=str(tmp_path),
        SDL_VIDEODRIVER="x11",
        SDL_AUDIODRIVER="dummy",
        SDL_VIDEO_WINDOW_POS="0,0",
    )

    def shows_the_picture():
        screen = np.asarray(ImageGrab.grab((0, 0, 640, 400), xdisplay=x_display))
        return any(np.array_equal(screen[::n, ::n][:200, :320], picture.to_rgb()) for n in (1, 2))

    with subprocess.Popen(
        ["dosbox", "-conf", "dosbox.conf"], cwd=tmp_path, env=variables
    ) as dosbox:
        try:
            eventually(shows_the_picture)
            assert not (tmp_path / "BACK.TXT").exists()
            output_of("xdotool", "mousemove", "50", "50", "key", "space", env=variables)
            dosbox.wait(20)
        finally:
            dosbox.kill()
    assert (tmp_path / "BACK.TXT").exists()


def test_a_picture_too_large_for_a_com_is_refused(tmp_path):
    with pytest.raises(vq.FileError, match=r"a\.com: .*at most 320x200"):
        vq.save(random_picture(320, 240), tmp_path / "a.com")
    assert not list(tmp_path.iterdir())


def test_when_the_side_palette_cannot_be_written_the_pixels_stay_too(tmp_path):
    (tmp_path / "a.raw").write_text("earlier")
    (tmp_path / "a.pal").mkdir()
    with pytest.raises(vq.FileError, match=r"a\.pal"):
        vq.save(random_picture(), tmp_path / "a.raw")
    assert (tmp_path / "a.raw").read_text() == "earlier"
    assert sorted(path.name for path in tmp_path.iterdir()) == ["a.pal", "a.raw"]


@pytest.mark.parametrize("accident", [KeyboardInterrupt(), OSError(28, "No space left on device")])
def test_an_accident_while_writing_leaves_only_the_earlier_file(tmp_path, monkeypatch, accident):
    def write_half(path, data):
        path.write_text("half")
        raise accident

    (tmp_path / "a.pcx").write_text("earlier")
    monkeypatch.setattr(Path, "write_bytes", write_half)
    with pytest.raises((KeyboardInterrupt, vq.FileError)):
        vq.save(random_picture(), tmp_path / "a.pcx")
    assert [path.read_text() for path in tmp_path.iterdir()] == ["earlier"]


@pytest.mark.skipif(os.name != "posix", reason="needs links and permissions")
def test_saving_keeps_a_link_and_the_files_permissions(tmp_path):
    (tmp_path / "real.pcx").touch(0o600)
    (tmp_path / "link.pcx").symlink_to("real.pcx")
    vq.save(random_picture(), tmp_path / "link.pcx")
    assert (tmp_path / "link.pcx").is_symlink()
    assert (tmp_path / "real.pcx").stat().st_mode & 0o777 == 0o600
    assert vq.load(tmp_path / "real.pcx").shape == (7, 13, 3)


@needs("ilbmtoppm", "ffmpeg")
@pytest.mark.parametrize("bits", [8, 4])
@pytest.mark.parametrize("width", [1, 13, 700])
def test_ffmpeg_and_netpbm_read_the_lbm(tmp_path, bits, width):
    picture = random_picture(width, colors=1 << bits)
    picture.indices[2:4] = picture.indices[5, 3:9] = 1
    vq.save(picture, tmp_path / "a.lbm", bits=bits)
    assert (tmp_path / "a.lbm").read_bytes()[8:12] == (b"PBM " if bits == 8 else b"ILBM")
    ffmpeg = ["ffmpeg", "-i", "a.lbm", "-f", "image2pipe", "-c:v", "ppm", "-"]
    # Netpbm does not expect the padding of a PBM's odd rows.
    for command in [ffmpeg] if width % 2 and bits == 8 else [ffmpeg, ["ilbmtoppm", "a.lbm"]]:
        shown = read_picture(io.BytesIO(output_of(*command, cwd=tmp_path)))
        assert np.array_equal(shown, picture.to_rgb())


def test_an_lbm_keeps_cycling_ranges(tmp_path):
    cycles = ((2, 7, 10, True), (10, 255, -0.5, True), (8, 9, 30, False))
    vq.save(random_picture(cycles=cycles), tmp_path / "a.lbm")
    assert vq.load_indexed(tmp_path / "a.lbm").cycles == cycles


@pytest.mark.parametrize("cycle", [(5, 5, 1), (0, 256, 1), (0, 5, 500), (0, 5), (0, 5, "x")])
def test_an_impossible_cycle_is_refused(cycle):
    with pytest.raises(vq.UsageError, match="cycle"):
        random_picture(cycles=[cycle])


@pytest.mark.parametrize("format", INDEXED)
def test_16_colours_come_back(tmp_path, format):
    picture = random_picture(333, colors=16)
    picture.indices[3] = 15
    vq.save(picture, tmp_path / "a", format, bits=4)
    assert np.array_equal(vq.load_indexed(tmp_path / "a").indices, picture.indices)


def test_an_index_past_15_is_refused_in_4_bits(tmp_path):
    with pytest.raises(vq.FileError, match="cannot hold the index 16"):
        vq.save(random_picture(colors=17), tmp_path / "a.pcx", bits=4)


def test_bit_planes_load_a_plane_at_a_time_in_mode_12h(tmp_path, vga):
    picture = random_picture(640, 480, 16)
    vq.save(picture, tmp_path / "a.raw", "planar", bits=4)
    vq.driver.set_mode(vga, "12h")
    vq.display(vga, vq.IndexedPicture([[0]], picture.palette))
    for plane, data in enumerate(np.fromfile(tmp_path / "a.raw", np.uint8).reshape(4, -1)):
        vga.outw(0x3C4, 0x100 << plane | 2)
        vga.write(0xA0000, data)
    assert np.array_equal(vga.frame(), picture.to_rgb())
    assert np.array_equal(vq.load(tmp_path / "a.raw"), picture.to_rgb())


@needs("nasm")
def test_the_16_colour_com_is_built_from_the_same_source(tmp_path):
    source = ROOT / "vgaquant/formats/writers/viewer.asm"
    output_of("nasm", "-DPLANAR", source, "-o", tmp_path / "viewer")
    vq.save(random_picture(colors=16), tmp_path / "a.com", bits=4)
    assert (tmp_path / "a.com").read_bytes()[:-32048] == (tmp_path / "viewer").read_bytes()


@needs("bcc")
@pytest.mark.parametrize("options", [[], ["-ansi"]], ids=["K&R", "ANSI"])
def test_a_16_bit_compiler_accepts_the_header(tmp_path, options):
    picture = random_picture(200, 150, transparent=3)
    vq.save(picture, tmp_path / "ship.h")
    (tmp_path / "main.c").write_text(
        '#include "ship.h"\n#include "ship.h"\n'
        "int main() { return ship_pixels[SHIP_WIDTH] + ship_palette[SHIP_TRANSPARENT]; }\n"
    )
    output_of("bcc", *options, "-Md", "main.c", "-o", "main.com", cwd=tmp_path)
    assert picture.indices.tobytes() in (tmp_path / "main.com").read_bytes()


@needs("gcc")
def test_one_macro_makes_both_arrays_far(tmp_path):
    vq.save(random_picture(), tmp_path / "ship.h")
    source = output_of("gcc", "-E", "-DVGAQUANT_FAR=far", tmp_path / "ship.h", text=True)
    assert "char far ship_palette[768]" in source
    assert "char far ship_pixels[91]" in source
