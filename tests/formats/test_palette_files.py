import json
import struct

import numpy as np
import pytest

import vgaquant as vq
from tests.helpers import ASSETS, DATA, noise, write_picture

FOLDER = DATA / "palettes"
MANIFEST = json.loads((FOLDER / "manifest.json").read_text())
TEXT_FILES = [
    "jasc_16.pal",
    "gimp_256.gpl",
    "gimp_rgba.gpl",
    "lospec.hex",
    "paintnet.txt",
    "fractint.map",
]


def load_bytes(tmp_path, data, **options):
    (tmp_path / "colours.dat").write_bytes(data)
    return vq.load_palette(tmp_path / "colours.dat", **options)


@pytest.mark.parametrize("entry", MANIFEST, ids=lambda entry: entry["file"])
def test_loads_every_colour_in_order_whatever_the_extension(tmp_path, entry):
    path = FOLDER / entry["file"]
    palettes = [vq.load_palette(path)]
    if path.name != "adobe_dark.act":  # only its extension tells it from a 6-bit palette
        palettes.append(load_bytes(tmp_path, path.read_bytes()))
    for palette in palettes:
        assert palette.colors.tolist() == entry["colors"]
        assert (palette.bits, palette.transparent) == (entry["bits"], entry["transparent_index"])


@pytest.mark.parametrize("name", TEXT_FILES)
@pytest.mark.parametrize(
    "rewrite",
    [
        lambda text: text.encode("utf-8-sig"),
        lambda text: text.encode("utf-16"),
        lambda text: text.encode("utf-16-be"),
        lambda text: text.encode("utf-16-le"),
        lambda text: text.replace("\n", "\r").encode(),
        lambda text: text.replace("\n", " \r\n").encode() + b"\x1a\r\n",
        lambda text: text.replace(" ", "\t").rstrip().encode(),
        lambda text: text.swapcase().encode("cp1252", "replace"),
    ],
)
def test_text_reads_the_same_however_it_was_saved(tmp_path, name, rewrite):
    rewritten = load_bytes(tmp_path, rewrite((FOLDER / name).read_text("utf-8")))
    assert np.array_equal(rewritten.colors, vq.load_palette(FOLDER / name).colors)


@pytest.mark.parametrize(
    ("text", "complaint"),
    [
        ("JASC-PAL\n0100\n2\n1 2 3\n4 5\n", "line 5: expected three numbers"),
        ("JASC-PAL\n0100\n3\n1 2 3\n", "line 3: the count is 3, but 1"),
        ("JASC-PAL\n0100\n1\n1 2 3\n4 5 6\n", "line 3: the count is 1, but 2"),
        ("JASC-PAL\n0100\n", "line 2: the file ends"),
        ("GIMP Palette\n#\n\n1 2 300 red\n", "line 4: 300 is above 255"),
        ("GIMP Palette\n1 2 3\n-1 2 3\n", "line 3: expected three"),
        ("GIMP Palette\n", "no colours"),
        ("ff00zz\n00ff00\n0000ff\n", "line 1: expected six or eight hex digits"),
        ("0 0 0\n1 1 1.5\n", "line 2"),
        ("ffffff\n" * 257, "line 257: more than 256"),
        ("1,2,3\n1,2,3,4\n", "line 2: expected three numbers to a colour"),
        ("1 2 3\n1 2 3 4\n", "line 2: expected three numbers to a colour"),
        ("1 2 3 4\n1 2 3\n", "line 1: expected three numbers to a colour"),
        ("1;2;3;red\n1;2;3;4;blue\n", "line 2: expected three numbers to a colour"),
        ("0 1 2 3\n1 1 2 3 4\n", "line 2: expected the next row's number"),
        ("0 1 2 3\n1 1 2 3\n2 1 2\n", "line 3: expected the next row's number"),
        ("0 1 2 3 a b\n1 1 2 3 c d\n3 1 2 3 e f\n", "line 3: expected the next row's number"),
        ("7,1,2,3\n8,1,2,3\n", "line 1: expected a colour, after a row's number from 0 or 1"),
        ("index,r,g\n0,1,2\n1,1,2\n", "line 2: expected the row's number and a colour"),
        ("r,g,b,h,s,v\n1,2,3,4,5,6\n", "line [12]: expected"),
        ("nr,ro,gr,bl,pixels,group\n0,1,2,3,4,5\n", "line 2: expected three numbers to a"),
        ("sky 1 2 3 sea 4 5 6\nred 9 0 0 tan 7 8 9\n", "line 1: expected no word between"),
        ("0: 1 2 3\n1: 1 2 3\n7: 1 2 3\n", "line 3: expected the next row's number"),
        ("1 2 3\n4 5 6\0\n7 8 9\n1 2 3\n..", "line 2: it holds a control character"),
        ("B=1 G=2 R=3\n", "line 1: not a colour"),
        ("h,s,v\n1,2,3\n", "line 1: expected columns of red"),
        ("#DIV/0!,0,0\n1,2,3\n", "line 1: expected three numbers"),
        ("1,2,3\n1,2,342\n", "line 2: 342 is above 255"),
        ("two words\nof prose\n..", "line 1: not a colour"),
    ],
)
def test_a_bad_line_is_reported_with_its_number(tmp_path, text, complaint):
    with pytest.raises(vq.FileError, match=rf"colours\.dat: .*{complaint}"):
        load_bytes(tmp_path, text.encode())


