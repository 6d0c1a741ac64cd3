import numpy as np
import pytest

import vgaquant as vq
from tests.helpers import noise
from vgaquant import driver
from vgaquant.testing import assert_frame


def drawn(vga):
    vga.wait_retrace()
    vga.wait_retrace()
    return vga.view()


def test_a_view_neither_touches_the_card_nor_follows_it(strict_vga):
    vga = strict_vga
    vga.wait_line(100)
    vga.outsb(0x3C9, [63, 63])
    view, time = vga.view(), vga.time
    assert (view.time, view.scan_line, view.frames_drawn) == (time, 99, 0)
    assert view.dac.tolist() == vq.BIOS_PALETTE.tolist()
    vga.outb(0x3C9, 63)
    vga.write(0xA0000, b"\x0f" * 64000)
    vga.wait_retrace()
    assert not view.dac[0].any()
    assert not view.planes.any()
    for frame in (view.frame(), view.last_frame(border=True), view.frame_so_far()):
        assert_frame(frame, (0, 0, 0))
    for array in (view.dac, view.planes):
        with pytest.raises(ValueError, match="read-only"):
            array[0, 0] = 1


def test_registers_have_names_and_meanings(vga):
    vga.outw(0x3C4, 0x0502)
    lines = [str(register) for register in vga.view().registers]
    assert len(lines) == 1 + 5 + 25 + 9 + 21 + 2
    assert "sequencer 02h, map mask = 05h: writes reach planes 0, 2" in lines
    assert "CRTC 06h, vertical total = BFh: 449 lines in all" in lines
    assert "CRTC 16h, end vertical blanking = B9h: blank to line 441" in lines
    assert "graphics 06h, miscellaneous = 05h: graphics at A0000h, 64 KiB" in lines


@pytest.mark.parametrize(
    ("mode", "summary"),
    [
        ("13h", "chained, 256 colours, 320x200"),
        ("12h", "planar, 16 colours, 640x480"),
        ("04h", "interleaved, 4 colours, 320x200"),
        ("03h", "text, 80x25, 9x16 characters"),
    ],
)
def test_the_summary_names_the_mode(vga, mode, summary):
    driver.set_mode(vga, mode)
    assert vga.view().summary == summary


def test_the_summary_names_the_page_and_the_split(vga):
    driver.set_mode(vga, "x")
    driver.flip(vga, 1)
    driver.split_screen(vga, 200)
    assert vga.view().summary == "unchained, 256 colours, 320x240, page 1, split at row 200"


def test_the_rasters_geometry(vga):
    view = vga.view()
    assert view.horizontal == (800, 640, range(648, 792), range(672, 768))
    assert view.vertical == (449, 400, range(407, 442), range(412, 414))
    assert view.vertical.is_blank([406, 407, 441, 442]).tolist() == [False, True, True, False]


@pytest.mark.parametrize("mode", ["13h", "x", "12h"])
def test_a_pixel_leads_to_its_byte_through_scrolling_and_a_split(vga, mode):
    driver.set_mode(vga, mode)
    screen = driver.read_screen(vga)
    driver.blit(vga, noise(screen.virtual_height, screen.width, highest=15), page=None)
    driver.scroll(vga, 3, 2)
    driver.split_screen(vga, 150)
    view = drawn(vga)
    for x, y in [(0, 0), (17, 33), (319, 149), (5, 150), (300, 199)]:
        pixel = view.pixel(x, y)
        planes = view.planes[:, pixel.address].tolist()
        if mode == "12h":
            assert pixel.value == sum((planes[at] >> pixel.bit & 1) << at for at in range(4))
        else:
            vga.outw(0x3CE, pixel.plane << 8 | 4)
            assert pixel.value == planes[pixel.plane] == vga.read(pixel.cpu_address)[0]
    assert view.pixel(0, 150).address == 0


