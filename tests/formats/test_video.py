"""Video's colours, alpha and fields."""

import av
import numpy as np
import pytest

from tests.animation.clips import durations, loaded, write_video
from tests.helpers import filled

GREEN = (30, 180, 40)
BT_601, BT_709, BT_2020 = (0.299, 0.114), (0.2126, 0.0722), (0.2627, 0.0593)


def write_planes(path, frames, layout, codec="ffv1", options=None, **tags):
    """Write frames that are in `layout` already, with these attributes of the encoder."""
    frames = [av.VideoFrame.from_ndarray(planes, layout) for planes in frames]
    with av.open(str(path), "w") as container:
        stream = container.add_stream(codec, 25, options)
        stream.width, stream.height, stream.pix_fmt = frames[0].width, frames[0].height, layout
        for name, value in tags.items():
            setattr(stream.codec_context, name, value)
        for frame in (*frames, None):
            container.mux(stream.encode(frame))
    return path


def yuv(shares, weights):
    """Return limited-range Y, U and V on the scale of 8 bits, for red, green, blue of 0 to 1."""
    (red, green, blue), (of_red, of_blue) = shares, weights
    luma = of_red * red + (1 - of_red - of_blue) * green + of_blue * blue
    u, v = (blue - luma) / (1 - of_blue), (red - luma) / (1 - of_red)
    return np.array([16 + 219 * luma, 128 + 112 * u, 128 + 112 * v])


@pytest.mark.parametrize(
    ("size", "weights", "tags"),
    [
        ((1280, 16), BT_709, {}),
        ((16, 578), BT_709, {}),
        ((1024, 576), BT_601, {}),
        ((1280, 16), BT_601, {"colorspace": 6}),
        ((16, 16), BT_709, {"colorspace": 1}),
    ],
)
def test_the_matrix_is_the_stated_one_or_else_goes_by_the_size(tmp_path, size, weights, tags):
    planes = np.rint(yuv(np.divide(GREEN, 255), weights))[:, None, None] * np.ones(size[::-1])
    path = write_planes(tmp_path / "a.mkv", [planes.astype(np.uint8)] * 2, "yuv444p", **tags)
    assert np.abs(loaded(path)[0].astype(int) - GREEN).max() <= 2


@pytest.mark.parametrize("codec", ["libvpx", "libvpx-vp9"])
def test_a_webm_keeps_its_alpha(tmp_path, codec):
    pixels = filled((*GREEN, 0), 32, 32)
    pixels[8:24, 8:24, 3] = 255
    with av.open(str(tmp_path / "a.webm"), "w") as container:
        stream = container.add_stream(codec, 10, {"auto-alt-ref": "0"})
        stream.width, stream.height, stream.pix_fmt = 32, 32, "yuva420p"
        for frame in (*(av.VideoFrame.from_ndarray(pixels, "rgba") for _ in range(3)), None):
            container.mux(stream.encode(frame))
    frames = loaded(tmp_path / "a.webm", alpha=True)
    assert [int((frame[..., 3] < 128).sum()) for frame in frames] == [768] * 3
    assert np.abs(frames[0][16, 16, :3].astype(int) - GREEN).max() <= 4
    assert durations(tmp_path / "a.webm") == pytest.approx([0.1] * 3)


@pytest.mark.parametrize(("is_interlaced", "count"), [(True, 6), (True, 2), (True, 1), (False, 6)])
def test_only_video_that_is_marked_as_interlaced_loses_its_combing(tmp_path, is_interlaced, count):
    frames = np.zeros((count, 3, 64, 128), np.uint8) + np.uint8([16, 128, 128])[:, None, None]
    for number, planes in enumerate(frames):
        for field in (0, 1):
            left = 16 * number + 8 * field
            planes[0, field::2, left : left + 16] = 235
    options = {"flags": "+ildct", "qp": "5"} if is_interlaced else {"qp": "5"}
    path = write_planes(tmp_path / "a.mp4", frames, "yuv444p", "libx264", options)
    green = np.array(loaded(path))[:, 4:-4, :, 1].astype(int)  # the filter needs rows around
    assert (np.abs(np.diff(green, axis=1)) > 128).any() != is_interlaced
    assert durations(path) == pytest.approx([0.04] * count)


def pq(nits):
    power = (np.array(nits) / 10000) ** 0.1593017578125
    return ((0.8359375 + 18.8515625 * power) / (1 + 18.6875 * power)) ** 78.84375


BT_709_GREEN = np.array([0.3293, 0.9195, 0.0880])  # in BT.2020's primaries


@pytest.mark.parametrize(
    ("curve", "signal", "expected"),
    [
        (16, pq([0.18 * 203] * 3), [118] * 3),
        (16, pq([203] * 3), [225] * 3),
        (16, pq([4000] * 3), [255] * 3),
        (16, pq(0.18 * 203 * BT_709_GREEN), [0, 118, 0]),
        (18, [0.75] * 3, [225] * 3),
    ],
    ids=["middle grey", "paper white", "highlight", "green", "HLG's paper white"],
)
def test_hdr_is_mapped_to_srgb(tmp_path, curve, signal, expected):
    planes = np.rint(256 * yuv(signal, BT_2020)).astype(np.uint16) * np.ones((16, 16, 1), np.uint16)
    tags = {"colorspace": 9, "color_primaries": 9, "color_trc": curve, "color_range": 1}
    path = write_planes(tmp_path / "a.mkv", [planes] * 2, "yuv444p16le", **tags)
    assert np.abs(loaded(path)[0].astype(int) - expected).max() <= 3


def test_a_title_in_a_windows_code_page_is_no_damage(tmp_path):
    def name(stream):
        stream.container.metadata["title"] = stream.metadata["title"] = "Caf?"

    path = write_video(tmp_path / "a.avi", [filled(GREEN)] * 2, prepare=name)
    assert b"Caf?" in path.read_bytes()
    path.write_bytes(path.read_bytes().replace(b"Caf?", "Café".encode("cp1252")))
    assert np.array_equal(loaded(path), [filled(GREEN)] * 2)
