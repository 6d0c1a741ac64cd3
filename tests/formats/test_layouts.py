"""The layouts of bare pixels, each against a reader written from the manual."""

import re
import struct
from pathlib import Path

import numpy as np
import pytest

import vgaquant as vq
from tests.helpers import needs, noise, output_of

KEY = 5
LAYOUTS = ["rows", "planes", "runs", "bits"]
PALETTE = np.column_stack([np.arange(256) % 64, np.arange(256) // 64, np.zeros(256, int)])


@pytest.fixture
def written(tmp_path, monkeypatch):
    """Convert these indices, and return the file's bytes."""
    monkeypatch.chdir(tmp_path)

    def write(indices, name="a.raw", key=KEY, **options):
        vq.save(vq.IndexedPicture(indices, PALETTE), "sheet.pcx")
        vq.convert("sheet.pcx", name, size="keep", key=key, **options)
        return Path(name).read_bytes()

    return write


def drawn_from_runs(data, cell, width, height):
    """Return a cell's pixels, and where its data ends."""
    (at,) = struct.unpack_from("<I", data, 4 * cell)
    pixels = np.full((height, width), KEY)
    for row in pixels:
        x = 0
        while data[at : at + 2] != b"\0\0":
            skip, count = data[at : at + 2]
            run = list(data[at + 2 : at + 2 + count])
            assert KEY not in run
            row[x + skip : x + skip + count] = run
            x, at = x + skip + count, at + 2 + count
        at += 2
    return pixels, at


def c_array(header, name):
    return [
        int(n)
        for n in re.findall(rb"\d+", re.search(name + rb"\[\d+\] = {(.*?)}", header, re.S)[1])
    ]


def c_constants(header):
    return {name.decode(): int(n) for name, n in re.findall(rb"#define A_(\w+) (\d+)", header)}


def test_runs_are_offsets_and_then_packets(written):
    sheet = [[5, 1, 2, 5, 5, 5, 5, 5], [3, 5, 5, 4, 5, 5, 5, 9]]
    assert list(written(sheet, cells="4x2", layout="runs")) == [
        *(8, 0, 0, 0, 22, 0, 0, 0),
        *(1, 2, 1, 2, 0, 0, 0, 1, 3, 2, 1, 4, 0, 0),
        *(0, 0, 3, 1, 9, 0, 0),
    ]


@pytest.mark.parametrize(
    ("skip", "count", "packets"),
    [
        (255, 255, [(255, 255)]),
        (256, 1, [(255, 0), (1, 1)]),
        (510, 256, [(255, 0), (255, 255), (0, 1)]),
        (0, 510, [(0, 255), (0, 255)]),
    ],
)
def test_long_skips_and_runs_take_several_packets(written, skip, count, packets):
    expected = b"".join(bytes([skip, count]) + b"\7" * count for skip, count in packets)
    row = [KEY] * skip + [7] * count + [KEY] * 300
    assert written([row], layout="runs") == b"\4\0\0\0" + expected + b"\0\0"


@pytest.mark.parametrize(("width", "height"), [(1, 1), (7, 5), (700, 3), (1100, 130)])
def test_any_cells_are_drawn_whole_from_their_runs(written, width, height):
    cells = noise(3, height, width, seed=width)
    chance = np.resize([0, 1, 2, 128], (height, 1))  # of changing between clear and solid
    cells[((noise(3, height, width) < chance).cumsum(axis=2) + cells[..., :1]) % 2 == 1] = KEY
    data = written(np.hstack(cells), cells=(width, height), layout="runs")
    drawn = [drawn_from_runs(data, number, width, height) for number in range(3)]
    assert np.array_equal([pixels for pixels, _ in drawn], cells)
    assert [12, *(end for _, end in drawn)] == [*struct.unpack_from("<3I", data), len(data)]


def test_bits_are_set_where_pixels_are_solid_even_if_black(written):
    sheet = [[0, 5, 1, 5, 5, 5, 5, 5, 9, *[0] * 9]]
    assert written(sheet, cells="9x1", layout="bits") == b"\xa0\x80\xff\x80"


def test_bits_are_set_where_pixels_are_not_black_if_none_is_clear(written):
    assert written([[0, 1, 0], [64, 0, 9]], key=None, layout="bits") == b"\x40\xa0"


@pytest.mark.parametrize("mode", [None, "0dh"])
def test_each_cell_has_the_planes_that_it_would_have_alone(written, mode):
    cells = noise(3, 4, 10, highest=15)
    alone = b"".join(written(cell, format="planar", mode=mode) for cell in cells)
    assert written(np.hstack(cells), cells="10x4", layout="planes", mode=mode) == alone
    assert written(np.hstack(cells), cells="10x4", format="planar", mode=mode) == alone


@pytest.mark.parametrize(
    ("layout", "more"),
    [
        ("rows", {"CELL_BYTES": 30}),
        ("planes", {"STRIDE": 3, "CELL_BYTES": 36}),
        ("runs", {}),
        ("bits", {"STRIDE": 2, "CELL_BYTES": 6}),
    ],
)
def test_a_header_has_the_same_bytes_and_the_sizes_as_constants(written, layout, more):
    sheet, options = noise(6, 20, highest=7), {"cells": "10x3", "layout": layout}
    header = written(sheet, "a.h", **options)
    assert c_array(header, b"a_pixels") == list(written(sheet, **options))
    assert c_constants(header) == {"WIDTH": 10, "HEIGHT": 3, "TRANSPARENT": KEY, "CELLS": 4} | more


@needs("nasm")
@pytest.mark.parametrize("layout", LAYOUTS)
def test_an_include_with_no_palette_assembles_to_the_raw_file(written, layout):
    sheet, options = noise(6, 20, highest=7), {"cells": "10x3", "layout": layout}
    written(sheet, "a.inc", no_palette=True, **options)
    output_of("nasm", "a.inc", "-o", "a.bin")
    assert Path("a.bin").read_bytes() == written(sheet, no_palette=True, **options)
    assert not Path("a.pal").exists()


@needs("nasm", "gcc")
@pytest.mark.parametrize(("count", "unit"), [(256, "u1"), (257, "<u2")])
def test_a_map_has_bytes_or_words_in_every_form(written, count, unit):
    numbers = np.tile(np.arange(count), (2, 1))
    sheet = np.dstack(divmod(numbers, 256)).reshape(2, -1)
    for name in ("a.map", "a.h", "a.inc"):
        written(sheet, "tiles.raw", key=None, cells="2x1", map=name)
    output_of("nasm", "a.inc", "-o", "a.bin")
    output_of("gcc", "-std=c89", "-pedantic", "-Werror", "-fsyntax-only", "a.h")
    assert (
        Path("a.map").read_bytes() == Path("a.bin").read_bytes() == numbers.astype(unit).tobytes()
    )
    assert c_array(Path("a.h").read_bytes(), b"a_map") == numbers.ravel().tolist()
    assert c_constants(Path("a.h").read_bytes()) == {"COLUMNS": count, "ROWS": 2}


@pytest.mark.parametrize("name", ["a.h", "a.inc"])
def test_a_palette_alone_is_source_that_reads_back(tmp_path, name):
    levels = noise(20, 3, highest=63)
    vq.save_palette(vq.Palette(levels, transparent=3), tmp_path / name)
    assert vq.load_palette(tmp_path / name).dac6.tobytes() == levels.tobytes().ljust(768, b"\0")
    assert re.search(
        r"(?is)a_colors (equ )?20\s.*a_transparent (equ )?3\s", (tmp_path / name).read_text()
    )
