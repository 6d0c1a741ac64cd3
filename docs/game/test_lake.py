"""Coin Lake's tests. `make test` builds the game and runs them."""

import copy
from pathlib import Path

import numpy as np
import pytest

import vgaquant as vq
from vgaquant.dos import PC
from vgaquant.testing import assert_dac, assert_frame, assert_no_tearing

HERE = Path(__file__).parent
GOLDEN = HERE / "golden"
BAR = (0, 0, 320, 8)
FRAMES_A_TILE = 8


def started():
    """On a strict card, and with video memory as slow as it is on an ISA bus."""
    return PC(HERE / "LAKE.COM", vga=vq.VGA(strict=True), symbols=HERE / "lake.map", bus="isa")


@pytest.fixture(scope="module")
def past_the_title():
    return started().press("space").run(frames=100, until="play")


@pytest.fixture
def pc(past_the_title):
    return copy.deepcopy(past_the_title)


def walk(pc, keys):
    for key in keys.split():
        pc.press(key, frames=1).run(frames=FRAMES_A_TILE + 2)


def place(pc):
    """The hero's column and row."""
    return tuple(int.from_bytes(pc.read(name, 2), "little") / 16 for name in ("hero_x", "hero_y"))


def test_the_title_is_the_picture_on_the_shared_palette():
    title = vq.convert(HERE / "art/title.jpg", palette=HERE / "game.pal", reserve="0,240-247")
    between_the_texts = title.picture.to_rgb()[60:170]
    assert_frame(started().run(frames=30), between_the_texts, region=(0, 60, 320, 110))


def test_the_level_is_drawn_in_its_exact_colours(pc):
    pc.run(frames=2)
    right_half = vq.load(HERE / "art/level.png")[16:, 160:]
    assert_frame(pc, right_half, region=(160, 8, 160, 192))


def test_the_hero_walks_until_a_rock_stops_him(pc):
    walk(pc, "right up")
    assert place(pc) == (5, 5)


def test_he_leaves_no_trail(pc):
    walk(pc, "down down down")
    where_he_was = vq.load(HERE / "art/level.png")[64:112, 48:96]
    assert_frame(pc, where_he_was, region=(48, 56, 48, 48))


def test_the_hero_takes_a_coin(pc):
    walk(pc, "up up")
    pc.press("left").run(frames=20, until=lambda pc: pc.read("score", 1) == b"\1")
    pc.run(frames=2)
    assert_frame(pc, GOLDEN / "one-coin.png", region=BAR)


def test_the_last_coin_wins(pc):
    pc.write("score", bytes([pc.read("coins", 1)[0] - 1]))
    walk(pc, "up up left")
    pc.run(frames=5)
    assert_frame(pc, GOLDEN / "won.png", region=BAR)


def test_the_hero_is_drawn_from_his_runs(pc):
    pc.run(frames=2)
    assert_frame(pc, GOLDEN / "hero.png", region=(64, 63, 16, 18))


def test_his_shadow_darkens_the_path(pc):
    path = vq.load(HERE / "art/level.png")[93, 65].astype(int)
    shaded = pc.run(frames=2).vga.last_frame()[85, 65]
    assert 0.4 < shaded.sum() / path.sum() < 0.75


def test_the_water_cycles(pc):
    water = vq.load_palette(HERE / "water.hex").dac6
    before = pc.run(frames=2).vga.last_frame()
    after = pc.run(frames=10).vga.last_frame()
    assert_dac(pc.vga, np.roll(water, 1, axis=0), first=240)
    assert (before != after).any(axis=2)[8:24].all()  # every pixel of the top row of tiles


def test_walking_never_tears(pc):
    for key in ("up", "up", "left", "up", "down", "right"):
        assert_no_tearing(pc.press(key, frames=1), frames=FRAMES_A_TILE + 2)
    assert (place(pc), pc.read("score", 1)) == ((4, 4), b"\1")


def test_escape_quits(pc):
    assert pc.press("escape").run(frames=30).exit_code == 0
