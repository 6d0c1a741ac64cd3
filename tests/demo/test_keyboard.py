"""Keys on other layouts, as SDL reports them, and pausing."""

from pathlib import Path

import numpy as np
import pygame
import pytest

from tests.demo.desk import HELD


def type_key(desk, place, printed, typed=None, mod=0, kind=pygame.KEYDOWN):
    scancode = getattr(pygame, f"KSCAN_{place}")
    desk.send(kind, key=ord(printed), scancode=scancode, unicode=typed or printed, mod=mod)


@pytest.mark.parametrize(
    ("place", "printed", "typed", "mod", "scene"),
    [
        ("1", "&", None, 0, "load"),
        ("1", "&", "1", pygame.KMOD_LSHIFT, "load"),
        ("6", "-", None, 0, "copper"),
        ("5", "ř", None, 0, "cycle"),
        ("KP_4", "\0", "4", pygame.KMOD_NUM, "fade"),
    ],
)
def test_the_top_row_chooses_scenes_whatever_it_types(desk, place, printed, typed, mod, scene):
    type_key(desk, place, printed, typed, mod)
    assert desk.playlist.scene == scene


def test_latin_letters_go_by_what_is_printed_on_the_key(desk):
    type_key(desk, "Q", "a")
    type_key(desk, "SEMICOLON", "m")
    assert desk.window.is_open
    assert desk.playlist.settings.option("method") == "kruger"
    type_key(desk, "A", "q")
    assert not desk.window.is_open


@pytest.mark.parametrize("letters", ["щцй", "ος;", "ם'/"], ids=["ru", "el", "he"])
def test_other_scripts_go_by_the_place_of_the_key(desk, letters):
    shown = desk.screen()
    type_key(desk, "O", letters[0])
    assert not np.array_equal(desk.screen(), shown)
    type_key(desk, "O", letters[0], kind=pygame.KEYUP)
    assert np.array_equal(desk.screen(), shown)
    type_key(desk, "W", letters[1])
    assert not np.array_equal(desk.screen(), shown)
    type_key(desk, "Q", letters[2])
    assert not desk.window.is_open


def test_signs_go_by_what_is_typed(desk):
    desk.press("down", "down")
    type_key(desk, "1", "1", "+", pygame.KMOD_LSHIFT)  # Swiss
    assert desk.playlist.settings.colors == 128
    type_key(desk, "X", "x", ">", pygame.KMOD_RALT)  # Hungarian, with AltGr
    assert desk.playlist.picture.name == "rings.png"


@pytest.mark.parametrize("mod", [pygame.KMOD_LALT, pygame.KMOD_RALT])
def test_alt_tab_is_not_tab(desk, mod):
    desk.press("tab", mod=mod)
    assert desk.playlist.scene == "picture"
    desk.press("tab")
    assert desk.playlist.scene == "load"


def test_a_scene_can_be_paused_and_stepped_a_frame_at_a_time(open_desk):
    desk = open_desk(scene="cycle")
    desk.playlist.work_ahead()
    desk.press("p")
    before = desk.playlist.capture.dac
    desk.tick(5)
    assert np.array_equal(desk.playlist.capture.dac, before)
    desk.press("n", "n")
    desk.tick(5)
    assert np.array_equal(desk.playlist.capture.dac, np.roll(before, 2, axis=0))
    desk.click("go on")
    desk.tick(5)
    assert np.array_equal(desk.playlist.capture.dac, np.roll(before, 8, axis=0))


def test_a_users_scene_gets_its_keys_unless_the_modifier_is_held(open_desk):
    Path("mine.py").write_text(
        "def scene(vga, stage):\n    while True:\n"
        "        stage.log = [*stage.log, *stage.keys]\n        yield"
    )
    desk = open_desk(scene="mine.py")
    desk.press("space", "p", "c", "r")
    desk.key(pygame.KEYUP, "r")
    desk.press("p", mod=HELD)
    assert desk.playlist.capture.stage.log == ["space", "p", "r"]
    assert desk.playlist.paused
