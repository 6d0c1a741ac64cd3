"""Text modes, the driver's part in them, and the fonts."""

import unicodedata
from itertools import groupby

import numpy as np
import pytest

import vgaquant as vq
from vgaquant import driver
from vgaquant.driver.fonts import CHARACTERS

every_height = pytest.mark.parametrize("height", [8, 14, 16])


@pytest.fixture
def text(vga):
    driver.set_mode(vga, "03h")
    return vga


def glyphs(height):
    return np.unpackbits(np.frombuffer(driver.font(height), np.uint8)).reshape(256, height, 8)


def cell(vga, column, row):
    return vga.picture().indices[16 * row : 16 * row + 16, 9 * column : 9 * column + 9]


def spells(vga, y, x):
    """How many frames a dot stays lit or dark at a time."""
    lit = []
    for _ in range(66):
        vga.wait_retrace()
        lit.append(vga.last_frame()[y, x].any())
        assert vga.frame()[y, x].any() == lit[-1]
    return {len(list(run)) for _, run in [(key, list(run)) for key, run in groupby(lit)][1:-1]}


def test_a_character_shows_its_glyph_in_its_colours(text):
    driver.write_text(text, "é", 79, 24, color=0x1E)
    dots = np.pad(glyphs(16)[0x82], ((0, 0), (0, 1)))
    assert np.array_equal(cell(text, 79, 24), np.where(dots, 0x3E, 0x01))


@pytest.mark.parametrize(("mode", "address"), [("03h", 0xB8000), ("07h", 0xB0000)])
def test_text_is_clipped_and_each_line_starts_at_its_column(vga, mode, address):
    driver.set_mode(vga, mode)
    driver.write_text(vga, "lost\nabcd\nef", -1, -1)
    driver.write_text(vga, "wxyz\nlost", 78, 24)
    driver.write_text(vga, b"\n\x01", 5, 2)
    codes = vga.read(address, 26 * 160)[::2]
    rows = [codes[at : at + 80].strip(b" ") for at in range(0, len(codes), 80)]
    assert rows == [b"bcd", b"f", b"\n\x01", *[b""] * 21, b"wx", b""]


def test_text_that_cannot_be_shown_is_refused(vga):
    with pytest.raises(vq.UsageError, match="not in a text mode"):
        driver.write_text(vga, "a")
    with pytest.raises(vq.UsageError, match="no '€'"):
        driver.write_text(vga, "5 €")


def test_characters_blink_every_16_frames(text):
    driver.write_text(text, "█", 3, 3, color=0x87)
    assert spells(text, 50, 30) == {16}


def test_the_cursor_blinks_every_8_frames(text):
    assert spells(text, 13, 0) == {8}


def test_the_cursor_takes_its_rows_and_skew_and_its_cells_colour(text):
    driver.write_text(text, " ", 7, 1, color=0x02)
    for word in (0x040A, 0x460B, 85 << 8 | 0x0F):
        text.outw(0x3D4, word)
    assert cell(text, 7, 1).tolist() == [[2 * (4 <= row <= 6)] * 9 for row in range(16)]
    assert np.count_nonzero(text.picture().indices) == 3 * 9
    text.outw(0x3D4, 0x070A)
    assert not text.frame().any()


def test_monochrome_text_has_underlines(vga):
    driver.set_mode(vga, "07h")
    vga.write(0xB0000 + 160, b" \x01 \x09 \x07")
    assert [cell(vga, column, 1)[15, 0] for column in range(3)] == [0x08, 0x18, 0]


def test_a_font_loads_beside_the_text_and_the_other_fonts(text):
    driver.write_text(text, "AB", 0, 1, color=0x07)
    driver.write_text(text, "A", 2, 1, color=0x0F)
    before = text.picture().indices
    driver.load_font(text, b"\xff" * 16, 16, ord("A"), block=5)
    text.outw(0x3C4, 0x2403)
    assert np.array_equal(text.picture().indices[:, :18], before[:, :18])
    assert (cell(text, 2, 1)[:, :8] == 0x3F).all()


@pytest.mark.parametrize(
    ("arguments", "cause"), [((bytes(17), 16), "whole number"), ((bytes(16), 8, 255), "do not fit")]
)
def test_glyphs_that_do_not_fit_are_refused(text, arguments, cause):
    with pytest.raises(vq.UsageError, match=cause):
        driver.load_font(text, *arguments)


@every_height
def test_only_the_three_blanks_look_alike(height):
    shapes = [glyph.tobytes() for glyph in glyphs(height)]
    assert [code for code, shape in enumerate(shapes) if shapes.count(shape) > 1] == [0, 32, 255]


@every_height
def test_box_drawing_meets_each_edge_as_its_name_says(height):
    font = dict(zip(CHARACTERS, glyphs(height), strict=True))
    edges = {"UP": np.s_[0], "DOWN": np.s_[-1], "LEFT": np.s_[:, 0], "RIGHT": np.s_[:, -1]}
    for character in CHARACTERS[0xB3:0xDB]:
        name = unicodedata.name(character).replace("VERTICAL", "UP DOWN")
        name = name.replace("HORIZONTAL", "LEFT RIGHT")
        for side, edge in edges.items():
            part = next((part for part in name.split(" AND ") if side in part), None)
            if part is None:
                line = " "
            else:
                is_double = "DOUBLE" in part or "DRAWINGS DOUBLE" in name
                line = ("│║" if side in ("UP", "DOWN") else "─═")[is_double]
            assert np.array_equal(font[character][edge], font[line][edge]), (character, side)


def test_lines_have_no_gaps_in_9_dots(text):
    driver.write_text(text, "├─┼─╫─┬╥┴╨─", 0, 1)
    assert text.frame()[16 + 7, 3:99].all()
