import struct

import numpy as np
import pytest
from PIL import Image

import vgaquant as vq
from tests.animation.clips import durations, loaded, played, rgb, scribbles, timed
from tests.helpers import noise


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize(
    ("format", "size"),
    [
        ("fli", (320, 200)),
        *(("flc", size) for size in [(320, 200), (1, 1), (2, 3), (33, 7), (701, 5), (1300, 4)]),
        *(("gif", size) for size in [(320, 200), (1, 1), (33, 7)]),
    ],
)
def test_indices_and_palettes_come_back_and_ffmpeg_agrees(tmp_path, format, size, seed):
    frames, path = scribbles(6, size, seed), tmp_path / f"clip.{format}"
    vq.save_frames(timed(frames), path)
    for ours, theirs in zip(frames, loaded(path), strict=True):
        assert np.array_equal(ours.indices, theirs.indices)
        assert np.array_equal(ours.palette, theirs.palette)
    ring = frames[:1] * (format != "gif")
    assert np.array_equal(played(path), rgb(frames + ring))


def test_pillow_plays_our_gif(tmp_path):
    frames = scribbles(8)
    vq.save_frames(timed(frames), tmp_path / "a.gif")
    with Image.open(tmp_path / "a.gif") as image:
        assert image.info["loop"] == 0
        for number, frame in enumerate(frames):
            image.seek(number)
            assert np.array_equal(image.convert("RGB"), frame.to_rgb())


@pytest.mark.parametrize("format", ["flc", "fli", "gif"])
def test_a_frame_costs_only_what_changed_in_it(tmp_path, format):
    (first,) = scribbles(1, (320, 200))
    indices = first.indices.copy()
    indices[0, 0] ^= 1
    indices[199, 319] ^= 1
    lengths = []
    for frames in ([first], [first, first, vq.IndexedPicture(indices, first.palette), first]):
        vq.save_frames(timed(frames), path := tmp_path / f"a.{format}")
        lengths.append(path.stat().st_size)
    assert lengths[1] - lengths[0] < 1000


def test_flc_header_leads_to_its_frames(tmp_path):
    vq.save_frames(timed(scribbles(3, (320, 200))), tmp_path / "a.flc")
    data = (tmp_path / "a.flc").read_bytes()
    assert struct.unpack_from("<I6HI", data) == (len(data), 0xAF12, 3, 320, 200, 8, 3, 40)
    starts = [128]
    while starts[-1] < len(data):
        length, kind = struct.unpack_from("<IH", data, starts[-1])
        assert (kind, length % 2) == (0xF1FA, 0)
        starts.append(starts[-1] + length)
    assert (len(starts), starts[-1]) == (3 + 1 + 1, len(data))
    assert struct.unpack_from("<II", data, 80) == tuple(starts[:2])


def test_an_fli_frame_of_noise_fits_a_segment(tmp_path):
    vq.save(scribbles(1, (320, 200))[0], tmp_path / "a.fli")
    assert struct.unpack_from("<I", (tmp_path / "a.fli").read_bytes(), 128)[0] < 0x10000


def test_a_keyed_sprite_leaves_no_trail_in_a_gif(tmp_path):
    frames = []
    for left in (0, 3, 3, 8):
        indices = np.full((6, 12), 5, np.uint8)
        indices[1:4, left : left + 4] = noise(3, 4, highest=4)
        frames.append(vq.IndexedPicture(indices, noise(8, 3, highest=63), transparent=5))
    vq.save_frames(timed(frames), tmp_path / "a.gif")
    for ours, back, shown in zip(
        frames, loaded(tmp_path / "a.gif"), played(tmp_path / "a.gif", "rgba"), strict=True
    ):
        assert back.transparent == 5
        assert np.array_equal(back.indices, ours.indices)
        assert np.array_equal(shown[..., 3] > 0, ours.indices != 5)


@pytest.mark.parametrize(
    ("format", "given", "stored"),
    [
        ("gif", [0.1, 0.5, 0.02], [0.1, 0.5, 0.02]),
        ("gif", [1 / 30] * 3, [0.03, 0.04, 0.03]),
        ("gif", [0.005] * 2, [0.02] * 2),
        ("flc", [0.03, 0.04, 0.03], [0.033] * 3),
        ("flc", [0.1, 0.25, 0.1], [0.05] * 9),
        ("flc", [0.033, 0.067, 0.033], [0.033] * 4),
        ("fli", [0.04] * 2, [3 / 70] * 2),
    ],
)
def test_timing_is_as_near_as_the_format_allows(tmp_path, format, given, stored):
    path = tmp_path / f"a.{format}"
    vq.save_frames(zip(scribbles(len(given), (320, 200)), given, strict=True), path)
    assert durations(path) == pytest.approx(stored)


def test_frames_may_share_one_buffer(tmp_path):
    picture = vq.IndexedPicture(np.zeros((2, 2), np.uint8), vq.BIOS_PALETTE)

    def frames():
        for index in (1, 2, 3):
            picture.indices[:] = index
            yield picture, 0.1

    vq.save_frames(frames(), tmp_path / "a.flc")
    assert [frame.indices[0, 0] for frame in loaded(tmp_path / "a.flc")] == [1, 2, 3]


@pytest.mark.parametrize(
    ("name", "frames", "cause"),
    [
        ("a.flc", [], "at least one frame"),
        ("a.pcx", timed(scribbles(1)), "flc"),
        ("a.fli", timed(scribbles(1)), "always 320x200, not 40x12"),
        ("a.gif", timed(scribbles(1) + scribbles(1, (3, 3))), "one shape"),
        ("a.gif", timed([noise(2, 2, 3)]), "IndexedPicture"),
        ("a.gif", scribbles(1), "seconds"),
        ("a.flc", timed(scribbles(1), -1), "seconds"),
        ("a.flc", [(scribbles(1)[0], 0.01), (scribbles(1)[0], 700)], "at most 65535 frames"),
    ],
)
def test_what_cannot_be_written_is_refused_and_the_old_file_stays(tmp_path, name, frames, cause):
    (tmp_path / name).write_bytes(b"old")
    with pytest.raises(vq.VgaquantError, match=cause):
        vq.save_frames(frames, tmp_path / name)
    assert [path.read_bytes() for path in tmp_path.iterdir()] == [b"old"]
