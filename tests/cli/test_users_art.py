"""Files of the kinds that were once damaged. Most hold the 16-colour picture of keyed.pcx."""

import shutil
from pathlib import Path

import numpy as np
import pytest
from PIL import Image

import vgaquant as vq
from tests.helpers import DATA, read_picture

with Image.open(DATA / "faults" / "keyed.pcx") as _image:
    INDICES = np.asarray(_image)
    COLORS = np.array(_image.getpalette(), np.uint8).reshape(-1, 3)
LEVELS = COLORS >> 2


@pytest.fixture
def convert(command):
    """Convert among the files, and return the result with what was said."""
    shutil.copytree(DATA / "faults", ".", dirs_exist_ok=True)

    def run(name, *options, size="keep", output="out.png"):
        status, said, complaints = command("convert", name, "-o", output, "--size", size, *options)
        assert (status, complaints) == (0, "")
        return vq.load_indexed(output), said

    return run


@pytest.fixture
def palette(convert, command):
    def run(name, *options):
        status, said, _ = command("palette", name, "-o", "out.act", *options)
        assert status == 0
        return vq.load_palette("out.act"), said

    return run


def assert_kept(picture, indices=INDICES):
    assert np.array_equal(picture.indices, indices)
    assert np.array_equal(picture.palette[:16], LEVELS[:16])


@pytest.mark.parametrize(
    "name", ["keyed.pcx", "stencil.lbm", "animator.cel", "colorix.sci", "cycling.lbm", "prefix.flc"]
)
def test_indices_and_palette_are_kept(convert, name):
    picture, said = convert(name)
    assert_kept(picture)
    assert said.endswith("indices and palette kept\n")


def test_a_key_makes_its_index_clear(convert):
    picture, _ = convert("keyed.pcx", "--key", "0")
    assert_kept(picture)
    assert picture.transparent == 0


def test_a_transparent_index_without_a_key_suggests_one_in_a_batch_too(convert, command):
    status, said, _ = command(
        "convert", "keyed.pcx", "animator.cel", "-o", "out", "--transparent", 0
    )
    assert status == 0
    assert any(
        line.startswith("keyed.pcx, animator.cel") and "--key" in line for line in said.splitlines()
    )
    assert 0 not in vq.load_indexed("out/keyed.pcx").indices


def test_equal_entries_stay_apart_on_their_own_palette(convert):
    assert_kept(convert("keyed.pcx", "--palette", "keyed.pcx")[0])
    assert_kept(vq.quantize(vq.load_indexed("keyed.pcx"), palette=vq.load_palette("keyed.pcx")))


def test_enlarged_art_repeats_its_pixels(convert):
    picture, _ = convert("keyed.pcx", "--fit", "stretch", size="72x28")
    assert_kept(picture, INDICES.repeat(2, 0).repeat(3, 1))


@pytest.mark.parametrize("key", ["ff00ff", "#FF00FF"])
def test_a_colour_names_the_key(convert, key):
    picture, _ = convert("magenta.bmp", "--key", key)
    assert np.array_equal(picture.indices == 0, INDICES == 0)
    assert picture.transparent == 0
    assert np.array_equal(vq.load("magenta.bmp", alpha=True, key=key)[..., 3] == 0, INDICES == 0)


def test_flattened_alpha_gets_a_note_or_a_background(convert):
    assert "--background" in convert("alpha.png")[1]
    picture, said = convert("alpha.png", "--background", "ffffff")
    is_clear = vq.load("alpha.png", alpha=True)[..., 3] == 0
    assert is_clear.any()
    assert picture.to_rgb()[is_clear].min() == 255
    assert "--background" not in said
    assert "exact" not in said


def test_a_palettes_transparent_entry_goes_to_clear_pixels_alone(convert):
    rgba, given = vq.load("alpha.png", alpha=True), vq.load_palette("clear-entry.act")
    for picture in (
        convert("alpha.png", "--palette", "clear-entry.act")[0],
        vq.quantize(rgba, palette=given),
    ):
        assert picture.transparent == 0
        assert np.array_equal(picture.indices == 0, rgba[..., 3] < 128)
    assert 0 not in convert("magenta.bmp", "--palette", "clear-entry.act")[0].indices


