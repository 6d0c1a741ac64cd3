"""Looking inside the card: the three views, pointing, stepping and speed."""

from pathlib import Path

import numpy as np
import pygame
import pytest

from tests.helpers import ROOT, needs, output_of, read_picture
from vgaquant.demo.program import Program
from vgaquant.demo.window.inspector.registers import UNIT_COLORS
from vgaquant.demo.window.style import Pen

# Entry 0 is red from the top, and blue from scan line 100 on.
RASTER = """def scene(vga):
    while True:
        for line, color in (0, (63, 0, 0)), (100, (0, 0, 63)):
            vga.wait_line(line)
            vga.outb(0x3C8, 0)
            vga.outsb(0x3C9, color)
        vga.wait_retrace()
        yield
"""
# Mode X, filling page 1 through a map mask that leaves plane 2 out.
WRONG_MASK = """import vgaquant as vq
def scene(vga):
    vq.driver.set_mode(vga, "x")
    vq.driver.flip(vga, 1)
    vq.driver.split_screen(vga, 200)
    for color in range(1, 999):
        vga.wait_line(300)
        vga.outw(0x3C4, 0x0B02)
        vga.write(0xA0000 + 19200, bytes([color % 8 + 8]) * 16000)
        vga.wait_retrace()
        vga.wait_retrace()
        yield
"""


@pytest.fixture
def open_scene(open_desk):
    def open_one(source, **options):
        Path("mine.py").write_text(source)
        desk = open_desk(scene="mine.py", **options)
        desk.tick(2)
        return desk

    return open_one


@pytest.fixture
def words(monkeypatch):
    """A function that redraws a window, and returns all its text."""
    written, write = [], Pen.write
    monkeypatch.setattr(
        Pen, "write", lambda pen, text, *rest: written.append(text) or write(pen, text, *rest)
    )

    def read(desk):
        written.clear()
        desk.window.handle(pygame.event.Event(pygame.WINDOWEXPOSED))
        desk.window.draw()
        return " ".join(written)

    return read


def point_at_pixel(desk, x, y):
    screen, (height, width, _) = desk.layout.screen, desk.playlist.capture.frame.shape
    desk.point(
        screen.x + (2 * x + 1) * screen.width // (2 * width),
        screen.y + (2 * y + 1) * screen.height // (2 * height),
    )


def places_of(desk, color, area):
    return np.argwhere((desk.part(area) == color).all(axis=2))[:, ::-1] + area.topleft


def test_one_key_steps_through_the_views_and_closes_them(desk):
    views = []
    for _ in range(4):
        desk.press("i")
        views.append(desk.layout.panel and desk.window.state.inspector(desk.playlist.scene))
    assert views == ["registers", "memory", "events", None]


def test_copper_and_modex_open_with_the_view_that_explains_them(desk):
    views = []
    for key in "674":
        desk.press(key)
        views.append(desk.window.state.inspector(desk.playlist.scene))
    assert views == ["events", "memory", ""]


@pytest.mark.parametrize("view", ["registers", "memory", "events"])
def test_inspecting_changes_the_window_and_not_the_card(command, view):
    for name, flags in (("plain", []), ("open", ["--inspect", view])):
        files = ["--dump", f"{name}.png", "--screenshot", f"{name}-window.png"]
        assert command("demo", "--scene", "fade", "--frames", "9", *flags, *files).status == 0
    assert np.array_equal(read_picture("plain.png"), read_picture("open.png"))
    assert not np.array_equal(read_picture("plain-window.png"), read_picture("open-window.png"))


def test_the_registers_are_named_explained_and_summed_up(open_scene, words):
    text = words(open_scene(WRONG_MASK, inspect="registers"))
    assert "unchained, 256 colours, 320x240, page 1, split at row 200" in text
    assert "map mask 0B writes reach planes 0, 1, 3" in text


def test_a_step_lights_only_the_register_that_it_changed(open_desk):
    def lit_rows():
        rows = np.unique(places_of(desk, (84, 70, 36), desk.layout.panel)[:, 1])
        return len(rows) and 1 + np.count_nonzero(np.diff(rows) > 1)

    Path("mine.py").write_text("def scene(vga):\n    yield\n    vga.outw(0x3C4, 0x0302)\n    yield")
    desk = open_desk(scene="mine.py", inspect="registers")
    desk.press("u")  # the index
    assert lit_rows() == 0
    desk.press("u")
    assert lit_rows() == 1
    desk.press("l")
    assert lit_rows() == 0


def test_memory_shows_each_plane_and_outlines_and_lights_what_is_in_use(open_scene, words):
    desk = open_scene(WRONG_MASK, inspect="memory")
    desk.press("p")
    panel = desk.layout.panel
    outline = places_of(desk, (255, 203, 81), panel.clip(panel.move(0, 110)))
    x, y = outline[:, 0].min() + 20, outline[:, 1].max() - 9
    fresh = desk.window.pixels()[y, x].copy()
    desk.point(x, y)
    assert " 00 " in words(desk).partition("planes 0 to 3 hold")[2][:12]

    desk.send(pygame.WINDOWLEAVE)
    desk.press(*"l" * 12)
    assert desk.window.pixels()[y, x][1] < fresh[1]
    is_lit = [desk.click(f"plane {n}") or desk.window.pixels()[y, x].any() for n in range(4)]
    assert is_lit == [True, True, False, True]


