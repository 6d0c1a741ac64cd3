"""Sheets in cells, their maps, and the flags for layouts."""

from pathlib import Path

import numpy as np
import pytest

import vgaquant as vq
from tests.helpers import DITHERS, asset, noise, write_picture

MAP = np.array([[0, 1, 0, 2], [2, 2, 3, 1], [0, 4, 4, 0]])
TILES = noise(5, 6, 8, highest=15)
PHOTOS = asset("lamp", (64, 64))[10:40, 20:28].reshape(5, 6, 8, 3)

pytestmark = pytest.mark.usefixtures("command")


def sheet(cells, places):
    return np.vstack([np.hstack(row) for row in cells[places]])


def cells_of(result):
    return result.picture.indices.reshape(result.cells, -1, result.picture.indices.shape[1])


@pytest.fixture(autouse=True)
def level(command):
    vq.save(vq.IndexedPicture(sheet(TILES, MAP), vq.BIOS_PALETTE[:16]), "level.pcx")


def test_cells_go_left_to_right_and_then_down(command):
    said = command("convert", "level.pcx", "-o", "a.raw", "--cells", "8x6").out
    assert Path("a.raw").read_bytes() == TILES[MAP].tobytes()
    assert said == "a.raw and a.pal: 12 cells of 8x6, 16 colours, indices and palette kept\n"


def test_a_picture_format_gets_a_strip():
    vq.convert("level.pcx", "a.png", cells="8x6")
    assert np.array_equal(vq.load_indexed("a.png").indices, TILES[MAP].reshape(-1, 8))


def test_a_map_stores_equal_cells_once_in_order_of_first_appearance(command):
    command("convert", "level.pcx", "-o", "a.raw", "--cells", "8x6", "--map", "a.map")
    assert Path("a.raw").read_bytes() == TILES.tobytes()
    assert Path("a.map").read_bytes() == MAP.astype(np.uint8).tobytes()


@pytest.mark.parametrize(("count", "kind"), [(256, "u1"), (257, "<u2")])
def test_a_map_has_16_bits_above_256_cells(count, kind):
    cells = np.arange(count, dtype=">u2").view(np.uint8).reshape(count, 1, 2)
    vq.save(vq.IndexedPicture(sheet(cells, [range(count)]), vq.BIOS_PALETTE), "many.gif")
    vq.convert("many.gif", "a.raw", cells="2x1", map="a.map")
    assert np.fromfile("a.map", kind).tolist() == list(range(count))


def test_cells_that_only_become_equal_are_stored_once():
    cells = np.zeros((3, 4, 4, 4), np.uint8)
    cells[1, ..., :3] = noise(4, 4, 3)
    cells[2] = 255
    write_picture("a.png", sheet(cells, [[0, 1, 2]]))
    assert vq.convert("a.png", cells="4x4", map="a.map", transparent=0).map.tolist() == [[0, 0, 1]]


@pytest.mark.parametrize("dither", DITHERS)
@pytest.mark.parametrize("options", [{"colors": 4}, {"palette": "vga", "colors": 16}], ids=str)
def test_dither_never_makes_equal_cells_differ(dither, options):
    write_picture("a.png", sheet(PHOTOS, MAP))
    cells = cells_of(vq.convert("a.png", cells="8x6", dither=dither, **options))
    firsts = np.unique(MAP, return_index=True)[1]
    assert np.array_equal(cells, cells[firsts][MAP.ravel()])


@pytest.mark.parametrize("dither", DITHERS)
def test_a_cell_is_dithered_as_if_it_were_alone(dither):
    write_picture("a.png", sheet(PHOTOS, [range(5)]))
    cells = cells_of(vq.convert("a.png", cells="8x6", dither=dither, palette="vga"))
    alone = [vq.quantize(cell, dither=dither, palette="vga").indices for cell in PHOTOS]
    assert np.array_equal(cells, alone)


