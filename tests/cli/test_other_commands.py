import json
from pathlib import Path

import numpy as np
import pytest

import vgaquant as vq
from tests.helpers import (
    ASSETS,
    DATA,
    METHODS,
    VGAQUANT,
    asset,
    environment,
    output_of,
    read_picture,
)

LAMP = ASSETS / "lamp.png"


def test_version_says_which_kernels_are_in_use():
    version = output_of(*VGAQUANT, "--version", env=environment(VGAQUANT_PURE="1"), text=True)
    assert version == f"vgaquant {vq.__version__} (kernels: NumPy)\n"


def test_a_mistyped_command_is_wrong_usage(command):
    status, _, err = command("covert")
    assert (status, err.count("\n")) == (2, 1)


@pytest.mark.parametrize("name", ["demo", "convert", "palette", "compare"])
def test_every_command_has_help(command, name):
    assert "--dither" in command(name, "--help").out


def test_palette_converts_a_palette_file_without_loss(command):
    source = DATA / "palettes" / "gimp_256.gpl"
    assert command("palette", source, "-o", "out.pal", "--format", "jasc").status == 0
    assert np.array_equal(vq.load_palette("out.pal").colors, vq.load_palette(source).colors)


def test_palette_takes_an_indexed_pictures_own(command):
    source = DATA / "palettes" / "indexed.pcx"
    command("palette", source, "-o", "out.hex")
    assert np.array_equal(vq.load_palette("out.hex").colors, vq.load_palette(source).colors)


def test_palette_knows_the_bios_palette(command):
    command("palette", "vga", "-o", "out.pal")
    assert Path("out.pal").read_bytes() == vq.BIOS_PALETTE.tobytes()


def test_palette_builds_one_for_many_pictures(command):
    paths = [LAMP, ASSETS / "rings.png"]
    assert (
        command("palette", *paths, "-o", "out.gpl", "--colors", "32", "--reserve", "0-3").status
        == 0
    )
    expected = vq.build_palette((vq.load(path, (320, 200)) for path in paths), 32, reserve=range(4))
    assert np.array_equal(vq.load_palette("out.gpl").dac6, expected)


def test_palette_writes_nothing_when_no_input_can_be_read(command):
    status, _, err = command("palette", "missing.png", "-o", "out.pal")
    assert (status, err.count("\n"), list(Path().iterdir())) == (1, 1, [])


def test_compare_measures_every_method_and_explains_those_that_cannot(command):
    rows = json.loads(command("compare", LAMP, "--json", "--colors", "64").out)["methods"]
    assert [row["method"] for row in rows] == METHODS
    assert [row["method"] for row in rows if "error" in row] == ["octree", "octcube", "uniform"]
    rgb = asset("lamp")
    at_6, at_8 = (vq.quantize(rgb, 64, dither="none", dac_bits=bits).to_rgb() for bits in (6, 8))
    assert rows[0]["colors"] == 64
    assert rows[0]["psnr"] == pytest.approx(vq.psnr(rgb, at_6), abs=0.01)
    assert rows[0]["dac_cost"] == pytest.approx(vq.psnr(rgb, at_8) - vq.psnr(rgb, at_6), abs=0.01)
    assert rows[0]["worst_error"] == np.abs(at_6.astype(int) - rgb).max()


def test_compare_gives_valid_json_for_an_exact_picture(command):
    vq.save(vq.quantize(asset("lamp")), "exact.png")
    out = command("compare", "exact.png", "--json", "--method", "kruger").out
    assert json.loads(out, parse_constant=pytest.fail)["methods"][0]["psnr"] is None


def test_compare_prints_a_table_and_draws_a_sheet(command):
    status, out, _ = command("compare", LAMP, "-o", "sheet.png", "--colors", "128")
    assert status == 0
    assert all(f"\n{method} " in out for method in METHODS)
    assert "uniform makes exactly 256 colours, not 128" in out
    first_tile = read_picture("sheet.png")[616:1096, 24:664]
    assert vq.psnr(vq.load(LAMP), first_tile) > 25


def test_palette_does_not_replace_a_palette_with_one_of_fewer_pictures(command):
    Path("level.pal").write_text("earlier")
    assert command("palette", LAMP, "typo.png", "-o", "level.pal").status == 1
    assert Path("level.pal").read_text() == "earlier"
