from itertools import groupby

import numpy as np
import pytest

import vgaquant as vq
from tests.helpers import count_colors
from vgaquant.testing import assert_frame

LINE_MICROSECONDS = 800 / 25.175


def set_background(vga, *levels):
    vga.outb(0x3C8, 0)
    vga.outsb(0x3C9, levels)


@pytest.mark.parametrize(
    ("mode", "hertz"),
    [
        *[(mode, 70.086) for mode in ("13h", "320x400", "0dh", "10h")],
        *[("x", 59.713), ("360x480", 59.980), ("12h", 59.940), ("03h", 70.087)],
    ],
)
def test_retraces_come_at_the_rate_that_the_registers_give(vga, mode, hertz):
    vq.driver.set_mode(vga, mode)
    vga.wait_retrace()
    start = vga.time
    vga.wait_retrace()
    assert 1 / (vga.time - start) == pytest.approx(hertz, abs=0.001)
    assert vga.refresh_rate == pytest.approx(hertz, abs=0.001)


def test_a_port_access_takes_a_microsecond(vga):
    vga.outsb(0x3C9, bytes(30))
    vga.outw(0x3C4, 0x0F02)
    vga.inb(0x80)
    assert vga.time == pytest.approx(33e-6)


def test_status_bits_over_one_frame(vga):
    vga.wait_retrace()
    reads = [(vga.scan_line, vga.inb(0x3DA)) for _ in range(14268)]
    assert {line for line, status in reads if status & 8} == {412, 413}
    assert {line for line, status in reads if not status & 1} == set(range(400))
    shown = [len(list(run)) for status, run in groupby(s for _, s in reads) if not status]
    assert len(shown) == 400
    assert np.mean(shown) == pytest.approx(0.8 * LINE_MICROSECONDS, abs=0.05)


def test_waiting_for_lines_steps_one_line_at_a_time(vga):
    vga.wait_line(10)
    start = vga.time
    for line in range(10, 20):
        vga.wait_line()
        assert vga.scan_line == line
    assert 1e6 * (vga.time - start) == pytest.approx(10 * LINE_MICROSECONDS, abs=0.01)
    assert vga.inb(0x3DA) == 1


def test_six_port_accesses_fit_in_a_horizontal_blank(vga):
    vga.wait_line(50)
    assert [vga.inb(0x3DA) for _ in range(8)] == [1] * 7 + [0]


