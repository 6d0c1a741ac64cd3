"""The window, off screen, driven by events."""

import threading
from itertools import combinations, groupby
from pathlib import Path

import numpy as np
import pygame
import pytest
from PIL import Image

import vgaquant as vq
from tests.helpers import (
    ASSETS,
    asset,
    count_colors,
    eventually,
    filled,
    read_picture,
    write_picture,
)
from vgaquant.demo.window import Window, style
from vgaquant.demo.window.layout import WindowLayout

SIZES = [(800, 600), (1023, 777), (1280, 800), (1920, 1080), (900, 1400), (3840, 2160)]


def test_shows_the_cards_frame_and_its_dac(desk):
    picture = vq.quantize(asset("lamp"))
    assert np.array_equal(desk.screen(), picture.to_rgb())
    assert np.array_equal(desk.swatches(), picture.palette_rgb8)


@pytest.mark.parametrize("size", SIZES, ids=str)
def test_every_column_is_equally_wide_with_at_most_one_blended_edge(open_desk, size):
    stripes = np.tile(np.array([0, 255], np.uint8), (200, 160))
    desk = open_desk([write_picture(Path("stripes.png"), stripes)], size=size)
    row = desk.part(desk.layout.screen)[50, :, 0].astype(int)
    lit = [sum(run) for is_lit, run in groupby(row, lambda level: level > 2) if is_lit]
    assert lit == pytest.approx([255 * len(row) / 320] * 160, abs=8)
    assert np.count_nonzero((row > 2) & (row < 253)) < 320


@pytest.mark.parametrize("size", [(1366, 768), (1280, 720), (1024, 768), (800, 1000)], ids=str)
def test_the_picture_takes_over_half_of_the_window(size):
    screen = WindowLayout.of(size, has_panel=False).screen
    assert screen.width * screen.height > size[0] * size[1] / 2


@pytest.mark.parametrize("has_panel", [False, True])
def test_the_screen_is_4_by_3_and_nothing_overlaps_at_any_size(has_panel):
    sizes = np.random.default_rng(0).integers((400, 300), (2600, 1700), (400, 2)).tolist()
    for size in [(400, 300), (400, 2000), (4000, 300), *SIZES, *map(tuple, sizes)]:
        layout = WindowLayout.of(size, has_panel)
        parts = [layout.caption, layout.border, layout.palette, *layout.details, layout.footer]
        parts += [layout.panel] if has_panel else []
        assert 3 * layout.screen.width == 4 * layout.screen.height
        assert layout.palette.width >= 48
        assert all(pygame.Rect((0, 0), size).contains(part) for part in parts), size
        assert not any(one.colliderect(other) for one, other in combinations(parts, 2)), size


@pytest.mark.parametrize("size", [(400, 300), (640, 480), (420, 900)], ids=str)
@pytest.mark.parametrize("scene", ["picture", "cut", "modex", "precision"])
def test_no_text_is_cut_short_and_no_button_covers_another(open_desk, monkeypatch, size, scene):
    written = []
    monkeypatch.setattr(style, "_printable", lambda text: written.append(text) or text)
    desk = open_desk(scene=scene, size=size)
    for key in ".hhiii":
        desk.press(key)
        areas = [button.area for button in desk.window.state.buttons]
        assert all(desk.layout.window.contains(area) for area in areas)
        assert not any(one.colliderect(other) for one, other in combinations(areas, 2))
    assert len(written) > 50
    assert not [text for text in written if "…" in text[:-1]]


def test_the_border_has_the_overscan_colour_of_each_line(open_desk):
    Path("mine.py").write_text(
        "def scene(vga):\n    while True:\n        for line, entry in (0, 1), (200, 4):\n"
        "            vga.wait_line(line)\n            vga.inb(0x3DA)\n"
        "            vga.outsb(0x3C0, [0x31, entry])\n        yield"
    )
    desk = open_desk(scene="mine.py")
    side = desk.part(desk.layout.border)[:, -2]
    assert side[[300, 400]].tolist() == [[0, 0, 170], [170, 0, 0]]
    assert not desk.screen().any()


def test_a_window_too_small_for_anything_still_draws(open_desk):
    desk = open_desk(scene="cut", size=(40, 30))
    desk.press("h", "c", "z")
    assert desk.window.pixels().shape == (30, 40, 3)


