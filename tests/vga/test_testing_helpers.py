import numpy as np
import pytest
from PIL import Image

import vgaquant as vq
from vgaquant.testing import assert_dac, assert_frame


def test_dac_failure_names_entry_channel_and_difference(vga):
    with pytest.raises(AssertionError, match=r"entry 2 green: is 42, expected 40 \(\+2\)"):
        assert_dac(vga, [(0, 0, 42), (0, 40, 0)], first=1)


def test_an_open_image_is_expected_by_its_colours(vga):
    vga.write(0xA0000, b"\x01")
    assert_frame(vga, Image.fromarray(vga.frame()).quantize())


def test_frame_failure_names_pixel_channel_and_difference(vga):
    vga.write(0xA0000 + 320 * 7 + 5, b"\x01")
    with pytest.raises(AssertionError, match=r"(?s)1 of 64000.*x=5 y=7 blue: is 170, expected 0"):
        assert_frame(vga, (0, 0, 0))


def test_frame_of_another_size_fails(vga):
    with pytest.raises(AssertionError, match="shape"):
        assert_frame(vga, np.zeros((240, 320, 3), np.uint8))


def test_tolerance_is_inclusive(vga):
    assert_dac(vga, (0, 0, 40), 1, tolerance=2)
    with pytest.raises(AssertionError):
        assert_dac(vga, (0, 0, 39), 1, tolerance=2)


def test_an_assertion_reports_an_open_triplet_but_leaves_the_card_as_it_was(strict_vga):
    strict_vga.outb(0x3C8, 9)
    strict_vga.outb(0x3C9, 1)
    before = strict_vga.time
    with pytest.raises(vq.DacMisuseError):
        assert_dac(strict_vga, (0, 0, 0))
    assert strict_vga.time == before
    strict_vga.outsb(0x3C9, [2, 3])
    assert_dac(strict_vga, (1, 2, 3), 9)


def test_strict_card_reports_a_value_above_63_where_it_is_written():
    vga = vq.VGA(strict=True)
    vga.outb(0x3C8, 5)
    with pytest.raises(vq.DacMisuseError, match="200 written to 3C9h for entry 5 green"):
        vga.outsb(0x3C9, [63, 200, 0])


@pytest.mark.parametrize("port", [0x3C7, 0x3C8])
def test_strict_card_reports_an_abandoned_triplet(port):
    vga = vq.VGA(strict=True)
    vga.outb(0x3C8, 5)
    vga.outsb(0x3C9, [1, 2])
    with pytest.raises(vq.DacMisuseError, match="entry 5 abandoned after green"):
        vga.outb(port, 0)


def test_strict_fixture_reports_a_triplet_left_open_at_the_end(pytester):
    pytester.makepyfile("def test_it(strict_vga): strict_vga.outb(0x3C9, 1)")
    pytester.runpytest_inprocess("-p", "vgaquant.testing").assert_outcomes(passed=1, errors=1)


def test_a_region_takes_a_picture_of_its_own_size_or_of_the_frames(vga):
    vq.driver.blit(vga, [[1, 2], [3, 4]], 10, 20)
    sprite = vq.IndexedPicture(np.array([[1, 2], [3, 4]]), vq.BIOS_PALETTE)
    whole = vga.picture()
    vga.write(0xA0000, b"\x0f")
    for expected in (sprite, sprite.to_rgb(), whole):
        assert_frame(vga, expected, region=(10, 20, 2, 2))
    with pytest.raises(AssertionError, match="pixel x=11 y=21 red: is 170"):
        assert_frame(vga, (0, 0, 0), region=(11, 21, 5, 5))


@pytest.mark.parametrize(
    "region", [(0, 0, 321, 1), (0, 200, 1, 1), (0, 0, 0, 5), (-1, 0, 2, 2), (1, 2), 5]
)
def test_a_region_must_lie_in_the_frame(vga, region):
    with pytest.raises(vq.UsageError, match="region"):
        assert_frame(vga, (0, 0, 0), region=region)


@pytest.mark.parametrize("suffix", ["png", "pcx", "lbm"])
def test_a_failure_gives_the_box_and_leaves_pictures_until_it_is_mended(vga, tmp_path, suffix):
    path = tmp_path / f"title.{suffix}"
    vq.driver.blit(vga, [[4, 1]])
    vq.save(vga.picture(), path)
    good = vga.snapshot()
    vq.driver.blit(vga, [[15, 0, 0], [0, 0, 15]], 30, 40)
    with pytest.raises(AssertionError, match=r"(?s)x=30 y=40 width=3 height=2.*title\.diff\.png"):
        assert_frame(vga, path)
    assert_frame(vga, tmp_path / "title.actual.png")
    lit = (np.asarray(Image.open(tmp_path / "title.diff.png")) == (255, 0, 255)).all(axis=2)
    assert np.argwhere(lit).tolist() == [[40, 30], [41, 32]]
    vga.restore(good)
    assert_frame(vga, str(path))
    assert list(tmp_path.iterdir()) == [path]


def test_a_damaged_picture_is_named(vga, tmp_path):
    vq.save(vga.picture(), path := tmp_path / "cut.png")
    for damaged in (path.read_bytes()[:-60], b"junk"):
        path.write_bytes(damaged)
        with pytest.raises(vq.FileError, match=r"cut\.png"):
            assert_frame(vga, path)


def test_update_frames_writes_what_is_missing_or_different(pytester):
    def outcomes(color, *options):
        pytester.makepyfile(f"""
            from vgaquant.testing import assert_frame
            def test_it(vga):
                vga.write(0xA0000, [{color}])
                assert_frame(vga, "golden/dot.png", region=(0, 0, 8, 4))
        """)
        result = pytester.runpytest_inprocess("-p", "vgaquant.testing", *options)
        return list(result.parseoutcomes()), result.stdout.str()

    failed, output = outcomes(1)
    assert failed == ["failed"]
    assert "does not exist; pytest --update-frames writes it" in output
    steps = [(1, "--update-frames"), (1,), (22,), (22, "--update-frames"), (22,)]
    assert [outcomes(*step)[0][0] for step in steps] == [*["passed"] * 2, "failed", *["passed"] * 2]
    assert [path.name for path in (pytester.path / "golden").iterdir()] == ["dot.png"]
    assert Image.open(pytester.path / "golden/dot.png").size == (8, 4)
