import struct
import sys
from fractions import Fraction
from pathlib import Path

import numpy as np
import pytest
from PIL import Image

import vgaquant as vq
from tests.animation.clips import (
    durations,
    loaded,
    played,
    rgb,
    scribbles,
    sliding_patch,
    timed,
    write_video,
)
from tests.helpers import filled, noise, write_picture

RED, GREEN, BLUE = (255, 0, 0), (0, 255, 0), (0, 0, 255)


def save_all(path, frames, **options):
    first, *rest = map(Image.fromarray, frames)
    first.save(path, save_all=True, append_images=rest, **options)
    return path


def with_alpha(path):
    frames = loaded(path, alpha=True)
    rgba = np.array([f.to_rgba() if isinstance(f, vq.IndexedPicture) else f for f in frames])
    return rgba * (rgba[..., 3:] > 0)


def chunk(kind, body):
    return struct.pack("<IH", len(body) + 6, kind) + body


def flic(*frames, size=(3, 2), prefix=b""):
    header = struct.pack("<I6HI", 0, 0xAF12, len(frames), *size, 8, 3, 50).ljust(128, b"\0")
    bodies = (struct.pack("<H8x", len(chunks)) + b"".join(chunks) for chunks in frames)
    return header + prefix + b"".join(chunk(0xF1FA, body) for body in bodies)


def test_every_kind_of_flic_chunk_is_read_past_a_prefix(tmp_path):
    (path := tmp_path / "a.cel").write_bytes(
        flic(
            [
                chunk(18, bytes(20)),  # a thumbnail
                chunk(4, b"\1\0\1\1\xfc\x80\0"),
                chunk(15, b"\1\3\1" + b"\1\xfd\1\2\3"),
            ],
            [chunk(12, b"\1\0\1\0" + b"\1\1\xfe\7"), chunk(11, b"\1\0\7\1\1\2\3")],
            [chunk(7, b"\1\0" + b"\xff\xff\x09\x80\1\0" + b"\0\1\5\6")],
            [],
            [chunk(16, bytes(range(6)))],
            [chunk(13, b"")],
            prefix=chunk(0xF100, bytes(74)),
        )
    )
    frames = loaded(path)
    assert [frame.indices.ravel().tolist() for frame in frames] == [
        [1, 1, 1, 1, 2, 3],
        [1, 1, 1, 1, 7, 7],
        [1, 1, 1, 5, 6, 9],
        [1, 1, 1, 5, 6, 9],
        [0, 1, 2, 3, 4, 5],
        [0, 0, 0, 0, 0, 0],
    ]
    assert frames[1].palette[[1, 7]].tolist() == [[63, 32, 0], [1, 2, 3]]
    assert frames[0].palette[7].tolist() != [1, 2, 3]
    assert durations(path) == [0.05] * 6


@pytest.mark.parametrize("disposal", [1, 2, 3])
@pytest.mark.parametrize("alpha", [0, 255])
def test_gif_disposal_is_as_ffmpeg_has_it(tmp_path, disposal, alpha):
    frames = np.full((4, 8, 12, 4), (9, 9, 99, alpha), np.uint8)
    for number, frame in enumerate(frames):
        frame[2:5, 2 * number : 2 * number + 3] = (80 * number, 255, 0, 255)
    path = save_all(tmp_path / "a.gif", frames, disposal=disposal, duration=[50, 0, 200, 10])
    theirs = played(path, "rgba")
    assert np.abs(with_alpha(path) - (theirs * (theirs[..., 3:] > 0)).astype(int)).max() <= 3
    assert durations(path) == [0.05, 0.1, 0.2, 0.1]


def test_a_gif_whose_local_palettes_add_up_to_more_than_256_colours_is_true_colour(tmp_path):
    frames = np.repeat(noise(1, 16, 32, 3, highest=1) * 255, 2, axis=0)
    frames[:, :, :16] = noise(16, 16, 3, seed=1)
    frames[0, :, 16:] = frames[0, :, :16]
    frames[1, :, 16:] = noise(16, 16, 3, seed=2)
    path = save_all(tmp_path / "a.gif", frames)
    assert np.array_equal(loaded(path)[1], played(path)[1])


@pytest.mark.parametrize("blend", [0, 1])
@pytest.mark.parametrize("disposal", [0, 1, 2])
def test_apng_blending_and_disposal_are_as_ffmpeg_has_them(tmp_path, blend, disposal):
    frames = noise(4, 6, 7, 4)
    frames[..., 3] = np.array([0, 128, 200, 255], np.uint8)[frames[..., 3] % 4]
    path = save_all(tmp_path / "a.png", frames, blend=blend, disposal=disposal, duration=70)
    theirs = played(path, "rgba")
    assert np.abs(with_alpha(path) - (theirs * (theirs[..., 3:] > 0)).astype(int)).max() <= 4
    assert durations(path) == pytest.approx([0.07] * 4)


