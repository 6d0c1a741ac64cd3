"""The default's picture, and what `effort="best"` adds to it."""

import numpy as np
import pytest

import vgaquant as vq
from benchmarks import drawn
from tests.helpers import PUBLIC, asset, block_means, count_colors, filled, noise
from vgaquant.kernels.types import KEEP, Kept
from vgaquant.pipeline import Quantizer
from vgaquant.quantizers.dithers import polish

LAMP = asset("lamp", (120, 75))
both_efforts = pytest.mark.parametrize("effort", ["normal", "best"])


def blurred_error(rgb, picture):
    return np.square(block_means(picture.to_rgb(), 3) - block_means(rgb, 3)).mean()


@pytest.mark.skipif(not (PUBLIC / "photos").is_dir(), reason="needs the Kodak photographs")
@pytest.mark.parametrize(("colors", "of_pngquant"), [(256, 86.0), (16, 48.1)])
def test_the_default_leads_pngquant_on_photographs(colors, of_pngquant):
    judge = pytest.importorskip("benchmarks.ssimulacra2").ssimulacra2
    photos = map(vq.load, sorted((PUBLIC / "photos").glob("*.png")))
    scores = [judge(rgb, vq.quantize(rgb, colors).to_rgb()) for rgb in photos]
    assert np.mean(scores) > of_pngquant + {256: 1.6, 16: 4.4}[colors]


@pytest.mark.parametrize(
    "options", [{}, {"colors": 16}, {"colors": 8}, {"palette": "vga"}], ids=str
)
def test_best_scores_higher_than_the_default(options):
    judge = pytest.importorskip("benchmarks.ssimulacra2").ssimulacra2
    rgb = asset("lamp", (320, 200))
    normal, best = (vq.quantize(rgb, effort=effort, **options) for effort in ("normal", "best"))
    assert judge(rgb, best.to_rgb()) > judge(rgb, normal.to_rgb()) + 1


@pytest.mark.parametrize(
    "options",
    [
        {},
        {"colors": 16},
        {"dac_bits": 8},
        {"palette": vq.build_palette([LAMP, asset("grid", (120, 75))], 64)},
        {"method": "heckbert"},
    ],
    ids=["256", "16", "8 bits", "shared", "heckbert"],
)
def test_best_comes_nearer_than_the_default(options):
    normal, best = (vq.quantize(LAMP, effort=effort, **options) for effort in ("normal", "best"))
    assert blurred_error(LAMP, best) < blurred_error(LAMP, normal)
    assert vq.mse(LAMP, best.to_rgb()) < 1.25 * vq.mse(LAMP, normal.to_rgb())


@pytest.mark.parametrize(
    "options",
    [{"palette": "vga"}, {"method": "mmcq"}, {"start": vq.BIOS_PALETTE}],
    ids=lambda options: next(iter(options)),
)
def test_best_leaves_a_palette_that_is_not_its_to_move(options):
    normal, best = (vq.quantize(LAMP, effort=effort, **options) for effort in ("normal", "best"))
    assert np.array_equal(best.palette, normal.palette)
    assert not np.array_equal(best.indices, normal.indices)


def test_best_keeps_locked_transparent_and_flat_pixels_still():
    rgba = np.dstack([LAMP, filled((255,), 75, 120)])
    rgba[:20, :30, 3] = 0
    rgba[30:60, 10:50, :3] = (70, 90, 150)
    rgba[::7, 60::7, :3] = (0, 255, 255)
    picture = vq.quantize(rgba, 16, effort="best", transparent=0, locked={5: (0, 63, 63)})
    assert np.array_equal(picture.indices == 0, rgba[..., 3] == 0)
    assert picture.palette[5].tolist() == [0, 63, 63]
    assert (picture.indices[::7, 60::7] == 5).all()
    assert len(np.unique(picture.indices[30:60, 10:50])) == 1


@both_efforts
def test_kept_pixels_stay(effort):
    quantizer = Quantizer(16, effort=effort)
    source = quantizer.source(LAMP)
    is_kept = noise(75, 120) < 60
    source.kept = Kept(noise(75, 120, highest=15), (KEEP * is_kept).astype(np.uint16))
    indices = quantizer.map(source, quantizer.choose(source)).indices
    assert np.array_equal(indices[is_kept], source.kept.entries[is_kept])


@both_efforts
@pytest.mark.parametrize("colors", [4, 16, 256])
def test_a_grey_picture_gets_no_tint(effort, colors):
    shown = vq.quantize(LAMP[..., 1:2].repeat(3, axis=2), colors, effort=effort).to_rgb()
    assert np.array_equal(shown, shown[..., :1].repeat(3, axis=2))


@both_efforts
@pytest.mark.parametrize("paper", [(255, 255, 255), (0, 0, 0), (40, 81, 162)])
def test_a_flat_background_keeps_its_very_colour(effort, paper):
    rgb = filled(paper, 100, 160)
    rgb[10:85, 20:140] = LAMP
    assert vq.quantize(rgb, 16, effort=effort).to_rgb()[0, 0].tolist() == list(paper)


@both_efforts
@pytest.mark.parametrize("dac_bits", [6, 8])
def test_colours_that_look_alike_stay_apart_when_all_fit(effort, dac_bits):
    darks = noise(12, 12, 3, highest=4)
    rgb = (vq.to_rgb8(darks) if dac_bits == 6 else darks) | np.array([255, 0, 0], np.uint8)
    assert np.array_equal(vq.quantize(rgb, effort=effort, dac_bits=dac_bits).to_rgb(), rgb)


def test_best_gives_every_entry_a_colour_of_its_own():
    assert count_colors(vq.quantize(drawn.sky()[::2, ::2], effort="best").palette) == 256


@pytest.mark.parametrize("shape", [(1, 1), (1, 40), (40, 1), (5, 13)])
def test_best_takes_pictures_of_any_shape(shape):
    rgb = noise(*shape, 3)
    assert vq.quantize(rgb, 4, effort="best").indices.shape == shape


def test_a_large_picture_is_done_in_bands_that_leave_no_seam(monkeypatch):
    rgb = drawn.sky()[100:164, 150:246]
    whole = vq.quantize(rgb, 16, effort="best")
    monkeypatch.setattr(polish, "bands", lambda *size: [np.s_[:31], np.s_[31:50], np.s_[50:]])
    banded = vq.quantize(rgb, 16, effort="best")
    assert blurred_error(rgb, banded) < 1.15 * blurred_error(rgb, whole)


def test_progress_rises_to_one():
    shares = []
    vq.quantize(LAMP, 16, effort="best", progress=shares.append)
    assert len(shares) > 5
    assert shares == sorted(set(shares))
    assert 0 < shares[0] < shares[-1] == 1
