import json

import numpy as np
import pytest

import vgaquant as vq
from tests.helpers import DATA, noise
from vgaquant import driver
from vgaquant.testing import assert_dac, assert_frame

every_mode = pytest.mark.parametrize("mode", driver.PICTURE_MODES)


def shown(vga):
    return vq.to_rgb8(driver.read_palette(vga))[list(vga.dac_entries)]


def registers(vga, port, count):
    return [(vga.outb(port, index), vga.inb(port + 1))[1] for index in range(count)]


@pytest.mark.parametrize(
    ("mode", "case"),
    [
        ("y", "mode-y-320x200"),
        ("x", "mode-x-320x240"),
        ("320x400", "mode-320x400"),
        ("360x480", "mode-360x480"),
    ],
)
def test_modes_set_the_recorded_timing(vga, mode, case):
    recorded = vq.VGA()
    for call, *arguments in json.loads((DATA / f"vga-cases/{case}.json").read_text())["steps"]:
        if call in ("outb", "outw"):
            getattr(recorded, call)(*arguments)
    driver.set_mode(vga, mode)
    assert registers(vga, 0x3D4, 25) == registers(recorded, 0x3D4, 25)
    assert vga.inb(0x3CC) == recorded.inb(0x3CC)


@every_mode
def test_display_fills_the_screen(strict_vga, mode):
    (width, height), colors = driver.ALL_MODES[mode].size, driver.ALL_MODES[mode].colors
    driver.set_mode(strict_vga, mode)
    indices = noise(height, width, highest=colors - 1)
    picture = vq.IndexedPicture(indices, noise(colors, 3, highest=63))
    vq.display(strict_vga, picture)
    assert_frame(strict_vga, picture.to_rgb())
    assert np.array_equal(strict_vga.picture().indices, indices)
    assert np.array_equal(strict_vga.picture().palette, driver.read_palette(strict_vga))
    assert driver.read_screen(strict_vga).colors == colors


def test_display_in_16_colours_takes_any_16_entries_and_no_more(vga):
    driver.set_mode(vga, "0dh")
    palette = noise(256, 3, highest=63)
    picture = vq.IndexedPicture(15 * noise(200, 320, highest=15), palette)
    vq.display(vga, picture)
    assert_frame(vga, picture.to_rgb())
    with pytest.raises(vq.UsageError, match="uses 17 colours"):
        vq.display(vga, vq.IndexedPicture([range(17)], palette))
    with pytest.raises(vq.UsageError, match="0 to 15"):
        driver.blit(vga, [[16]])
    driver.blit(vga, [[255]], transparent=255)
    assert_frame(vga, picture.to_rgb())


@pytest.mark.parametrize(
    ("mode", "index"), [("13h", 200), ("x", 77), ("12h", 9), ("04h", 2), ("06h", 1), ("03h", 5)]
)
def test_clear_fills_the_screen(vga, mode, index):
    driver.set_mode(vga, mode)
    driver.clear(vga, index)
    assert set(vga.picture().indices[16:].flat) == {vga.dac_entries[index]} != {0}


def test_display_sends_the_palette_through_the_ports(vga):
    picture = vq.IndexedPicture([[0, 1]], [(1, 2, 3), (61, 62, 63)])
    with vga.record() as traffic:
        vq.display(vga, picture)
    assert [value for _, port, value in traffic if port in (0x3C8, 0x3C9)] == [
        0,
        1,
        2,
        3,
        61,
        62,
        63,
    ]


def test_display_fits_in_the_vertical_blank(vga):
    picture = vq.IndexedPicture(noise(200, 320), noise(256, 3, highest=63))
    vga.wait_retrace()
    vq.display(vga, picture)
    vga.wait_retrace()
    assert_frame(vga.last_frame(), picture.to_rgb())


def test_display_centres_a_small_picture_on_its_darkest_entry_and_crops_a_large_one(vga):
    vq.display(vga, vq.IndexedPicture(np.zeros((2, 400), np.uint8), [(63, 63, 63), (0, 0, 1)]))
    expected = np.full((200, 320, 3), (0, 0, 4))
    expected[99:101] = 255
    assert_frame(vga, expected)


def test_display_rounds_an_8_bit_palette_to_the_dac(vga):
    vq.display(vga, vq.IndexedPicture([[0]], [(255, 129, 3)], dac_bits=8))
    assert_dac(vga, (63, 32, 1))


@every_mode
@pytest.mark.parametrize("transparent", [None, 3])
def test_blit_clips_at_every_edge_and_alignment(vga, mode, transparent):
    width, height = driver.ALL_MODES[mode].size
    driver.set_mode(vga, mode)
    canvas = np.zeros((height + 200, width + 200), np.uint8)
    luck = np.random.default_rng(1)
    corners = [(-9, -5), (width - 7, height - 3), (-60, 0), (width, 5), (0, height)]
    for number, (x, y) in enumerate([*corners, *luck.integers(-30, (width, height), (40, 2))]):
        sprite = noise(*luck.integers(1, 50, 2), seed=number, highest=7)
        driver.blit(vga, sprite, x, y, transparent=transparent)
        under = canvas[100 + y :, 100 + x :][: len(sprite), : sprite.shape[1]]
        np.copyto(under, sprite, where=sprite != transparent)
    assert_frame(vga, shown(vga)[canvas[100:-100, 100:-100]])