def test_a_pixel_in_text_gives_its_character(vga):
    driver.set_mode(vga, "03h")
    driver.write_text(vga, "█", column=2, row=1, color=0x1E)
    pixel = drawn(vga).pixel(20, 20)
    assert (pixel.character, pixel.attribute, pixel.cpu_address) == (0xDB, 0x1E, 0xB8000 + 164)
    assert (pixel.value, pixel.entry, pixel.color) == (14, 62, (63, 63, 21))


def test_the_dac_is_known_as_the_beam_had_it(vga):
    for line, red in [(100, 10), (200, 20), (405, 30)]:
        vga.wait_line(line)
        driver.load_palette(vga, [(red, 0, 0)])
    view = vga.view()
    assert [view.dac_at(line)[0, 0] for line in (99, 100, 399, 400, 405)] == [0, 10, 20, 20, 30]
    assert view.pixel(0, 60).color == (10, 0, 0)


def test_two_views_can_tell_cheaply_that_they_show_the_same(vga):
    def with_copper(red):
        for line, level in [(100, red), (200, 0)]:
            vga.wait_line(line)
            driver.load_palette(vga, [(level, 0, 0)])
        vga.wait_retrace()
        return vga.view()

    first = with_copper(10)
    assert with_copper(10).shows_same_as(first)
    assert not with_copper(11).shows_same_as(first)
    vga.write(0xA0000, b"\x01")
    assert not with_copper(10).shows_same_as(first)


def test_the_frame_so_far_ends_at_the_beam(vga):
    vga.write(0xA0000, b"\x0f" * 64000)
    vga.wait_line(100)
    vga.insb(0x3DA, 20)
    view = vga.view()
    lit = view.frame_so_far().any(axis=2).sum(axis=1)
    assert (view.scan_line, view.dot) == (100, 343)
    assert lit.tolist() == [320] * 100 + [172] + [0] * 299


@pytest.mark.parametrize(
    ("mode", "size"),
    [
        ("13h", (205, 320)),
        ("x", (820, 320)),
        ("12h", (820, 640)),
        ("04h", (206, 320)),
        ("03h", (3280, 720)),
    ],
)
def test_the_memory_map_begins_with_the_screen(vga, mode, size):
    driver.set_mode(vga, mode)
    vga.outw(0x3D4, 0x200A)
    for window in (0xA0000, 0xB8000):
        vga.write(window, noise(0x8000, highest=127))
    view = drawn(vga)
    memory, frame = view.memory, view.last_frame()
    assert memory.rgb().shape[:2] == size
    assert all(memory.rgb(plane).shape[:2] == size for plane in range(4))
    assert_frame(memory.rgb()[: len(frame)], frame)
    rows = len(frame) // memory.cell[1]
    assert memory.shown[:rows].all()
    assert not memory.shown[rows:].any()


def test_the_memory_map_shows_the_page_in_sight_fresh_writes_and_one_plane(vga):
    driver.set_mode(vga, "x")
    driver.flip(vga, 1)
    before = drawn(vga).memory
    driver.blit(vga, [[15]], 9, 3, page=2)
    after = vga.view().memory
    assert np.flatnonzero(after.shown.any(axis=1)).tolist() == list(range(240, 480))
    assert np.argwhere(after.changed_since(before)).tolist() == [[483, 2]]
    assert [int(after.rgb(plane)[483, 8, 0]) for plane in range(4)] == [0, 255, 0, 0]


def test_the_memory_map_has_the_fonts(vga):
    driver.set_mode(vga, "03h")
    driver.load_font(vga, b"\x55" * 16, 16, first=65, block=5)
    vga.outw(0x3C4, 0x2403)
    memory = vga.view().memory
    assert memory.fonts()[0, :, :16].tobytes() == bytes(driver.font(16))
    assert memory.fonts()[5, 65, :16].tolist() == [0x55] * 16
    assert memory.fonts_in_use == (0, 5)
