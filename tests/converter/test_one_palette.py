"""A shared palette harms no art; locks; cycling ranges."""

from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

import vgaquant as vq
from tests.helpers import DITHERS, asset, count_colors, noise, write_picture

WATER = np.array([(0, 8 * step, 252) for step in range(8)], np.uint8)


def tiles(count, seed=0, side=64):
    """Art in so many colours of the DAC."""
    colors = vq.to_rgb8(noise(count, 3, seed=seed, highest=63))
    return colors[np.random.default_rng(seed).permutation(side * side).reshape(side, side) % count]


def kinds(notes):
    return [note.kind for note in notes]


@pytest.fixture(autouse=True)
def art(command):
    Path("art").mkdir()
    write_picture("art/photo.png", asset("lamp", (640, 480)))
    write_picture("art/tiles.png", tiles(29))
    Path("water.hex").write_text(WATER.tobytes().hex("\n", 3))
    vq.save_palette(vq.BIOS_PALETTE[:16], "ui.gpl")


@pytest.mark.parametrize(
    "options", [{}, {"colors": 48}, {"effort": "fast"}, {"lock": "ui.gpl"}], ids=str
)
def test_art_stays_exact_and_at_its_size_beside_a_photograph(options):
    photo, art = vq.convert_all("art", shared_palette=True, size="auto", **options)
    assert np.array_equal(art.picture.to_rgb(), tiles(29))
    assert (art.fidelity, art.notes, photo.picture.indices.shape) == ("exact", [], (200, 320))
    assert photo.psnr > vq.convert("art/photo.png", colors=options.get("colors", 256) - 45).psnr - 1