@pytest.mark.parametrize(("mode", "graphics_mode"), [("x", 0x4B05), ("12h", 0x0B05)])
def test_blit_ignores_and_keeps_the_callers_write_mode(vga, mode, graphics_mode):
    driver.set_mode(vga, mode)
    for port, word in ((0x3CE, graphics_mode), (0x3CE, 0x0F08), (0x3C4, 0x0202)):
        vga.outw(port, word)
    before = registers(vga, 0x3CE, 9), registers(vga, 0x3C4, 5)
    sprite = noise(5, 9, highest=15)
    driver.blit(vga, sprite)
    assert_frame(vga.frame()[:5, :9], shown(vga)[sprite])
    assert (registers(vga, 0x3CE, 9), registers(vga, 0x3C4, 5)) == before


@pytest.mark.parametrize(
    ("mode", "pages"),
    [
        ("13h", 1),
        ("y", 4),
        ("x", 3),
        ("320x400", 2),
        ("360x480", 1),
        ("0dh", 8),
        ("10h", 2),
        ("12h", 1),
    ],
)
def test_each_page_shows_from_the_frame_after_its_flip(vga, mode, pages):
    width, height = driver.ALL_MODES[mode].size
    driver.set_mode(vga, mode)
    for page in range(pages):
        driver.blit(vga, np.full((height + 9, width), page + 1), page=page)
    for page in reversed(range(pages)):
        driver.flip(vga, page)
        vga.wait_retrace()
        assert_frame(vga.last_frame(), shown(vga)[page + 1])
    with pytest.raises(vq.UsageError, match="page"):
        driver.flip(vga, pages)


@pytest.mark.parametrize(("mode", "top"), [("y", 700), ("0dh", 1500)])
def test_display_draws_on_the_page_in_sight(vga, mode, top):
    driver.set_mode(vga, mode)
    driver.scroll(vga, 3, top)
    picture = vq.IndexedPicture(noise(200, 320, highest=15), noise(256, 3, highest=63))
    vq.display(vga, picture)
    assert_frame(vga, picture.to_rgb())


@pytest.mark.parametrize("mode", ["y", "0dh"])
def test_scrolling_moves_by_single_pixels_above_a_still_split(vga, mode):
    driver.set_mode(vga, mode, virtual_width=400)
    canvas = noise(600, 400, highest=15)
    driver.blit(vga, canvas, page=None)
    driver.split_screen(vga, 170)
    for x, y in ((0, 30), (1, 31), (2, 99), (79, 300)):
        driver.scroll(vga, x, y)
        vga.wait_retrace()
        expected = np.vstack([canvas[y : y + 170, x : x + 320], canvas[:30, :320]])
        assert_frame(vga.last_frame(), shown(vga)[expected])
    driver.split_screen(vga, None)
    assert_frame(vga, shown(vga)[canvas[300:500, 79:399]])


@pytest.mark.parametrize("line_compare", [199, 200])
def test_the_lower_screen_starts_on_the_row_that_holds_its_first_scan_line(vga, line_compare):
    picture = noise(200, 320)
    driver.blit(vga, picture)
    driver.split_screen(vga, 100)
    vga.outw(0x3D4, line_compare << 8 | 0x18)
    assert_frame(vga, shown(vga)[np.vstack([picture[:100], picture[:100]])])


def test_fade_moves_evenly_and_ends_on_its_target(strict_vga):
    reds = [
        driver.read_palette(strict_vga)[15, 0] for _ in driver.fade(strict_vga, (0, 0, 0), frames=9)
    ]
    assert reds == [56, 49, 42, 35, 28, 21, 14, 7, 0]
    list(driver.fade(strict_vga, vq.BIOS_PALETTE, frames=5))
    assert_dac(strict_vga, vq.BIOS_PALETTE)


def test_an_8_bit_palette_is_refused_not_wrapped(vga):
    with pytest.raises(vq.UsageError, match="0 to 63"):
        driver.load_palette(vga, [(255, 0, 0)])


@pytest.mark.parametrize("mode", ["03h", "04h", "06h"])
def test_drawing_in_text_and_cga_modes_is_refused(vga, mode):
    driver.set_mode(vga, mode)
    with pytest.raises(vq.UsageError, match="256-colour"):
        driver.blit(vga, [[1]])


@pytest.mark.parametrize(
    "palette",
    [
        b"\x01\x02\x03\x04\x05\x06",
        [1, 2, 3, 4, 5, 6],
        vq.Palette([(4, 8, 12), (16, 20, 24)], bits=8),
    ],
)
def test_a_palette_may_be_flat_or_come_from_a_file(vga, palette):
    driver.load_palette(vga, palette, first=254)
    assert_dac(vga, [(1, 2, 3), (4, 5, 6)], 254)
    with pytest.raises(vq.UsageError, match="2 entries do not fit"):
        driver.load_palette(vga, palette, first=255)


def test_every_step_of_a_fade_fits_in_the_blank(vga):
    vga.write(0xA0000, b"\xc8" * 64000)
    for _ in vq.driver.fade(vga, (63, 63, 63), frames=2):
        vga.wait_retrace()
        assert_frame(vga.last_frame(), vga.frame())