def test_copper_bars_land_on_their_own_lines(vga):
    for line in range(400):
        vga.wait_line(line)
        set_background(vga, line % 64, line // 64, 0)
    vga.wait_retrace()
    lines = vga.last_frame(scan_lines=True)
    assert vq.to_dac6(lines[:, 0]).tolist() == [[n % 64, n // 64, 0] for n in range(400)]
    assert count_colors(lines) == 400
    assert_frame(vga.last_frame(), lines[::2])
    assert count_colors(vga.frame()) == 1


def test_copper_bars_work_by_polling_too(vga):
    for line in range(400):
        set_background(vga, 0, 0, line // 8)
        while vga.inb(0x3DA) & 1:
            pass
        while not vga.inb(0x3DA) & 1:
            pass
    assert vq.to_dac6(vga.last_frame()[:, 0, 2]).tolist() == [row // 4 for row in range(200)]


def test_drawing_without_waiting_tears(vga):
    vga.wait_line(120)
    vga.write(0xA0000, b"\x0f" * 64000)
    vga.wait_retrace()
    assert vga.last_frame()[:, 0, 0].tolist() == [0] * 60 + [255] * 140


def test_start_address_takes_effect_after_the_next_retrace(vga):
    vga.write(0xA0000 + 320, b"\x0f")
    vga.wait_retrace()
    vga.outw(0x3D4, 0x500D)
    assert vga.frame()[0, 0, 0] == 255
    vga.wait_retrace()
    assert vga.last_frame()[0, 0, 0] == 0
    vga.wait_retrace()
    assert vga.last_frame()[0, 0, 0] == 255


def test_panning_written_during_retrace_shows_in_the_next_frame(vga):
    vga.write(0xA0002, b"\x0f")
    vga.wait_retrace()
    vga.outsb(0x3C0, [0x33, 4])
    vga.wait_retrace()
    assert vga.last_frame()[0, 0, 0] == 255


def test_offset_changed_mid_frame_acts_from_that_row_on(vga):
    vga.write(0xA0000, np.arange(200).repeat(320))
    whole = vga.frame()
    vga.wait_line(100)
    vga.outw(0x3D4, 0x0013)
    vga.wait_retrace()
    assert_frame(vga.last_frame(), whole[np.minimum(range(200), 50)])


def test_screen_off_for_part_of_a_frame_blanks_those_lines(vga):
    set_background(vga, 63, 0, 0)
    vga.wait_line(100)
    vga.outw(0x3C4, 0x2101)
    vga.wait_line(200)
    vga.outw(0x3C4, 0x0101)
    vga.wait_retrace()
    assert vga.last_frame()[:, 0, 0].tolist() == [255] * 50 + [0] * 50 + [255] * 100


def test_frames_are_counted_as_the_picture_ends(vga):
    vga.wait_line(399)
    assert (vga.frames_drawn, vga.in_vertical_blank) == (0, False)
    vga.wait_line()
    assert (vga.frames_drawn, vga.in_vertical_blank) == (1, True)


@pytest.mark.parametrize("mode", ["03h", "10h", "12h"])
def test_the_dac_and_the_attribute_palette_act_from_the_next_line(vga, mode):
    vq.driver.set_mode(vga, mode)
    vga.wait_retrace()
    vga.wait_line(101)
    set_background(vga, 63, 0, 0)
    vga.wait_line(203)
    vga.inb(0x3DA)
    vga.outsb(0x3C0, [0x00, 0x09, 0x20])
    vga.wait_retrace()
    below = vq.driver.ALL_MODES[mode].size[1] - 203
    column = [[0, 0, 0]] * 101 + [[255, 0, 0]] * 102 + [[0, 0, 255]] * below
    assert vga.last_frame()[:, 99].tolist() == column
    assert vga.last_indices()[:, 99].tolist() == [0] * 203 + [9] * below


@pytest.mark.parametrize(
    "change",
    [
        lambda vga: vga.write(0xB8000, b"A\x1e" * 2000),
        lambda vga: vga.outw(0x3C4, 0x0503),
        lambda vga: vq.driver.load_font(vga, b"\x0f" * 4096, 16),
        lambda vga: (vga.inb(0x3DA), vga.outsb(0x3C0, [0x30, 0x00])),
    ],
    ids=["memory", "font select", "font", "line graphics"],
)
def test_a_change_to_text_tears_in_the_middle_of_a_character(vga, change):
    vq.driver.set_mode(vga, "03h")
    vga.outw(0x3D4, 0x200A)
    vga.write(0xB8000, b"\xdb\x07" * 2000)
    before = vga.frame()
    vga.wait_retrace()
    vga.wait_line(100)
    change(vga)
    vga.wait_retrace()
    assert_frame(vga.last_frame()[:100], before[:100])
    assert_frame(vga.last_frame()[106:], vga.frame()[106:])
    assert (vga.frame()[106] != before[106]).any()


def test_vertical_counts_may_stand_for_two_lines_each(vga):
    vga.outw(0x3D4, 0xA717)
    assert vga.refresh_rate == pytest.approx(70.086 / 2, abs=0.001)
    assert vga.frame().shape == (400, 320, 3)
    vga.wait_retrace()
    assert vga.scan_line == 2 * 412


def test_the_end_of_a_frame_is_flagged_until_it_is_cleared(vga):
    def flag_after(retrace_end):
        vga.outw(0x3D4, retrace_end << 8 | 0x11)
        at_once = vga.inb(0x3C2) >> 7
        vga.wait_retrace()
        return at_once, vga.inb(0x3C2) >> 7

    assert [flag_after(value) for value in (0x9E, 0x9E, 0x8E, 0x9E)] == [
        (0, 1),
        (1, 1),
        (0, 0),
        (0, 1),
    ]
