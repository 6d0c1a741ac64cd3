from pathlib import Path

import numpy as np
import pytest

import vgaquant as vq
from tests.helpers import needs, noise, output_of

GREYS = np.arange(64).repeat(3).reshape(64, 3)
COLORS = noise(256, 3, highest=63)


def test_shades_lead_evenly_from_each_entry_to_black():
    shades = vq.table(GREYS, shade=5).indices
    assert shades.shape == (5, 256)
    assert shades[:, 60].tolist() == pytest.approx([60, 45, 30, 15, 0], abs=1)
    assert not shades[-1].any()


def test_shades_lead_toward_any_colour():
    assert vq.table(GREYS, shade=3, toward="ffffff").indices[:, 21].tolist() == [21, 42, 63]


def test_equal_entries_stay_themselves_until_they_change():
    shades = vq.table([(0, 0, 0), (40, 40, 40), (40, 40, 40)], shade=16).indices
    assert shades[0].tolist() == list(range(256))
    assert shades[1, :3].tolist() == [0, 1, 2]


def test_a_blend_puts_so_much_of_the_row_over_the_column():
    blends = vq.table(GREYS, blend=25).indices
    assert blends.shape == (256, 256)
    assert [blends[40, 0], blends[0, 40]] == pytest.approx([10, 30], abs=1)
    assert blends.diagonal().tolist() == list(range(256))


@pytest.mark.parametrize(("percent", "shown"), [(0, 9), (100, 7)])
def test_a_blend_of_all_or_nothing_keeps_an_index(percent, shown):
    assert vq.table([(1, 1, 1)] * 10, blend=percent).indices[7, 9] == shown


@pytest.mark.parametrize("kind", [{"shade": 32}, {"blend": 50}])
def test_no_other_entry_turns_into_a_reserved_or_the_transparent_one(kind):
    indices = vq.table(COLORS, reserve="200-255", transparent=0, **kind).indices
    ordinary = indices[1:200, 1:200]
    assert (ordinary.min(), ordinary.max()) == (1, 199)


def test_reserved_and_transparent_entries_are_not_shaded():
    shades = vq.table(COLORS, shade=4, reserve=[7, 8], transparent=3).indices
    assert shades[:, [3, 7, 8]].tolist() == [[3, 7, 8]] * 4


def test_the_transparent_entry_of_a_palette_leaves_the_other_pixel_as_it_is():
    blends = vq.table(vq.Palette(COLORS, transparent=3), blend=50).indices
    assert blends[3].tolist() == blends[:, 3].tolist() == list(range(256))


def test_a_range_that_the_file_cycles_is_reserved(tmp_path):
    vq.save(vq.IndexedPicture([[0]], COLORS, cycles=[(16, 200, 10)]), tmp_path / "a.lbm")
    expected = vq.table(COLORS, shade=8, reserve="16-200").indices
    assert np.array_equal(vq.table(tmp_path / "a.lbm", shade=8).indices, expected)


def test_entries_past_a_short_palette_are_never_chosen():
    assert vq.table([(9, 9, 9), (63, 63, 63)], shade=4).indices[1:].max() == 1


@needs("nasm")
def test_every_format_holds_the_same_table(command):
    for name in ("a.raw", "a.tab", "a.inc", "a.h", "a.png"):
        assert command("table", "vga", "-o", name, "--shade", 3, "--quiet") == (0, "", "")
    output_of("nasm", "a.inc", "-o", "a.bin")
    expected = vq.table(vq.BIOS_PALETTE, shade=3).indices
    assert {Path(name).read_bytes() for name in ("a.raw", "a.tab", "a.bin")} == {expected.tobytes()}
    assert np.array_equal(vq.load("a.png"), vq.to_rgb8(vq.BIOS_PALETTE)[expected])
    assert "#define A_ROWS 3" in Path("a.h").read_text()
    assert not Path("a.pal").exists()


def test_a_blend_in_source_is_said_to_pass_a_segment(command):
    assert "64 KiB" in command("table", "vga", "-o", "a.h", "--blend", 50).out


@pytest.mark.parametrize(
    ("arguments", "complaint"),
    [
        ("-o a.raw", "--shade --blend is required"),
        ("-o a.raw --shade 4 --blend 50", "not allowed with"),
        ("-o a.raw --shade 1", "from 2 to 256"),
        ("-o a.raw --blend 101", "from 0 to 100"),
        ("-o a.raw --blend 50 --toward ffffff", "--toward needs --shade"),
        ("-o a.raw --shade 4 --toward fog", "toward"),
        ("-o a.raw --shade 4 --reserve 0-255", "every entry"),
        ("-o a.pcx --shade 4", "names no format"),
        ("-o a.pal --shade 4", "refusing to overwrite"),
    ],
)
def test_a_wrong_request_is_refused_and_writes_nothing(command, arguments, complaint):
    vq.save_palette(COLORS, "a.pal")
    status, _, err = command("table", "a.pal", *arguments.split())
    assert (status, complaint in err) == (2, True), err
    assert [path.read_bytes() for path in Path().iterdir()] == [COLORS.tobytes()]