def test_a_window_below_the_smallest_layout_shows_all_of_it_and_can_be_clicked(open_desk):
    desk = open_desk(size=(200, 150))
    [area] = [button.area for button in desk.window.state.buttons if button.text == "help"]
    desk.send(pygame.MOUSEBUTTONDOWN, button=1, pos=(area.centerx // 2, area.centery // 2))
    assert desk.window.state.help


def test_keys_choose_picture_method_dither_and_colours(desk):
    desk.press("right", "m", "m", "d", "down", "down", "down", "up")
    desk.press("m", mod=pygame.KMOD_SHIFT)
    assert np.array_equal(desk.screen(), vq.quantize(asset("rings"), 64, "kruger", "none").to_rgb())


def test_the_original_shows_while_its_key_is_held(desk):
    before = desk.screen()
    desk.press("o")
    assert np.array_equal(desk.screen()[:180], asset("lamp")[:180])
    desk.key(pygame.KEYUP, "o")
    assert np.array_equal(desk.screen(), before)


def test_dragging_divides_original_from_vga(desk):
    shown, screen = desk.screen(), desk.layout.screen
    desk.point(*screen.center)
    desk.point(screen.left + screen.width // 4, screen.centery, pressed=True)
    desk.send(pygame.WINDOWLEAVE)
    assert np.array_equal(desk.screen()[20:, :76], asset("lamp")[20:, :76])
    assert np.array_equal(desk.screen()[20:, 84:], shown[20:, 84:])


def test_zoom_keeps_the_pixel_under_the_pointer(desk):
    desk.point(300, 500)
    before = desk.pointing.place
    for _ in range(3):
        desk.send(pygame.MOUSEWHEEL, y=1)
    assert desk.pointing.place == pytest.approx(before, abs=2)
    assert count_colors(desk.screen()[:100]) < 60


def test_pointing_at_a_pixel_marks_its_entry(desk):
    plain, palette = desk.part(desk.layout.palette), desk.layout.palette
    desk.point(desk.layout.screen.left + 3 * 200, desk.layout.screen.centery)
    y, x = np.argwhere((desk.part(palette) != plain).any(axis=2)).mean(axis=0) // (
        palette.width // 16
    )
    assert 16 * y + x == vq.quantize(asset("lamp")).indices[100, 200]


def test_pointing_at_an_entry_marks_its_pixels(desk):
    palette = desk.layout.palette
    desk.point(palette.left + palette.width * 3 // 32, palette.top + palette.height * 5 // 32)
    marked = desk.screen().min(axis=2) > 200
    assert np.array_equal(marked[:185], vq.quantize(asset("lamp")).indices[:185] == 33)


def test_the_v_key_reaches_16_colours_and_the_panel_marks_the_entries_in_use(desk):
    desk.press("v", mod=pygame.KMOD_SHIFT)
    assert desk.playlist.settings.mode == "0dh"
    picture = vq.quantize(asset("lamp"), 16)
    assert np.array_equal(desk.screen(), picture.to_rgb())
    fills_its_cell = (desk.swatches(0.15) == desk.swatches()).all(axis=1)
    assert np.flatnonzero(fills_its_cell).tolist() == list(range(16))
    desk.press("up", "v")
    assert count_colors(desk.screen()) == 256


def test_the_panel_can_be_arranged_by_hue_without_touching_the_card(desk):
    def roughness():
        hues = np.asarray(Image.fromarray(desk.swatches()[None]).convert("HSV"))[0, :, 0]
        return np.abs(np.diff(hues).astype(np.int8).astype(int)).mean()

    screen, colors, by_index = desk.screen(), desk.swatches(), roughness()
    desk.press("a")
    assert roughness() < by_index / 2
    assert sorted(desk.swatches().tolist()) == sorted(colors.tolist())
    assert np.array_equal(desk.screen(), screen)

    color, palette = desk.swatches()[8 * 16 + 8], desk.layout.palette
    desk.point(palette.centerx + 3, palette.centery + 3)
    assert np.array_equal(
        desk.screen()[:185].min(axis=2) > 200, (screen[:185] == color).all(axis=2)
    )


@pytest.mark.parametrize("size", [(1280, 800), (800, 600), (480, 360)], ids=str)
def test_fine_lines_are_equally_bright_at_any_scale(open_desk, size):
    lines = np.tile(np.array([255, 0, 0, 0, 0], np.uint8), (480, 128))
    desk = open_desk([write_picture(Path("lines.png"), lines)], size=size, mode="12h")
    row = desk.part(desk.layout.screen)[50, :, 0].astype(int)
    lit = [sum(run) for is_lit, run in groupby(row, lambda level: level > 2) if is_lit]
    assert lit == pytest.approx([255 * len(row) / 640] * 128, abs=8)


@pytest.mark.parametrize("keys", ["", "c", "zc"])
@pytest.mark.parametrize("size", [(1280, 800), (1023, 777), (480, 360)], ids=str)
def test_redrawing_only_what_changed_gives_the_same_screen(open_desk, size, keys):
    desk = open_desk(scene="modes", size=size)
    desk.press(*keys)
    desk.tick(3)
    fresh = Window(desk.playlist, size, on_screen=False)
    fresh.state = desk.window.state
    fresh.draw()
    assert np.array_equal(desk.window.pixels(), fresh.pixels())


def test_the_screen_stands_still_between_text_and_mode_13h(open_desk):
    assert open_desk(scene="modes").layout.screen == open_desk().layout.screen


def test_the_error_map_is_brighter_with_fewer_colours(desk):
    desk.press("x")
    many = desk.screen().mean()
    desk.press("down", "down", "down", "down")
    assert desk.screen().mean() > 1.5 * many


@pytest.mark.parametrize(
    ("size", "mode", "stripes"),
    [((1920, 1080), "13h", 400), ((1920, 1200), "12h", 480), ((1280, 800), "13h", 200)],
    ids=str,
)
def test_the_crt_look_has_a_stripe_for_each_scan_line_if_there_is_room(
    open_desk, size, mode, stripes
):
    desk = open_desk(
        [write_picture(Path("grey.png"), filled((130,) * 3, 48, 64))], size=size, mode=mode
    )
    desk.press("c")
    tube = desk.part(desk.layout.screen).astype(float)
    rows, reds = tube.mean(axis=(1, 2)), tube[:, 60:-60, 0].mean(axis=0)
    assert np.abs(np.fft.rfft(rows - rows.mean())).argmax() == stripes
    assert tube.mean() == pytest.approx(130, rel=0.15)
    assert (np.ptp(reds) > 20) == (size[0] > 1280)  # the phosphor mask


def test_a_whole_screen_of_another_mode_opens_in_it_unless_one_was_asked_for(open_desk):
    tall = write_picture(Path("tall.png"), asset("lamp", (320, 400)))
    art = write_picture(Path("art.png"), vq.quantize(asset("lamp", (640, 350)), 16).to_rgb())
    desk, shapes = open_desk([tall, art, ASSETS / "lamp.png"]), []
    for _ in range(3):
        shapes.append(desk.playlist.capture.frame.shape[:2])
        desk.press("right")
    assert shapes == [(400, 320), (350, 640), (200, 320)]
    assert open_desk([tall], mode="13h").playlist.capture.frame.shape[:2] == (200, 320)


def test_precisions_handle_can_be_dragged_and_its_slides_stepped(open_desk):
    desk = open_desk(scene="precision")
    desk.press(".", ".", ".", ",")
    assert desk.playlist.capture.stage.facts["slide"] == "3 of 4"
    desk.press("space")
    screen = desk.layout.screen
    desk.point(*screen.center)
    desk.point(screen.left + screen.width // 8, screen.centery, pressed=True)
    desk.send(pygame.WINDOWLEAVE)
    desk.tick(9)
    capture = desk.playlist.capture
    assert np.array_equal(desk.screen()[20:, :36], capture.stage.wipe.pixels[20:, :36])
    assert np.array_equal(desk.screen()[20:, 44:], capture.frame[20:, 44:])


def test_the_cube_stops_with_the_one_pause_and_turns_when_dragged(open_desk):
    desk = open_desk(scene="cut")
    desk.press("space")
    panel = desk.layout.panel
    before = desk.part(panel)
    desk.tick(5)
    assert np.array_equal(desk.part(panel), before)
    desk.point(*panel.center)
    desk.point(panel.centerx + 40, panel.centery, pressed=True)
    assert not np.array_equal(desk.part(panel), before)
    desk.press("p")
    assert not desk.playlist.paused


def test_pointing_at_an_entry_lights_its_box(open_desk):
    desk = open_desk(scene="cut")
    desk.press(*"...")
    palette, cubes = desk.layout.palette, []
    for entry in (0, 1):
        desk.point(palette.left + palette.width * (2 * entry + 1) // 32, palette.top + 3)
        cubes.append((desk.part(desk.layout.panel)[:450] == style.INK).all(axis=2))
    assert min(cube.sum() for cube in cubes) > 500
    assert (cubes[0] & cubes[1]).sum() < cubes[0].sum() / 2


def test_a_users_figure_is_drawn_beside_the_screen(open_desk):
    Path("mine.py").write_text(
        "import numpy as np\nfrom vgaquant.demo import Figure\ndef scene(vga, stage):\n"
        "    dots, red = np.array([[0.5, 0.25]]), np.array([[255, 0, 0]], np.uint8)\n"
        "    line = np.array([[0, 0.5], [1, 0.5]])\n"
        "    stage.figure = Figure(dots, red, [line], [(0, 255, 0)], [('here', 0.5, 0.9)])\n"
        "    yield"
    )
    desk = open_desk(scene="mine.py")
    panel = desk.part(desk.layout.panel)
    (height, width), dot = panel.shape[:2], np.argwhere((panel == (255, 0, 0)).all(axis=2))
    assert dot.mean(axis=0) == pytest.approx([height / 2 - width / 4, width / 2], abs=2)
    assert (panel == (0, 255, 0)).all(axis=2).sum() >= width - 1


def test_no_label_outlives_its_scene(desk, open_desk):
    desk.press("w", "x", "z", "s", "1")
    fresh = open_desk(scene="load")
    assert np.array_equal(desk.window.pixels(), fresh.window.pixels())


def test_a_scene_that_fails_to_start_does_not_keep_the_last_ones_labels(open_desk):
    desk = open_desk(scene="precision")
    desk.playlist.pictures = [Path("gone.png")]
    desk.press("4")
    stage = desk.playlist.capture.stage
    assert (bool(desk.playlist.error), stage.wipe, stage.caption) == (True, None, "")


def test_kept_art_lists_no_method_and_no_dither(open_desk, monkeypatch):
    vq.save(vq.quantize(asset("lamp")), "art.pcx")
    written = []
    monkeypatch.setattr(style, "_printable", lambda text: written.append(text) or text)
    desk = open_desk([Path("art.pcx")])
    assert not {"method", "dither"} & set(written)
    desk.press("m")
    assert {"method", "dither"} <= set(written)


def test_saving_never_overwrites(desk):
    desk.press("s", "down", "s")
    assert np.array_equal(
        vq.load_indexed("vgaquant-001.png").indices, vq.quantize(asset("lamp")).indices
    )
    assert count_colors(read_picture("vgaquant-002.png")) == 128


def test_a_dropped_folder_is_shown_and_a_bad_file_is_a_message(desk):
    Path("folder").mkdir()
    write_picture("folder/a.png", asset("grid"))
    Path("folder/b.png").write_text("broken")
    desk.send(pygame.DROPFILE, file="folder")
    good = desk.screen()
    assert np.array_equal(good, vq.quantize(asset("grid")).to_rgb())
    desk.press("right")
    assert "b.png: not a picture" in str(desk.playlist.error)
    assert not np.array_equal(desk.screen(), good)
    desk.press("left")
    assert np.array_equal(desk.screen(), good)


def test_tabs_can_be_clicked(desk):
    desk.click("modex")
    assert desk.playlist.capture.frame.shape == (240, 320, 3)


def test_the_tour_visits_every_scene_and_comes_home(desk, monkeypatch):
    monkeypatch.setattr("vgaquant.demo.playlist._TOUR_FRAMES", 2)
    desk.press("t")
    visited = [desk.playlist.scene for _ in range(26) if desk.tick()]
    assert [name for name, _ in groupby(visited)] == [*desk.playlist.scenes[1:], "picture"]


def filling(index):
    return f"def scene(vga):\n    vga.write(0xA0000, bytes([{index}]) * 64000)\n    yield\n"


def test_a_users_scene_reloads_when_saved_and_its_errors_keep_the_window_open(open_desk):
    Path("mine.py").write_text(filling(1))
    desk = open_desk(scene="mine.py")
    assert desk.screen()[0, 0].tolist() == [0, 0, 170]
    Path("mine.py").write_text(filling("oops"))
    desk.tick()
    assert "mine.py: line 2: NameError" in str(desk.playlist.error)
    Path("mine.py").write_text(filling(15))
    desk.tick()
    assert desk.window.is_open
    assert (desk.screen() == 255).all()


def test_a_scene_that_never_yields_does_not_freeze_the_window_or_outlive_its_file(open_desk):
    others = set(threading.enumerate())
    Path("mine.py").write_text("def scene(vga):\n    yield\n    while True:\n        pass\n")
    desk = open_desk(scene="mine.py")
    [stuck] = set(threading.enumerate()) - others
    assert not desk.tick(timeout=0.02)
    Path("mine.py").write_text(filling(15))
    desk.tick()
    assert (desk.screen() == 255).all()
    eventually(lambda: not stuck.is_alive())


@pytest.mark.parametrize("seed", range(3))
def test_nonsense_in_the_registers_is_drawn_and_can_be_pointed_at(open_desk, seed):
    Path("mine.py").write_text(
        f"import random\ndef scene(vga):\n    dice = random.Random({seed})\n    while True:\n"
        "        for port in dice.choices([0x3D4, 0x3D4, 0x3C4, 0x3CE], k=4):\n"
        "            vga.outw(port, dice.randrange(256) << 8 | dice.randrange(25))\n"
        "        vga.outw(0x3D4, 0x0E11)\n        yield"
    )
    desk = open_desk(scene="mine.py", size=(800, 600))
    for key in "zcizluibzczisbuc":
        desk.press(key)
        desk.point(*desk.layout.screen.move(-1, -1).bottomright)
        desk.point(*desk.layout.palette.topleft)
        desk.point(*(desk.layout.panel or desk.layout.window).center)
        desk.press("n")
        assert desk.playlist.error is None
        assert 3 * desk.layout.screen.width == pytest.approx(4 * desk.layout.screen.height, abs=4)