@pytest.mark.parametrize("dither", ["floyd-steinberg", "ordered"])
def test_nothing_leaks_between_cells_that_are_dithered_in_one_pass(dither):
    many = noise(600, 3, 5, 3)
    write_picture("a.png", sheet(many, np.arange(600).reshape(20, 30)))
    cells = cells_of(vq.convert("a.png", cells="5x3", dither=dither, palette="vga"))
    for number in range(0, 600, 17):
        alone = vq.quantize(many[number], dither=dither, palette="vga")
        assert np.array_equal(cells[number], alone.indices)


def test_a_sheet_that_does_not_divide_is_refused_with_the_sizes_that_would(command):
    status, _, complaint = command("convert", "level.pcx", "-o", "a.raw", "--cells", "7x6")
    assert (status, Path("a.raw").exists()) == (1, False)
    assert "level.pcx: 32x18 does not divide into cells of 7x6; a sheet of 35x18 would" in complaint
    assert "cells 1, 2, 4, 8, 16, 32 wide and 1, 2, 3, 6, 9, 18 high" in complaint


@pytest.mark.parametrize(
    "flags",
    [
        *("-o a.pcx --layout runs", "-o a.png --no-palette", "-o a.raw --map a.map"),
        *("-o a.raw --format planar --layout bits", "-o a.raw --cells 8x6 --size 16x12"),
        *("-o a.raw --cells 8x6 --each-frame", "-o a.raw --layout planes --mode 11h"),
    ],
)
def test_flags_that_cannot_apply_are_refused(command, flags):
    status, _, complaint = command("convert", "level.pcx", *flags.split())
    assert (status, complaint.count("\n"), len(list(Path().iterdir()))) == (2, 1, 1)


def test_the_layout_planes_is_the_format_planar():
    vq.convert("level.pcx", "a.raw", size="keep", format="planar")
    vq.convert("level.pcx", "b.raw", size="keep", layout="planes", no_palette=True)
    assert Path("a.raw").read_bytes() == Path("b.raw").read_bytes()
    assert not Path("b.pal").exists()


@pytest.mark.parametrize("name", ["font.png", "font.gif"])
@pytest.mark.parametrize("options", [{}, {"palette": "vga"}], ids=str)
def test_black_glyphs_on_clear_need_no_flag_to_become_bits(name, options):
    glyphs = noise(8, 16, highest=1)
    font = vq.IndexedPicture(glyphs, [(9, 9, 9), (0, 0, 0)], transparent=0)
    write_picture("font.png", font.to_rgba())
    vq.save(font, "font.gif")
    vq.convert(name, "a.raw", cells="8x8", layout="bits", **options)
    assert Path("a.raw").read_bytes() == np.packbits(glyphs, axis=1).T.tobytes()


def test_runs_on_a_shared_palette_keep_their_black_and_their_shape():
    sprite = np.array([(9, 9, 9, 0), (0, 0, 0, 255), (255, 0, 0, 255)], np.uint8)[MAP % 3]
    write_picture("a.png", sprite)
    result, _ = vq.convert_all(
        ["a.png", "level.pcx"], layout="runs", shared_palette=True, size="keep"
    )
    assert np.array_equal(result.picture.to_rgba()[..., 3], sprite[..., 3])
    assert result.fidelity == "exact"


@pytest.mark.parametrize("options", [{}, {"key": "ff00ff"}, {"reserve": [0]}], ids=str)
@pytest.mark.parametrize("shape", [{"cells": "8x8"}, {"size": "keep"}], ids=str)
def test_bits_follow_the_sources_black_even_if_the_palette_has_none_to_give(options, shape):
    glyphs = noise(16, 8, highest=1)
    write_picture("font.png", np.dstack([255 * glyphs] * 3))
    vq.convert("font.png", "a.raw", layout="bits", palette=vq.BIOS_PALETTE[:16], **options, **shape)
    assert Path("a.raw").read_bytes() == np.packbits(glyphs, axis=1).tobytes()
