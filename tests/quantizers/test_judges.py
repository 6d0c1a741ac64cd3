"""The benchmark's SSIMULACRA2 against the scores of Cloudinary's own program."""

import pytest

import vgaquant as vq
from tests.helpers import PUBLIC, asset

pytest.importorskip("scipy", reason="needs the extra `bench`")

from benchmarks.ssimulacra2 import ssimulacra2


def posterized(rgb, mask):
    return rgb & mask | (~mask & 255) // 2 + 1


@pytest.mark.skipif(not (PUBLIC / "photos").is_dir(), reason="needs the Kodak photographs")
@pytest.mark.parametrize(
    ("name", "at_5_bits", "at_3_bits"),
    [("kodim01", 89.5, 48.9), ("kodim03", 81.3, -3.7), ("kodim23", 83.8, 8.9)],
)
def test_scores_agree_with_the_reference_program(name, at_5_bits, at_3_bits):
    rgb = vq.load(PUBLIC / "photos" / f"{name}.png")
    assert ssimulacra2(rgb, posterized(rgb, 0xF8)) == pytest.approx(at_5_bits, abs=0.3)
    assert ssimulacra2(rgb, posterized(rgb, 0xE0)) == pytest.approx(at_3_bits, abs=1.1)


def test_the_score_falls_from_100_as_bits_are_lost():
    rgb = asset("lamp")
    assert ssimulacra2(rgb, rgb) == pytest.approx(100, abs=0.01)
    scores = [ssimulacra2(rgb, posterized(rgb, mask)) for mask in (0xFC, 0xF8, 0xE0)]
    assert 95 > scores[0] > scores[1] > 60 > scores[2]


def test_a_picture_too_small_for_six_scales_is_refused():
    with pytest.raises(ValueError, match="128"):
        ssimulacra2(*[asset("lamp", (320, 100))] * 2)
