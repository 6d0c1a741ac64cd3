import json
from fractions import Fraction

import pytest

from tests.helpers import DATA
from vgaquant import UsageError, driver
from vgaquant.driver.registers import read_attribute, read_registers

RECORDED = json.loads((DATA / "bios-modes.json").read_text())


@pytest.mark.parametrize("mode", RECORDED)
def test_a_mode_set_leaves_what_a_bios_does(strict_vga, mode):
    driver.set_mode(strict_vga, mode)
    assert {unit: bytes.fromhex(values) for unit, values in RECORDED[mode].items()} == {
        "MISC": bytes([strict_vga.inb(0x3CC)]),
        "SEQ": read_registers(strict_vga, 0x3C4, 5),
        "CRTC": read_registers(strict_vga, 0x3D4, 25),
        "GC": read_registers(strict_vga, 0x3CE, 9),
        "AC": bytes(read_attribute(strict_vga, index) for index in range(21)),
        "DAC": driver.read_palette(strict_vga)[:64].tobytes(),
    }


@pytest.mark.parametrize(("name", "mode"), driver.ALL_MODES.items())
def test_the_table_of_modes_tells_the_truth(vga, name, mode):
    driver.set_mode(vga, name)
    assert vga.drawable
    assert vga.frame().shape[1::-1] == mode.size
    assert not vga.frame()[16:].any()
    if mode.colors < 256:
        colors = driver.read_palette(vga)[list(vga.dac_entries)]
        assert len(set(map(bytes, colors))) == mode.colors


def test_modes_fill_a_4_by_3_screen():
    shapes = [driver.ALL_MODES[name].pixel_shape for name in ("13h", "12h", "10h")]
    assert shapes == [Fraction(5, 6), 1, Fraction(35, 48)]


def test_modes_lists_those_that_can_show_any_picture():
    assert list(driver.MODES) == ["13h", "y", "x", "320x400", "360x480"]


@pytest.mark.parametrize(
    ("mode", "address"), [("13h", 0xA0000), ("0Dh", 0xA0000), ("03h", 0xB8000)]
)
def test_a_mode_set_may_keep_memory(vga, mode, address):
    driver.set_mode(vga, mode)
    vga.write(address, b"kept")
    driver.set_mode(vga, mode, clear=False)
    assert vga.read(address, 4) == b"kept"
    driver.set_mode(vga, mode)
    assert vga.read(address, 4) in (bytes(4), b" \x07 \x07")


@pytest.mark.parametrize(
    ("mode", "width", "cause"), [("12h", 648, "multiple of 16"), ("03h", 800, "graphics mode")]
)
def test_a_virtual_width_that_cannot_be_is_refused(vga, mode, width, cause):
    with pytest.raises(UsageError, match=cause):
        driver.set_mode(vga, mode, virtual_width=width)


@pytest.mark.parametrize(
    ("mode", "colors"), [("04h", [0, 1, 2, 3, 3, 0, 0, 0]), ("06h", [0, 0, 0, 1, 1, 0, 1, 1])]
)
def test_the_cga_keeps_odd_rows_in_a_bank_of_their_own(vga, mode, colors):
    driver.set_mode(vga, mode)
    vga.write(0xBA000 + 80, [0b00011011, 0b11000000])
    indices = vga.picture().indices
    assert indices[3, :8].tolist() == [vga.dac_entries[color] for color in colors]
    assert indices.any(axis=1).sum() == 1