@pytest.mark.parametrize("name", ["riff_256.pal", "animator_pro.col", "indexed.png", "indexed.pcx"])
def test_a_cut_off_file_is_not_mistaken_for_a_raw_palette(tmp_path, name):
    with pytest.raises(vq.FileError, match=r"cut off|not a pal"):
        load_bytes(tmp_path, (FOLDER / name).read_bytes()[:96])


def test_the_depth_of_a_raw_file_is_guessed_unless_given(tmp_path):
    guessed, given = (load_bytes(tmp_path, b"\x3f\x00\x10", bits=bits) for bits in (None, 8))
    assert (guessed.bits_guessed, guessed.dac6.tolist()) == (True, [[63, 0, 16]])
    assert (given.bits_guessed, given.dac6.tolist()) == (False, [[15, 0, 4]])
    with pytest.raises(vq.FileError, match="holds the value 65"):
        load_bytes(tmp_path, b"\x41\x00\x10", bits=6)


def test_a_photograph_is_no_palette():
    with pytest.raises(vq.FileError, match="more than 256"):
        vq.load_palette(ASSETS / "grid.png")


@pytest.mark.parametrize("format", ["jasc", "gpl", "act", "hex", "png"])
@pytest.mark.parametrize("count", [1, 3, 37, 256])
def test_written_palettes_read_back_with_their_duplicates(tmp_path, format, count):
    colors = noise(count, 3)
    colors[-1] = colors[0]
    vq.save_palette(vq.Palette(colors, bits=8), tmp_path / "out", format)
    assert np.array_equal(vq.load_palette(tmp_path / "out").colors, colors)


def test_a_raw_palette_is_always_768_bytes_of_levels(tmp_path):
    vq.save_palette(vq.Palette([(255, 128, 4)], bits=8), tmp_path / "out.PAL")
    assert (tmp_path / "out.PAL").read_bytes() == b"\x3f\x20\x01" + bytes(765)


@pytest.mark.parametrize(
    "text",
    [
        "63,0,10\n1,2,3\n",
        "63, 0, 10,\n1, 2, 3\n",
        "63.0,0.0,10.00\n1,2,3\n",
        "63;0;10\n1;2;3\n",
        "63,0,10,1,2,3",
        "63 0 10  1 2 3\n",
        "0 63 0 10\n1 1 2 3\n",
        "index,r,g,b\n0,63,0,10\n1,1,2,3\n",
        "63 0 10 0\n1 2 3 1\n",
        "\tdb 63,0,10, 1,2,3 ; red, and 1 more\n",
        "DATA 63,0,10\nDATA 1,2,3\n",
        "{\n  {63, 0, 10},\n  {1, 2, 3}\n};\n",
        'R,G,B\n"63","0","10"\n,,\n1,2,3,sky\n',
        "# levels\n63 0 10 ; red\n1 2 3\n",
        "index;r;g;b\n0;63;0;10\n1;1;2;3\n",
        "Nr.\tRot\tGrün\tBlau\n1\t63\t0\t10\n2\t1\t2\t3\n",
        "sep=|\n色 01/02/24 12:30:45\n№|赤|緑|青\n1|63|0|10\n2|1|2|3\n",
        "63:0:10\n1:2:3\n",
        "0 63 0 10 ; red\n1 1 2 3\n",
        "0: 63 0 10 red\n1: 1 2 3 dark 2\n",
        "0 63 0 10 deep red\n1 1 2 3 dark blue\n",
        "red 50,63,0,10\nblack,1,2,3\n",
        'n,name,r,g,b\n1,"red, deep",63,0,10\n2,grey 9,1,2,3\n',
        "name,hex,r,g,b\nred,#3f000a,63,0,10\nblack,010203,1,2,3\n",
        ";r;g;b\n;63;0;10\n;1;2;3\n",
        "b,g,r\n10,0,63\n3,2,1\n",
        "r,g,b,a\n63,0,10,255\n1,2,3,128\n",
        "63 0 10  1 2 3 // two, of 256\n",
        "63 0 10  16 reds start here\n1 2 3\n",
        "63,0,10;1,2,3\n",
        "63,00;0,00;10,00\n1,00;2,00;3,00\n",
        "6.3e+01 0.0e+00 1.0e+01\n1.0e+00 2.0e+00 3.0e+00\n",
        "char pal[2][3] = {\n {0x3f, 0, 0x0a}, /* 0 */ {1, 2, 3}\n};\n",
        "10 DATA 63,0,10\n20 DATA 1,2,3\n",
        "rgb(63, 0, 10)\nR=1 G=2 B=3\n",
        "rgb(63, 0, 10) rgb(1, 2, 3)\n",
        "63 0 10 / 1 2 3\n",
        "63,0,10; 1,2,3\n",
        "16 colours for level 2\nred: 63, green: 0, blue: 10\n1 2 3\n",
        "| B | G | R |\n|---|---|---|\n| 10 | 0 | 63 |\n| 3 | 2 | 1 |\n",
        "Blau;Grün;Rot\n10;0;63\n3;2;1\n",
        "db 3Fh,0,0Ah, 1,2,03h\n",
        "($3F,$00,$0A),\nDATA &H1,&H2,&H3\n",
        "63 0 10\n1 2 3\n\0",
        "63 0 10\r\n1 2 3\r\n\x1a\0\0\0",
    ],
)
def test_a_bare_list_of_levels_may_be_written_in_many_ways(tmp_path, text):
    palette = load_bytes(tmp_path, text.encode())
    assert (palette.dac6.tolist(), palette.bits_guessed) == ([[63, 0, 10], [1, 2, 3]], True)
    assert load_bytes(tmp_path, text.encode(), bits=8).dac6.tolist() == [[15, 0, 2], [0, 0, 0]]