def test_art_that_is_shaded_in_gentle_ramps_and_larger_than_the_screen_is_art_too():
    ramps = np.array([(8 + n % 40, 20 * (n // 40), 60 - n % 40) for n in range(120)], np.uint8)
    level = vq.to_rgb8(ramps)[np.add.outer(np.arange(300), np.arange(500)) % 120]
    write_picture("art/level.png", level)
    palette, notes = vq.convert_palette("art")
    assert notes == []
    assert np.array_equal(
        vq.convert("art/level.png", palette=palette, size="keep").picture.to_rgb(), level
    )


def test_shaded_art_of_too_many_colours_is_told_what_it_lost():
    ramps = np.array([(8 + n % 40, 10 * (n // 40), 60 - n % 40) for n in range(240)], np.uint8)
    write_picture("art/sky.png", vq.to_rgb8(ramps)[np.add.outer(range(200), range(320)) % 240])
    _, notes = vq.convert_palette("art")
    _, sky, _ = vq.convert_all("art", shared_palette=True, size="auto")
    assert [(note.path.name, note.facts["total"]) for note in notes] == [("sky.png", 240)]
    assert kinds(sky.notes) == ["colors-changed"]


def test_the_colours_of_every_frame_of_a_drawn_clip_stay_exact():
    frames = [vq.quantize(tiles(9, seed)) for seed in range(3)]
    vq.save_frames([(frame, 0.1) for frame in frames], "art/walk.gif")
    shown = vq.convert_palette("art").palette.rgb8
    assert count_colors(np.vstack([shown, *(f.palette_rgb8 for f in frames)])) == count_colors(
        shown
    )


@pytest.mark.parametrize("dither", DITHERS)
def test_art_between_the_dacs_levels_gets_one_entry_for_each_colour(dither):
    colors = np.array([asset("lamp").reshape(-1, 3)[n * 2000] for n in range(30)])
    sheet = colors[noise(40, 40, highest=29)]
    write_picture("art/tiles.png", sheet)
    vq.convert_palette("art", "game.pal")
    picture = vq.convert("art/tiles.png", palette="game.pal", size="keep", dither=dither).picture
    assert np.array_equal(picture.to_rgb(), vq.to_rgb8(vq.to_dac6(sheet)))


def test_a_photograph_counts_at_the_size_at_which_it_is_shown():
    write_picture("other.png", asset("rings"))
    write_picture("shown.png", vq.load("art/photo.png", (320, 200)))
    large, shown = (
        vq.convert_palette([name, "other.png"]) for name in ("art/photo.png", "shown.png")
    )
    assert np.array_equal(large.palette.colors, shown.palette.colors)


def test_when_not_all_fit_a_note_says_which_file_lost_what(command):
    write_picture("art/big.png", tiles(190, seed=1))
    palette, (note,) = vq.convert_palette("art", "game.gpl")
    assert (note.kind, note.path, note.facts["total"]) == (
        "colors-changed",
        Path("art/big.png"),
        190,
    )
    shown = palette.rgb8.tobytes().hex(" ", 3).split()
    assert set(note.facts["colors"]) == set(tiles(190, 1).tobytes().hex(" ", 3).split()) - set(
        shown
    )
    assert note.facts["count"] < 70

    big, photo, art = vq.convert_all("art", shared_palette=True, size="auto")
    assert (kinds(big.notes), art.fidelity) == (["colors-changed"], "exact")
    assert photo.psnr > vq.convert("art/photo.png", colors=64).psnr
    assert (
        f"big.png ({note.facts['count']} of 190: " in command("palette", "art", "-o", "a.pal").out
    )


def test_art_alone_may_fill_the_whole_palette():
    write_picture("more.png", tiles(227, seed=1))
    results = vq.convert_all(["art/tiles.png", "more.png"], shared_palette=True, size="keep")
    assert [result.fidelity for result in results] == ["exact", "exact"]


def test_locks_add_up_and_can_be_placed(command):
    locks = ["--lock", "ui.gpl", "--lock", "water.hex@240", "--reserve", "240-247"]
    assert command("palette", "art", "-o", "game.pal", *locks).status == 0
    levels = vq.load_palette("game.pal").dac6
    assert np.array_equal(levels[:16], vq.BIOS_PALETTE[:16])
    assert np.array_equal(levels[240:248], WATER >> 2)
    assert count_colors(levels) == 256


def test_lock_only_chooses_from_the_files_that_are_not_placed():
    picture = vq.convert("art/photo.png", lock=["vga", "water.hex@8"], lock_only="0-3").picture
    assert np.array_equal(picture.palette[:4], vq.BIOS_PALETTE[:4])
    assert np.array_equal(picture.palette[8:16], WATER >> 2)
    assert not np.array_equal(picture.palette[4:8], vq.BIOS_PALETTE[4:8])


def test_a_later_lock_wins_with_a_note():
    result = vq.convert("art/photo.png", lock=["ui.gpl", "water.hex@12"])
    assert np.array_equal(result.picture.palette[12:20], WATER >> 2)
    assert [(note.kind, note.facts) for note in result.notes] == [
        ("locks-overlap", {"entries": "12-15"})
    ]


def test_locking_a_padded_pal_says_how_to_avoid_it(command):
    vq.convert_palette("ui.gpl", "ui.pal")
    convert = ["convert", "art/photo.png", "-o", "a.pcx", "--lock", "ui.pal"]
    assert "no entry is left to choose (--lock-only 0-15 " in command(*convert).out
    assert "no entry is left" not in command(*convert, "--lock-only", "0-15").out
    assert vq.psnr(asset("lamp"), vq.load("a.pcx")) > 33
    placed = vq.convert("art/photo.png", lock="ui.pal@100")
    assert ("padding-skipped" in kinds(placed.notes), placed.psnr > 33) == (True, True)


def test_art_in_the_colours_of_a_reserved_range_lands_there_unless_it_is_reserved_again():
    lake = WATER[noise(16, 16, highest=7)]
    write_picture("art/lake.png", lake)
    vq.convert_palette("art", "game.pal", lock="water.hex@240", reserve="240-247")
    options = {"palette": "game.pal", "size": "keep"}
    cycling = vq.convert("art/lake.png", **options).picture
    still = vq.convert("art/lake.png", **options, reserve="240-247").picture
    assert np.array_equal(cycling.indices, 240 + noise(16, 16, highest=7))
    assert np.array_equal(still.to_rgb(), cycling.to_rgb())


@pytest.mark.parametrize("options", [{}, {"lock": "ui.gpl"}], ids=str)
def test_a_sprite_keeps_its_black_when_its_key_takes_index_0(options):
    hero = np.array([(255, 0, 255), (0, 0, 0), (130, 65, 0)], np.uint8)[noise(16, 16, highest=2)]
    write_picture("art/hero.png", hero)
    vq.convert_palette("art", "game.pal", **options)
    result = vq.convert("art/hero.png", palette="game.pal", key="ff00ff", size="keep")
    assert (result.picture.transparent, result.fidelity) == (0, "exact")


def test_pixels_that_land_in_a_known_cycling_range_are_noted(command):
    sea = replace(vq.quantize(asset("lamp")), cycles=[vq.Cycle(32, 47, 10)])
    vq.save(sea, "sea.lbm")
    said = command("convert", "art/photo.png", "-o", "a.pcx", "--palette", "sea.lbm").out
    assert "land in a cycling range" in said
    assert "--reserve 32-47" in said

    def lands(source, **options):
        return "in-cycling-range" in kinds(vq.convert(source, **options).notes)

    assert lands("art/photo.png", cycle="1-9:5")
    assert lands("art/photo.png", lock="sea.lbm", lock_only="0-63")
    assert not lands("art/photo.png", palette="sea.lbm", reserve="32-47")
    assert not lands("sea.lbm", palette="sea.lbm")
    assert not lands("sea.lbm", cycle="1-9:5")
