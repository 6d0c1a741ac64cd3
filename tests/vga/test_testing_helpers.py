import numpy as np
import pytest

import vgaquant as vq
from vgaquant.testing import assert_dac, assert_frame


def test_dac_failure_names_entry_channel_and_difference(vga):
    with pytest.raises(AssertionError, match=r"entry 2 green: is 42, expected 40 \(\+2\)"):
        assert_dac(vga, [(0, 0, 42), (0, 40, 0)], first=1)


def test_frame_failure_names_pixel_channel_and_difference(vga):
    vga.write(0xA0000 + 320 * 7 + 5, b"\x01")
    with pytest.raises(AssertionError, match=r"(?s)1 of 64000.*x=5 y=7 blue: is 170, expected 0"):
        assert_frame(vga, (0, 0, 0))


def test_frame_of_another_size_fails(vga):
    with pytest.raises(AssertionError, match="shape"):
        assert_frame(vga, np.zeros((240, 320, 3), np.uint8))


def test_tolerance_is_inclusive(vga):
    assert_dac(vga, (0, 0, 40), 1, tolerance=2)
    with pytest.raises(AssertionError):
        assert_dac(vga, (0, 0, 39), 1, tolerance=2)


def test_an_assertion_reports_an_open_triplet_but_leaves_the_card_as_it_was(strict_vga):
    strict_vga.outb(0x3C8, 9)
    strict_vga.outb(0x3C9, 1)
    before = strict_vga.time
    with pytest.raises(vq.DacMisuseError):
        assert_dac(strict_vga, (0, 0, 0))
    assert strict_vga.time == before
    strict_vga.outsb(0x3C9, [2, 3])
    assert_dac(strict_vga, (1, 2, 3), 9)


def test_strict_card_reports_a_value_above_63_where_it_is_written():
    vga = vq.VGA(strict=True)
    vga.outb(0x3C8, 5)
    with pytest.raises(vq.DacMisuseError, match="200 written to 3C9h for entry 5 green"):
        vga.outsb(0x3C9, [63, 200, 0])


@pytest.mark.parametrize("port", [0x3C7, 0x3C8])
def test_strict_card_reports_an_abandoned_triplet(port):
    vga = vq.VGA(strict=True)
    vga.outb(0x3C8, 5)
    vga.outsb(0x3C9, [1, 2])
    with pytest.raises(vq.DacMisuseError, match="entry 5 abandoned after green"):
        vga.outb(port, 0)


def test_strict_fixture_reports_a_triplet_left_open_at_the_end(pytester):
    pytester.makepyfile("def test_it(strict_vga): strict_vga.outb(0x3C9, 1)")
    pytester.runpytest_inprocess("-p", "vgaquant.testing").assert_outcomes(passed=1, errors=1)
