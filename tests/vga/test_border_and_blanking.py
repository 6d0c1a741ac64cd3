import random

import numpy as np
import pytest

import vgaquant as vq
from tests.helpers import noise
from vgaquant.driver.registers import write_attribute
from vgaquant.testing import assert_frame

RED, BLUE, WHITE, BLACK = [170, 0, 0], [0, 0, 170], [255, 255, 255], [0, 0, 0]


def next_frame(vga, **options):
    vga.wait_retrace()
    vga.wait_retrace()
    return vga.last_frame(**options)


@pytest.mark.parametrize(
    ("mode", "rows", "scan_lines"),
    [
        ("13h", (208, 328), (414, 328)),
        ("x", (248, 328), (496, 328)),
        ("12h", (496, 656), (496, 656)),
        ("0dh", (208, 336), (414, 336)),
        ("03h", (414, 738), (414, 738)),
    ],
)
def test_the_border_surrounds_the_picture_in_the_overscan_colour(vga, mode, rows, scan_lines):
    vq.driver.set_mode(vga, mode)
    write_attribute(vga, 0x11, 4)
    bordered = next_frame(vga, border=True)
    assert bordered.shape[:2] == rows
    assert vga.last_frame(border=True, scan_lines=True).shape[:2] == scan_lines
    left, top, right, bottom = vga.view().border()
    assert_frame(bordered[top:-bottom, left:-right], vga.last_frame())
    bordered[top:-bottom, left:-right] = RED
    assert_frame(bordered, RED)
    assert vga.last_indices(border=True)[0, 0] == 4


@pytest.mark.parametrize("through", ["overscan", "DAC"])
def test_a_raster_time_bar_shows_in_the_border_line_by_line(vga, through):
    def paint(entry):
        if through == "overscan":
            write_attribute(vga, 0x11, entry)
        else:
            vga.outb(0x3C8, 0)
            vga.outsb(0x3C9, vq.BIOS_PALETTE[entry])

    for line, entry in [(445, 4), (100, 1), (403, 0)]:
        vga.wait_line(line)
        paint(entry)
    vga.wait_retrace()
    frame = vga.last_frame(scan_lines=True, border=True)
    column = [BLACK] * 3 + [RED] * 104 + [BLUE] * 303 + [BLACK] * 4
    assert frame[:, 0].tolist() == frame[:, -1].tolist() == column


def test_the_border_passes_the_pel_mask_and_goes_off_with_the_screen(vga):
    write_attribute(vga, 0x11, 5)
    vga.outb(0x3C6, 0x0E)
    assert next_frame(vga, border=True)[0, 0].tolist() == RED
    vga.outw(0x3C4, 0x2101)
    assert_frame(next_frame(vga, border=True), BLACK)


@pytest.mark.parametrize(
    ("words", "lit"),
    [
        ([0x3B02], np.s_[:, :240]),
        ([0x8403, 0x0005], np.s_[:, 20:]),
        ([0x2B15, 0xA016], np.s_[:150]),
        ([0x1316], np.s_[10:]),
    ],
    ids=["right", "left, by wrapping", "bottom", "top, by wrapping"],
)
def test_blanking_cuts_into_the_picture_which_keeps_its_size(vga, words, lit):
    vga.write(0xA0000, b"\x0f" * 64000)
    vga.outb(0x3C8, 0)
    vga.outsb(0x3C9, [63, 0, 0])
    for word in [0x0E11, *words]:
        vga.outw(0x3D4, word)
    expected = np.zeros((200, 320, 3), np.uint8)
    expected[lit] = WHITE
    assert_frame(next_frame(vga), expected)
    assert_frame(vga, expected)
    assert_frame(vga.picture().to_rgb(), expected)


def test_blanking_can_change_from_line_to_line(vga):
    vga.write(0xA0000, b"\x0f" * 64000)
    vga.outw(0x3D4, 0x0E11)
    for row in range(40):
        vga.wait_line(2 * row)
        vga.outw(0x3D4, 40 + row << 8 | 0x02)
    vga.wait_retrace()
    assert vga.last_frame().any(axis=2).sum(axis=1)[:40].tolist() == list(range(164, 324, 4))


def test_each_half_of_a_256_colour_pixel_passes_the_attribute_palette(vga):
    vga.write(0xA0000, [0x01, 0x10, 0x11, 0x2F])
    write_attribute(vga, 1, 0x34)
    write_attribute(vga, 0x14, 0x0F)
    assert vga.picture().indices[0, :4].tolist() == [0x04, 0x40, 0x44, 0x2F]
    write_attribute(vga, 0x12, 0x0E)
    assert vga.picture().indices[0, :4].tolist() == [0x00, 0x00, 0x00, 0x2E]


def test_display_undoes_an_attribute_palette_in_256_colours(vga):
    write_attribute(vga, 1, 4)
    picture = vq.IndexedPicture(noise(200, 320, highest=255), noise(256, 3, highest=63))
    vq.display(vga, picture)
    assert_frame(vga, picture.to_rgb())


def test_a_late_copper_write_changes_the_colour_part_way_along_the_line(vga):
    vga.wait_line(100)
    for _ in range(10):
        vga.inb(0x3DA)
    vga.outb(0x3C8, 0)
    vga.outsb(0x3C9, [42, 0, 0])
    vga.wait_retrace()
    # Blue goes out 13 microseconds, or 327 dots, into a blank of 160.
    assert vga.last_frame()[50].tolist() == [BLACK] * 84 + [RED] * 236
    assert_frame(vga.last_frame()[:50], BLACK)
    assert_frame(vga.last_frame()[51:], RED)


@pytest.mark.parametrize("seed", range(6))
def test_any_dac_writes_act_at_their_dots(vga, seed):
    luck = random.Random(seed)
    mode, dots_a_pixel = [("13h", 2), ("12h", 1), ("0dh", 1)][seed % 3]
    vq.driver.set_mode(vga, mode)
    width, height = vq.driver.ALL_MODES[mode].size
    vq.driver.blit(vga, noise(height, width, highest=5))
    next_frame(vga)
    vga.wait_line(0)
    indices = vga.last_indices(scan_lines=True)
    levels, mask, expected = vga.view().dac.copy(), 0xFF, vga.last_frame(scan_lines=True)
    while not 30 < vga.scan_line < 400:
        port = luck.choice([0x3C9, 0x3C9, 0x3C9, 0x3C6, *[0x3DA] * 4])
        entry, color = luck.randrange(6), luck.choices(range(64), k=3)
        vga.outb(0x3C8, entry)
        vga.outsb(0x3C9, color[:2])
        with vga.record() as traffic:
            vga.outb(port, color[2])
        if port == 0x3C9:
            levels[entry] = color
        mask = color[2] if port == 0x3C6 else mask
        line, x = traffic[0].scan_line, min(width, -(-traffic[0].dot // dots_a_pixel))
        ahead = np.s_[line * width + x if line < 400 else 0 : 40 * width]
        expected.reshape(-1, 3)[ahead] = vq.to_rgb8(levels)[indices.ravel()[ahead] & mask]
    vga.wait_retrace()
    assert_frame(vga.last_frame(scan_lines=True)[:40], expected[:40])
