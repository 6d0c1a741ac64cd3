from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from PIL import Image

import vgaquant as vq
from tests.formats.test_loading import disc, profile_with_red_and_blue_swapped
from tests.helpers import asset, count_colors, noise, write_picture

KEY = 5
LEVELS = np.array([(0, 20 + 5 * index, 3 * index) for index in range(8)], np.uint8)
LEVELS[KEY] = (63, 0, 63)
SOLID = np.array([0, 1, 2, 3, 4, 6, 7], np.uint8)[noise(40, 40, highest=6)]
SPRITE = vq.IndexedPicture(np.where(disc(40, 40), SOLID, KEY), LEVELS)
IS_CLEAR = SPRITE.indices == KEY


@pytest.fixture
def convert(command):
    vq.save(SPRITE, "sprite.pcx")
    write_picture("sprite.bmp", SPRITE.to_rgb())

    def run(name, *options, size="keep", output="out.png"):
        status, said, complaints = command("convert", name, "-o", output, "--size", size, *options)
        assert (status, complaints) == (0, "")
        return vq.load_indexed(output), said

    return run


@pytest.mark.parametrize(
    ("name", "key", "index"),
    [("sprite.pcx", KEY, KEY), ("sprite.pcx", "ff00ff", 0), ("sprite.bmp", "ff00ff", 0)],
)
@pytest.mark.parametrize("size", ["keep", "17x15", "320x200"])
@pytest.mark.parametrize(
    "options",
    [
        [],
        ["--filter", "smooth"],
        ["--colors", "3"],
        ["--palette", "vga"],
        ["--shared-palette"],
        ["--mode", "0dh"],
    ],
    ids=str,
)
def test_a_key_survives_with_no_fringe(convert, name, key, index, size, options):
    picture, _ = convert(name, "--key", key, *options, size=size)
    is_clear = picture.indices == index
    assert picture.transparent == index
    assert is_clear[0].all()
    assert 0.7 < is_clear.mean() < 0.9
    assert size != "keep" or np.array_equal(is_clear, IS_CLEAR)
    assert picture.to_rgb()[~is_clear][:, 0].max() < (140 if "vga" in options else 8)


def test_the_transparent_index_may_differ_from_the_key(convert):
    picture, _ = convert("sprite.pcx", "--key", KEY, "--transparent", 255)
    assert np.array_equal(picture.indices, np.where(IS_CLEAR, 255, SPRITE.indices))


def test_solid_pixels_trade_places_with_the_key_and_no_others_move(convert):
    picture, said = convert("sprite.pcx", "--key", KEY, "--transparent", 2)
    assert np.array_equal(picture.indices, np.array([0, 1, 5, 3, 4, 2, 6, 7])[SPRITE.indices])
    assert np.array_equal(picture.to_rgb(), SPRITE.to_rgb())
    assert "(2 to 5)" in said
    assert "kept" not in said


def test_a_files_own_key_survives_where_the_format_marks_it(convert):
    vq.save(vq.IndexedPicture(SPRITE.indices, LEVELS, transparent=KEY), "keyed.gif")
    picture, said = convert("keyed.gif", size="17x15")
    assert picture.transparent == picture.indices[0, 0] == KEY
    assert "flattened" not in said
    assert "flattened" in convert("keyed.gif", size="17x15", output="out.pcx")[1]
    picture, said = convert("keyed.gif", "--background", "0000ff")
    assert (picture.transparent, picture.palette[KEY].tolist()) == (None, [0, 0, 63])
    assert "palette kept" not in said


def test_a_key_matches_a_palette_that_was_widened_by_four(convert):
    image = Image.fromarray(SPRITE.indices)
    image.putpalette((4 * LEVELS).tobytes())
    image.save("old.png")
    assert np.array_equal(vq.load("old.png", alpha=True, key="ff00ff")[..., 3] == 0, IS_CLEAR)
    assert convert("old.png")[1].endswith("indices and palette kept\n")


def test_a_key_takes_no_neighbouring_colour(convert):
    write_picture("dark.png", np.array([[(1, 1, 1), (9, 9, 9)]], np.uint8))
    picture, said = convert("dark.png", "--key", "000000")
    assert 0 not in picture.indices
    assert "no pixel has the colour" in said


