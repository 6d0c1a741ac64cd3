import numpy as np
import pytest

import vgaquant as vq
from tests.animation.clips import SIZE, rgb, scribbles, sliding_patch, steadily
from tests.helpers import DITHERS, METHODS, asset, block_means, count_colors, filled, noise


def changed_share(shown):
    return (shown[1:] != shown[:-1]).any(axis=3).mean()


def blurred_error(original, shown):
    return np.square(block_means(original, 4) - block_means(shown, 4)).mean()


@pytest.mark.parametrize(
    "options",
    [
        *({"dither": dither} for dither in DITHERS),
        *({"method": method} for method in METHODS),
        *({"effort": effort} for effort in ("fast", "best")),
        {"colors": 16},
        {"palette": "vga"},
    ],
    ids=str,
)
def test_a_picture_that_stands_still_keeps_every_pixel_and_entry(options):
    first, *rest = steadily([asset("lamp", SIZE)] * 3, **options)
    for frame in rest:
        assert np.array_equal(frame.indices, first.indices)
        assert np.array_equal(frame.palette, first.palette)


@pytest.mark.parametrize("dither", DITHERS)
def test_the_background_of_a_moving_patch_stays(dither):
    shown = rgb(steadily(sliding_patch(), dither=dither))
    assert changed_share(shown[:, 36:]) < 0.002
    assert changed_share(shown[:, 20:36, :32]) > 0.3


@pytest.mark.parametrize("colors", [16, 256])
def test_sensor_noise_does_not_shimmer(colors):
    frames = (asset("lamp", SIZE).clip(0, 253) + noise(12, *SIZE[::-1], 3, highest=2)).astype("u1")
    assert changed_share(rgb(steadily(frames, colors=colors))) < 0.05
    assert changed_share(rgb([vq.quantize(frame, colors) for frame in frames])) > 0.15


@pytest.mark.parametrize("ends", ["lamp to black", "black to lamp", "lamp to rings"])
def test_a_slow_fade_is_about_as_good_as_stills_all_the_way(ends):
    first, last = (
        filled((0, 0, 0), *SIZE[::-1]) if name == "black" else asset(name, SIZE)
        for name in ends.split(" to ")
    )
    frames = np.linspace(first, last, 150).round().astype(np.uint8)
    shown = rgb(steadily(frames))
    for number in (10, 50, 100, 140, 149):
        alone = vq.quantize(frames[number]).to_rgb()
        error = blurred_error(frames[number], shown[number])
        assert error <= 2 * blurred_error(frames[number], alone) + 1.5
    assert shown[-1].any() == last.any()


def test_a_faint_shape_on_a_flat_ground_leaves_no_trail():
    frames = np.repeat(filled((65, 65, 65), 32, 64)[None], 8, axis=0)
    for number, frame in enumerate(frames):
        frame[8:24, 4 * number : 4 * number + 16] = 69
    assert np.array_equal(rgb(steadily(frames)), frames)


def test_a_cut_gets_a_new_palette_but_its_margins_stay():
    frames = np.array([asset(name, SIZE) for name in ("lamp", "lamp", "rings")])
    frames[:, :8] = (40, 90, 141)
    _, before, after = steadily(frames)
    alone = vq.quantize(frames[2]).to_rgb()
    assert vq.mse(frames[2], after.to_rgb()) < 1.2 * vq.mse(frames[2], alone)
    assert np.array_equal(before.indices[:8], after.indices[:8])
    assert np.array_equal(before.to_rgb()[:8], after.to_rgb()[:8])


def test_a_new_colour_in_a_still_scene_gets_entries():
    frames = np.array([asset("lamp", SIZE)] * 2)
    frames[1, 10:22, 10:22] = (0, 255, 255)
    assert np.abs(steadily(frames)[1].to_rgb()[12:20, 12:20] - np.array([0, 255, 255])).max() <= 4


def test_colours_that_fit_stay_exact_in_every_frame():
    frames = rgb(scribbles(12))
    assert np.array_equal(rgb(steadily(frames)), frames)


def test_a_given_palette_never_changes():
    frames = [asset(name, SIZE) for name in ("lamp", "rings")]
    for frame in steadily(frames, palette="vga"):
        assert np.array_equal(frame.palette, vq.BIOS_PALETTE)


def test_layout_options_hold_in_every_frame():
    frames = np.array([*sliding_patch(3), asset("rings", SIZE), asset("grid", SIZE)])
    alpha = noise(5, *SIZE[::-1], 1)
    alpha[3] = 0
    options = {"colors": 20, "reserve": range(4, 9), "locked": {1: (63, 0, 1)}, "transparent": 2}
    for frame, opacity in zip(
        steadily(np.concatenate([frames, alpha], axis=3), **options), alpha, strict=True
    ):
        assert np.array_equal(frame.indices == 2, opacity[..., 0] < 128)
        assert not np.isin(frame.indices, range(4, 9)).any()
        assert frame.palette[1].tolist() == [63, 0, 1]
        assert count_colors(frame.to_rgb()) <= 20


def test_indexed_frames_pass_unless_the_options_rule_it_out():
    frames = scribbles(2)
    assert steadily(frames, dither="none") == frames
    assert all(count_colors(frame.to_rgb()) <= 8 for frame in steadily(frames, colors=8))


def test_the_caller_may_draw_each_frame_on_the_last():
    def drawn():
        canvas = np.empty_like(frames[0])
        for frame in frames:
            canvas[:] = frame
            yield canvas, 0.1

    frames = sliding_patch()
    shown = rgb([picture for picture, _ in vq.quantize_frames(drawn())])
    assert np.array_equal(shown, rgb(steadily(frames)))


def test_wrong_options_are_refused_before_any_frame():
    with pytest.raises(vq.UsageError, match="dither"):
        vq.quantize_frames([], dither="sideways")