def test_text_modes_have_a_page_of_fonts(open_desk, words):
    desk = open_desk(scene="modes", inspect="memory")
    desk.click("fonts")
    assert "font 0, in use" in words(desk)
    assert len(places_of(desk, (236, 238, 242), desk.layout.panel)) > 10_000


def test_a_write_is_a_dot_that_names_its_register_value_and_line(open_scene, words):
    desk = open_scene(WRONG_MASK, inspect="events")
    panel = desk.layout.panel
    dots = places_of(desk, UNIT_COLORS["sequencer"], panel.clip(panel.move(0, -250)))
    assert np.ptp(dots[:, 1]) < 4
    desk.point(*dots[0].tolist())
    text = words(desk)
    assert "sequencer 02h, map mask = 0Bh OUT 3C5h, 0Bh at mine.py, line 8 scan line 299" in text


@needs("nasm")
def test_the_manuals_wrong_map_mask_is_found_as_it_says(open_desk, words):
    manual = (ROOT / "docs" / "inspector.md").read_text("utf-8")
    Path("bands.asm").write_text(manual.partition("```nasm")[2].partition("```")[0])
    output_of("nasm", "bands.asm", "-o", "bands.com")
    desk = open_desk(program=Program(Path("bands.com")), inspect="events")
    desk.tick(3)
    desk.playlist.pause()
    assert desk.playlist.capture.card.planes.any(axis=1).tolist() == [True, True, False, False]
    assert "00 01 02 03" in words(desk)
    panel = desk.layout.panel
    desk.point(*places_of(desk, UNIT_COLORS["sequencer"], panel)[0].tolist())
    assert ":0124 " in words(desk)


def test_pointing_gives_the_colour_that_the_beam_drew_and_that_lines_dac(open_scene, words):
    desk = open_scene(RASTER)
    point_at_pixel(desk, 5, 10)
    assert "address 0C84h, plane 1 (CPU A0C85h)    entry 0 = (63, 0, 0) of 63" in words(desk)
    assert desk.swatches()[0].tolist() == [255, 0, 0]
    assert not (desk.screen()[:50, 20:] != (255, 0, 0)).any()  # no label on a moving picture
    point_at_pixel(desk, 5, 150)
    assert "entry 0 = (0, 0, 63)" in words(desk)


def test_pointing_at_text_gives_the_character_and_the_attribute(open_scene, words):
    desk = open_scene(
        "import vgaquant as vq\ndef scene(vga):\n    vq.driver.set_mode(vga, '03h')\n"
        "    vga.write(0xB8000 + 162, b'A\\x1e')\n    vga.wait_retrace()\n    yield"
    )
    point_at_pixel(desk, 12, 20)
    assert "character 41h “A”, attribute 1Eh (CPU B80A2h)" in words(desk)


def test_a_step_is_one_scan_line_and_shows_the_beam_part_way_down(open_scene):
    desk = open_scene(RASTER.replace("(63, 0, 0)", "(vga.frames_drawn, 0, 0)"))
    desk.press("p")
    old, lines = desk.playlist.capture.frame[0, 0, 0], []
    for _ in range(449 + 80):
        desk.playlist.step("line")
        desk.playlist.advance(None)
        lines.append(desk.playlist.capture.card.scan_line)
    assert set(np.diff(lines) % 449) == {1}
    reds = desk.playlist.capture.scan_lines[:100, 0, 0]
    assert reds.tolist() == [old + 8] * (lines[-1] + 1) + [old + 4] * (99 - lines[-1])


@pytest.mark.parametrize("scene", ["copper", "modex", "cycle"])
def test_stepping_does_not_change_what_a_scene_draws(open_desk, scene):
    plain, stepped = open_desk(scene=scene), open_desk(scene=scene)
    for unit in ["write"] * 9 + ["line"] * 200 + ["write"] * 9 + ["frame"] * 3:
        stepped.playlist.step(unit)
        stepped.playlist.advance(None)
    plain.tick(stepped.playlist.frames_played - plain.playlist.frames_played)
    assert stepped.playlist.capture.card.time == plain.playlist.capture.card.time
    assert np.array_equal(stepped.playlist.capture.frame, plain.playlist.capture.frame)


def test_a_step_to_the_next_write_stops_after_each_byte(open_scene):
    desk, written = open_scene(RASTER), []
    for _ in range(5):
        desk.press("u")
        written.append(desk.playlist.capture.writes.events[-1][["port", "value"]].tolist())
    assert written == [(0x3C8, 0), (0x3C9, 63), (0x3C9, 0), (0x3C9, 0), (0x3C8, 0)]
    assert desk.playlist.capture.card.scan_line == 99


def test_the_beam_can_be_stepped_over_a_still_picture_which_writes_nothing(desk):
    before = desk.screen()
    desk.press("u")
    assert desk.playlist.frames_played == 71
    desk.press(*"l" * 60)
    assert desk.screen()[150:].mean() < before[150:].mean() / 2
    desk.press("p")
    assert np.array_equal(desk.screen(), before)


def test_fast_forward_and_slow_motion_change_how_long_frames_last(open_desk):
    desk = open_desk(scene="cycle")
    desk.press("]", "]")
    assert desk.tick() == 1 / 4
    desk.press(*"[[[")
    assert desk.tick() == 2
    desk.press(*"[[")
    before = desk.playlist.capture.card.time
    assert desk.tick(16) == 16
    assert desk.playlist.capture.card.time - before == pytest.approx(1 / 70, rel=0.02)