def test_a_likely_key_is_pointed_out(convert):
    assert "--key ff00ff" in convert("sprite.bmp", size="17x15")[1]


def test_true_colour_has_no_index_to_key(convert, command):
    status, _, complaint = command("convert", "sprite.bmp", "-o", "a.pcx", "--key", 0)
    assert (status, complaint.split(": ")[1]) == (1, "sprite.bmp")


@pytest.mark.parametrize("key", [KEY, "ff00ff", (255, 0, 255)])
def test_python_has_the_same_keys(convert, key):
    assert vq.load_indexed("sprite.pcx", key=key).transparent == KEY
    assert (vq.load("sprite.pcx", key=key, background="#102030")[IS_CLEAR] == (16, 32, 48)).all()
    fewer = vq.quantize(vq.load_indexed("sprite.pcx", key=key), colors=3)
    assert np.array_equal(fewer.indices == KEY, IS_CLEAR)


@pytest.mark.parametrize(
    "options",
    [
        {"key": 256},
        {"key": "fuchsia"},
        {"key": (1, 2)},
        {"key": 1.5},
        {"background": 0},
        {"filter": "x"},
    ],
    ids=str,
)
def test_wrong_keys_and_filters_are_refused(convert, options):
    with pytest.raises(vq.UsageError):
        vq.load("sprite.pcx", **options)


@pytest.mark.parametrize("name", ["sprite.pcx", "sprite.bmp"])
@pytest.mark.parametrize("filter", ["nearest", "smooth"])
def test_margins_get_the_background(convert, name, filter):
    picture, _ = convert(name, "--background", "0000ff", "--filter", filter, size="320x200")
    assert (picture.to_rgb()[:, :40] == (0, 0, 255)).all()


def test_margins_take_no_entry_from_a_full_palette_unasked(convert):
    levels = noise(256, 3, highest=50) + 10
    vq.save(vq.IndexedPicture(SPRITE.indices, levels), "full.pcx")
    picture, said = convert("full.pcx", size="320x200")
    assert np.array_equal(picture.palette, levels)
    assert "--background" in said


def test_art_of_many_colours_is_enlarged_with_its_indices(convert):
    art = vq.IndexedPicture(noise(20, 32, highest=199), noise(200, 3, highest=63))
    vq.save(art, "art.gif")
    picture, _ = convert("art.gif", "--fit", "stretch", size="320x200")
    assert np.array_equal(picture.indices, art.indices.repeat(10, 0).repeat(10, 1))