def test_a_hidden_default_image_is_not_a_frame(tmp_path):
    path = save_all(tmp_path / "a.png", map(filled, (RED, GREEN, BLUE)), default_image=True)
    assert [tuple(frame[0, 0]) for frame in loaded(path)] == [GREEN, BLUE]
    assert tuple(vq.load(path)[0, 0]) == GREEN


def test_a_second_view_is_not_a_frame(tmp_path):
    assert len(loaded(save_all(tmp_path / "a.mpo", map(filled, (RED, GREEN))))) == 1


@pytest.mark.parametrize("suffix", ["webp", "png"])
@pytest.mark.parametrize("orientation", range(1, 9))
def test_frames_are_turned_as_a_still_is(tmp_path, suffix, orientation):
    frames, exif = noise(2, 4, 6, 3), Image.Exif()
    exif[0x0112] = orientation
    options = {"exif": exif, "lossless": True}
    path = save_all(tmp_path / f"a.{suffix}", frames, duration=[30, 250], **options)
    still = write_picture(tmp_path / f"b.{suffix}", frames[1], **options)
    assert np.array_equal(loaded(path)[1], vq.load(still))
    assert durations(path) == pytest.approx([0.03, 0.25])


def test_lossless_video_comes_exactly_and_at_its_own_times(tmp_path):
    frames = sliding_patch(4)
    path = write_video(tmp_path / "a.mkv", frames, times=[0, 4, 20, 24])
    assert np.array_equal(loaded(path), frames)
    assert durations(path)[:3] == pytest.approx([0.04, 0.16, 0.04])


