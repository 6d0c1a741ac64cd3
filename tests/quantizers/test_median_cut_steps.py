import numpy as np
import pytest

import vgaquant as vq
from tests.helpers import asset, filled

CLASSIC = ["kruger", "heckbert", "mmcq"]


@pytest.mark.parametrize("method", CLASSIC)
def test_the_last_step_is_what_the_method_makes(method):
    rgb = asset("rings", (80, 50))
    *_, last = vq.median_cut_steps(rgb, 40, method)
    made = vq.quantize(rgb, 40, method, "none", remap="fast").to_rgb()
    same = (last.picture.to_rgb() == made).all(axis=2)
    is_snapped = (made == 0).all(axis=2) | (made == 255).all(axis=2)  # mmcq's last touch
    assert (same | is_snapped).all()


@pytest.mark.parametrize("method", ["median-cut", *CLASSIC])
def test_a_cut_counts_the_pixels_of_its_halves_on_either_side(method):
    first, *steps = vq.median_cut_steps(asset("grid", (80, 50)), 30, method)
    assert first.cut is None
    for step in steps:
        picture, low, _, parent = step
        assert step.cut.lower.sum() == np.count_nonzero(picture.indices == parent)
        assert step.cut.upper.sum() == np.count_nonzero(picture.indices == len(low) - 1)
        lower, upper = np.flatnonzero(step.cut.lower), np.flatnonzero(step.cut.upper)
        assert lower.max(initial=0) <= upper.min(initial=64)


def test_heckbert_cuts_the_fullest_box_near_its_median():
    before, *steps = vq.median_cut_steps(asset("lamp"), 8, "heckbert")
    for step in steps:
        assert step.parent == np.bincount(before.picture.indices.ravel()).argmax()
        slices = step.cut.lower + step.cut.upper
        assert abs(step.cut.lower.sum() - step.cut.upper.sum()) <= slices.max()
        before = step


@pytest.mark.parametrize("method", ["median-cut", *CLASSIC])
def test_one_colour_is_one_step(method):
    assert len(list(vq.median_cut_steps(filled((9, 9, 9), 4, 4), method=method))) == 1


def test_a_method_without_cuts_says_which_have_them():
    with pytest.raises(vq.UsageError, match=r"octree has no cuts.*heckbert"):
        vq.median_cut_steps(asset("lamp"), method="octree")