@pytest.mark.parametrize("name", ["grey.png", "grey.gif", "dark.pcx", "indexed.gif"])
def test_photographs_of_at_most_256_colours_stay_smooth(convert, name):
    photo = Image.fromarray(asset("lamp", (80, 50)))
    grey = photo.convert("L")
    {"grey": grey, "dark": grey.point(lambda v: v // 4), "indexed": photo.quantize()}[
        name[:-4]
    ].save(name)
    assert np.array_equal(vq.load(name, (320, 200)), vq.load(name, (320, 200), filter="smooth"))


def test_the_filter_can_be_chosen(convert):
    assert count_colors(vq.load("sprite.bmp", (320, 200), "cover")) == 8
    assert count_colors(vq.load("sprite.bmp", (320, 200), filter="smooth")) > 256
    picture, _ = convert("sprite.pcx", "--filter", "nearest", "--fit", "stretch", size="20x20")
    assert np.array_equal(picture.indices, SPRITE.indices[1::2, 1::2])


@pytest.mark.parametrize(
    ("size", "across", "down"),
    [
        ((320, 200), 2, 2),
        ((320, 200), 5, 6),
        ((320, 200), 4, 4),
        ((320, 200), 2, 1),
        ((320, 240), 5, 5),
    ],
)
def test_a_whole_number_enlargement_comes_back_exactly(tmp_path, size, across, down):
    screen = noise(*size[::-1], 3)
    capture = screen.repeat(down, 0).repeat(across, 1)
    assert np.array_equal(vq.load(write_picture(tmp_path / "a.bmp", capture), size), screen)
    capture[-1, -1] ^= 1
    assert not np.array_equal(vq.load(write_picture(tmp_path / "a.bmp", capture), size), screen)


def test_a_profile_alters_neither_kept_art_nor_its_palette_nor_its_key(convert, command):
    with Image.open("sprite.pcx") as image:
        image.save("tagged.png", icc_profile=profile_with_red_and_blue_swapped())
    for options in ([], ["--palette", "sprite.pcx"]):
        picture, _ = convert("tagged.png", *options)
        assert np.array_equal(picture.indices, SPRITE.indices)
        assert np.array_equal(picture.palette[:8], LEVELS)
    assert "ICC" in command("palette", "tagged.png", "-o", "out.pal").out
    assert np.array_equal(vq.load_palette("out.pal").colors[:8], LEVELS)
    alpha = vq.load("tagged.png", alpha=True, key=vq.to_rgb8(LEVELS[7]))[..., 3]
    assert np.array_equal(alpha == 0, SPRITE.indices == 7)


def test_a_key_marks_its_entry_in_the_palette(convert, command):
    command("palette", "sprite.pcx", "-o", "out.act", "--key", KEY)
    palette = vq.load_palette("out.act")
    assert (palette.transparent, palette.dac6[:8].tolist()) == (KEY, LEVELS.tolist())


def test_what_only_shows_a_picture_hides_its_key(convert):
    assert convert("sprite.pcx", "--key", KEY, "--format", "preview")[0].to_rgb()[..., 0].max() == 0


@pytest.mark.parametrize("sharing", ["--shared-palette", "--each-frame"])
def test_one_palette_for_many_gives_no_pixel_an_entry_that_only_pads_it(command, sharing):
    dark = asset("lamp", (40, 40)) // 2
    dark[:2] = 0
    write_picture("a.png", np.dstack([dark, 255 * disc(40, 40).astype(np.uint8) | 128]))
    options = ["--colors", 3, "--transparent", 200, "--size", "keep", sharing]
    assert command("convert", "a.png", "-o", "out/", *options).status == 0
    assert set(np.unique(vq.load_indexed(*Path("out").iterdir()).indices)) == {0, 1}


def test_cycling_ranges_stay_while_the_solid_pixels_keep_their_indices(convert):
    vq.save(replace(SPRITE, cycles=[vq.Cycle(1, 3, 10)]), "water.lbm")
    options = ["--palette", "water.lbm", "--key", KEY, "--transparent", 255]
    picture, said = convert("water.lbm", *options, output="out.lbm")
    assert picture.cycles == (vq.Cycle(1, 3, 10),)
    assert "new indices" not in said


@pytest.mark.parametrize(("palette", "is_noted"), [("sprite.pal", True), ("vga", False)])
def test_margins_whose_colour_a_given_palette_lacks_are_noted(convert, palette, is_noted):
    vq.save_palette(LEVELS, "sprite.pal", "jasc")
    assert ("margins" in convert("sprite.bmp", "--palette", palette, size="80x40")[1]) == is_noted


def test_a_key_that_no_pixel_has_leaves_the_margins_solid(convert):
    vq.save(vq.IndexedPicture(SOLID, LEVELS, transparent=KEY), "opaque.gif")
    assert convert("opaque.gif", size="320x200")[0].to_rgba()[0, 0].tolist() == [0, 0, 0, 255]


def test_a_preview_shows_the_background_through_clear_pixels(convert):
    options = ["--key", KEY, "--background", "ffffff", "--format", "preview"]
    picture, _ = convert("sprite.pcx", *options, size="320x200")
    assert picture.to_rgb()[0, 0].tolist() == [255, 255, 255]


def test_bare_pixels_with_no_palette_beside_them_take_the_given_one(convert):
    Path("bare.raw").write_bytes(SPRITE.indices.tobytes())
    picture, _ = convert("bare.raw", "--raw-size", "40x40", "--palette", "sprite.pcx")
    assert np.array_equal(picture.indices, SPRITE.indices)
    assert np.array_equal(picture.palette[:8], LEVELS)


@pytest.mark.parametrize("name", ["sprite.pcx", "sprite.gpl"])
def test_a_colour_marks_its_entry_in_a_stored_palette(convert, command, name):
    vq.save_palette(LEVELS, "sprite.gpl")
    assert command("palette", name, "-o", "a.act", "--key", "ff00ff").status == 0
    palette = vq.load_palette("a.act")
    assert palette.transparent == KEY
    assert np.array_equal(palette.dac6[:8], LEVELS)