@pytest.mark.parametrize("form", ["{0} {1} 7 8", "{1},7,8,255,"])
def test_a_line_may_hold_several_colours_of_four_numbers(tmp_path, form):
    cells = [form.format(number, 100 + number) for number in range(6)]
    text = f"{'  '.join(cells[:3])}\n{'  '.join(cells[3:])}\n"
    colors = load_bytes(tmp_path, text.encode()).colors
    assert colors.tolist() == [[100 + number, 7, 8] for number in range(6)]


def test_ase_has_groups_and_four_colour_models(tmp_path):
    def color(model, *values):
        return 1, b"\0\2\0a\0\0" + model + struct.pack(f">{len(values)}fH", *values, 2)

    blocks = [
        (0xC001, b"\0\1\0\0"),
        color(b"CMYK", 1, 0.2, 0, 0.4),
        color(b"Gray", 0.2),
        color(b"LAB ", 0.5429, 80.8, 69.89),
        (0xC002, b""),
        color(b"RGB ", 0, 0.4, 1),
    ]
    data = b"".join(struct.pack(">HI", kind, len(block)) + block for kind, block in blocks)
    colors = load_bytes(tmp_path, b"ASEF\0\1\0\0\0\0\0\6" + data).colors
    assert colors.tolist() == [[0, 122, 153], [51, 51, 51], [255, 0, 0], [0, 102, 255]]


@pytest.mark.parametrize("versions", [[1], [2], [1, 2]])
def test_aco_has_two_versions_and_several_colour_spaces(tmp_path, versions):
    records = [(1, 21845, 65535, 65535, 0), (2, 0, 65535, 65535, 65535), (7, 5429, 8080, 6989, 0)]
    names = {1: b"", 2: b"\0\0\0\2\0a\0\0"}
    data = b"".join(
        struct.pack(">HH", version, 3)
        + b"".join(struct.pack(">5H", *record) + names[version] for record in records)
        for version in versions
    )
    assert load_bytes(tmp_path, data).colors.tolist() == [[0, 255, 0], [0, 255, 255], [255, 0, 0]]


def test_a_dark_raw_palette_that_starts_like_an_aco_is_raw(tmp_path):
    assert len(load_bytes(tmp_path, b"\0\1\0\3".ljust(768, b"\0")).colors) == 256


@pytest.mark.parametrize(("rows", "cell"), [(1, (1, 1)), (1, (9, 4)), (4, (8, 8)), (4, (1, 1))])
def test_a_swatch_gives_one_entry_a_cell(tmp_path, rows, cell):
    colors = noise(16, 3)
    colors[[5, 6, 15]] = colors[4]
    write_picture(
        tmp_path / "a.png", colors.reshape(rows, -1, 3).repeat(cell[0], 0).repeat(cell[1], 1)
    )
    assert np.array_equal(vq.load_palette(tmp_path / "a.png").colors, colors)


def test_a_sprite_gives_each_colour_once(tmp_path):
    write_picture(tmp_path / "a.png", noise(4, 3)[noise(12, 12, highest=3)])
    assert len(vq.load_palette(tmp_path / "a.png").colors) == 4