def test_a_capture_and_our_own_preview_come_back_exactly(convert):
    picture, said = convert("doubled.png", size="320x200")
    assert np.array_equal(picture.to_rgb(), read_picture("doubled.png")[::2, ::2])
    assert said.endswith("exact\n")
    vq.save(picture, "monitor.png", "preview")
    assert np.array_equal(convert("monitor.png", size="320x200")[0].indices, picture.indices)


@pytest.mark.parametrize("name", ["stencil.lbm", "no-alpha-bits.tga"])
def test_a_stencil_or_spare_byte_is_alpha_only_on_request(convert, name):
    picture, said = convert(name)
    assert np.array_equal(picture.to_rgb(), COLORS[INDICES])
    assert "--transparent" in said
    cut_out, _ = convert(name, "--transparent", "255")
    is_solid = cut_out.indices != 255
    assert 0 < is_solid.mean() < 1
    assert np.array_equal(cut_out.to_rgb()[is_solid], COLORS[INDICES][is_solid])


def test_six_planes_with_16_colours_are_hold_and_modify(convert):
    data = Path("ham-no-camg.iff").read_bytes().replace(b"BODY", b"CAMG\0\0\0\4\0\0\x08\0BODY")
    Path("declared.iff").write_bytes(data[:4] + (len(data) - 8).to_bytes(4) + data[8:])
    assert vq.load_indexed("ham-no-camg.iff") is None
    assert np.array_equal(vq.load("ham-no-camg.iff"), vq.load("declared.iff"))
    assert "hold-and-modify" in convert("ham-no-camg.iff")[1]


def test_15_bits_and_runs_across_rows_are_read():
    assert np.array_equal(vq.load(DATA / "faults/15-bit.tga") >> 3, COLORS[INDICES] >> 3)
    runs = vq.load(DATA / "faults/long-runs.tga")
    assert np.array_equal(runs.reshape(-1, 3), COLORS[:4].repeat(48, 0))


@pytest.mark.parametrize(
    ("name", "count"),
    [
        ("swatch.png", 16),
        ("swatches.ase", 12),
        ("swatches.aco", 14),
        ("palette-only.iff", 16),
        ("long.map", 256),
    ],
)
def test_palette_files_give_their_colours(palette, name, count):
    assert np.array_equal(palette(name)[0].colors, COLORS[:count])


def test_an_aseprite_file_is_refused_with_advice(convert, command):
    for name in ("palette", "convert"):
        status, _, complaint = command(name, "sprite.aseprite", "-o", "out.png")
        assert (status, complaint.count("\n")) == (1, 1)
        assert "Aseprite file (export it as PNG" in complaint


def test_the_depth_of_a_text_palette_is_obeyed_or_guessed(palette):
    assert np.array_equal(palette("six-bit.pal", "--palette-bits", "6")[0].dac6, LEVELS)
    guessed, said = palette("levels.txt")
    assert np.array_equal(guessed.dac6, LEVELS)
    assert "levels.txt: read as 6-bit" in said


def test_the_level_64_becomes_63(palette):
    read, said = palette("level-64.pal", "--palette-bits", "6")
    assert np.array_equal(read.dac6.ravel(), np.fromfile("level-64.pal", np.uint8).clip(max=63))
    assert "64 is read as 63" in said


def test_cycling_ranges_are_kept_in_an_lbm_and_missed_elsewhere(convert):
    picture, said = convert("cycling.lbm", output="out.lbm")
    assert [cycle[:3] for cycle in picture.cycles] == [(2, 7, 10), (10, 15, -30), (8, 9, 0)]
    assert "cycling" not in said
    assert "ranges are dropped (--format lbm" in convert("cycling.lbm")[1]
    assert "ranges are dropped" in convert("cycling.lbm", "--colors", "4", output="out.lbm")[1]


def test_ranges_survive_enlarging_and_their_own_palette(convert):
    picture, _ = convert(
        "cycling.lbm", "--palette", "cycling.lbm", size="320x200", output="out.lbm"
    )
    assert picture.cycles == vq.load_indexed("cycling.lbm").cycles


def test_a_range_can_be_added_or_replaced(convert):
    picture, _ = convert(
        "cycling.lbm", "--cycle", "8-9:-2.5", "--cycle", "32-47:7", output="out.lbm"
    )
    assert [cycle[:3] for cycle in picture.cycles[2:]] == [(8, 9, -2.5), (32, 47, 7)]