@pytest.mark.parametrize("degrees", [90, 180, -90])
@pytest.mark.parametrize("mirrored", [False, True])
def test_video_is_turned_upright(tmp_path, degrees, mirrored):
    frames = noise(2, 16, 32, 3)
    path = write_video(
        tmp_path / "a.mov",
        frames,
        "png",
        "rgb24",
        prepare=lambda stream: stream.set_display_rotation(degrees, hflip=mirrored),
    )
    turned = np.rot90(frames[0], degrees // 90)
    assert np.array_equal(vq.load(path), turned[:, ::-1] if mirrored else turned)


def test_anamorphic_video_gets_square_pixels(tmp_path):
    def prepare(stream):
        stream.codec_context.sample_aspect_ratio = Fraction(3, 2)

    path = write_video(tmp_path / "a.mp4", sliding_patch(2), "mpeg4", "yuv420p", prepare=prepare)
    assert vq.load(path).shape == (64, 144, 3)


def test_video_without_pyav_says_what_to_install(tmp_path, monkeypatch):
    path = write_video(tmp_path / "a.mkv", sliding_patch(2))
    monkeypatch.setitem(sys.modules, "av", None)
    with pytest.raises(vq.FileError, match=r"a\.mkv: .*`video`.*pip install"):
        loaded(path)


def clip_file(folder, suffix):
    path, frames = folder / f"clip.{suffix}", noise(12, 32, 32, 3)
    if suffix in ("flc", "gif"):
        vq.save_frames(vq.quantize_frames(timed(frames)), path)
    elif suffix in ("png", "webp"):
        save_all(path, frames)
    else:
        options = {"movflags": "faststart"} if suffix == "mp4" else None
        write_video(path, frames, "mpeg4", "yuv420p", options=options)
    return path


SUFFIXES = ["flc", "gif", "png", "webp", "mp4", "mkv", "avi"]


@pytest.mark.parametrize("suffix", SUFFIXES)
@pytest.mark.parametrize("share", [0.01, 0.4, 0.7, 0.85])
def test_a_cut_off_clip_is_an_error(tmp_path, suffix, share):
    path = clip_file(tmp_path, suffix)
    assert len(loaded(path)) == 12
    data = path.read_bytes()
    path.write_bytes(data[: int(share * len(data))])
    with pytest.raises(vq.FileError, match=f"clip.{suffix}"):
        loaded(path)


@pytest.mark.parametrize("suffix", SUFFIXES)
def test_damage_gives_frames_or_a_file_error(tmp_path, suffix):
    path, luck = clip_file(tmp_path, suffix), np.random.default_rng(0)
    whole, refusals = path.read_bytes(), 0
    for _ in range(25):
        data = np.frombuffer(whole, np.uint8).copy()
        data[luck.integers(20, len(data), size=60)] = luck.integers(256, size=60)
        path.write_bytes(data)
        try:
            assert loaded(path, size=(16, 16))
        except vq.FileError:
            refusals += 1
    assert refusals


def test_pictures_join_in_natural_order(tmp_path):
    for number in (10, 2, 1):
        write_picture(tmp_path / f"f{number}.png", filled((number, 0, 0)))
    for given in (tmp_path, sorted(tmp_path.iterdir())):
        assert [frame[0, 0, 0] for frame in loaded(given, fps=20)] == [1, 2, 10]
    assert durations(tmp_path, fps=20) == [0.05] * 3
    with pytest.raises(vq.UsageError, match="fps"):
        loaded(tmp_path)


@pytest.mark.parametrize(
    ("seconds", "fps", "taken"),
    [
        ([0.02] * 6, 25, [0, 2, 4]),
        ([0.1, 0.3, 0.1], 10, [0, 1, 1, 1, 2]),
        ([0.03, 0.04, 0.03] * 2, 30, [0, 1, 2, 3, 4, 5]),
        ([0.02] * 2, 1, [0]),
    ],
)
def test_fps_drops_and_repeats_frames(tmp_path, seconds, fps, taken):
    frames = scribbles(len(seconds), seed=3)
    vq.save_frames(zip(frames, seconds, strict=True), tmp_path / "a.gif")
    assert np.array_equal(rgb(loaded(tmp_path / "a.gif", fps=fps)), rgb(frames)[taken])


@pytest.mark.parametrize(
    ("suffix", "codec"),
    [("flv", "flv"), ("ts", "mpeg2video"), ("mpg", "mpeg2video"), ("y4m", "rawvideo")],
)
def test_a_cut_is_noticed_in_a_video_that_states_no_length(tmp_path, suffix, codec):
    path = write_video(tmp_path / f"clip.{suffix}", noise(12, 64, 64, 3), codec, "yuv420p")
    assert len(loaded(path)) == 12
    path.write_bytes(path.read_bytes()[: path.stat().st_size * 3 // 5])
    with pytest.raises(vq.FileError, match="cut off"):
        loaded(path)


def test_a_flic_may_lack_its_ring_frame_but_not_a_part_of_it(tmp_path):
    path = clip_file(tmp_path, "flc")
    data, ring = path.read_bytes(), 128
    for _ in range(12):
        ring += int.from_bytes(data[ring : ring + 4], "little")
    path.write_bytes(data[:ring])
    assert len(loaded(path)) == 12
    path.write_bytes(data[: ring + 40])
    with pytest.raises(vq.FileError, match="cut off"):
        loaded(path)


def test_theoras_empty_frames_lengthen_the_one_before(tmp_path):
    path = Path(__file__).with_name("repeats.ogv")  # red, and from 0.3 s on blue
    (red, seconds), (blue, _) = vq.load_frames(path)
    assert (red[0, 0].argmax(), blue[0, 0].argmax()) == (0, 2)
    assert seconds == pytest.approx(0.3)
    (tmp_path / "cut.ogv").write_bytes(path.read_bytes()[:-3])
    with pytest.raises(vq.FileError, match="cut off"):
        loaded(tmp_path / "cut.ogv")


def test_a_leap_of_days_in_the_time_stamps_is_no_pause(tmp_path):
    path = write_video(tmp_path / "a.mkv", sliding_patch(4), times=[0, 4, 10**8, 10**8 + 4])
    assert durations(path)[:3] == pytest.approx([0.04] * 3)


def test_wiping_a_solid_patch_of_a_transparent_gif_leaves_it_clear(tmp_path):
    def dot(x, flags):
        control = struct.pack("<3sBHBx", b"!\xf9\4", flags, 5, 0)
        return control + struct.pack("<c4Hx", b",", x, 0, 1, 1) + b"\2\2\x4c\1\0"

    screen = b"GIF89a" + struct.pack("<HHBBx", 3, 1, 0x80, 1) + bytes([0, 0, 0, 255, 0, 0])
    has_key, wipes = 1, 2 << 2
    (tmp_path / "a.gif").write_bytes(screen + dot(0, has_key) + dot(1, wipes) + dot(2, 0) + b";")
    alphas = with_alpha(tmp_path / "a.gif")[:, 0, :, 3] // 255
    assert alphas.tolist() == [[1, 0, 0], [1, 1, 0], [1, 0, 1]]
