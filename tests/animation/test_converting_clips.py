import struct
import tracemalloc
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
from tests.helpers import VGAQUANT, environment, filled, noise, output_of, write_picture


@pytest.fixture
def art(command):
    frames = scribbles(4, (320, 200), seed=1)
    vq.save_frames(timed(frames, 0.05), "art.flc")
    return frames


@pytest.fixture
def folder(command):
    Path("frames").mkdir()
    for number, frame in enumerate(sliding_patch(11), 1):
        write_picture(f"frames/f{number}.png", frame)


def test_flc_fli_and_gif_show_the_same_pixels(command):
    write_video("clip.mkv", sliding_patch())
    shown = []
    for name in ("a.flc", "a.fli", "a.gif"):
        status, out, _ = command("convert", "clip.mkv", "-o", name)
        assert status == 0
        assert f"{name}: 320x200, 6 frames, {sum(durations(name)):.2f} s" in out
        assert ("25 to 23.33 a second" in out) == (name == "a.fli")
        shown.append(played(name)[:6])
    assert np.array_equal(shown[0], shown[1])
    assert np.array_equal(shown[0], shown[2])


def test_an_indexed_animation_keeps_its_indices_through_every_format(command, art):
    for source, output in [("art.flc", "a.gif"), ("a.gif", "a.fli"), ("a.fli", "a.flc")]:
        assert "indices and palette kept" in command("convert", source, "-o", output).out
    for ours, back in zip(art, loaded("a.flc"), strict=True):
        assert np.array_equal(ours.indices, back.indices)
        assert np.array_equal(ours.palette, back.palette)


@pytest.mark.parametrize("inputs", [["frames"], ["frames/f*.png"], None])
def test_fps_joins_pictures_in_natural_order(command, folder, inputs):
    inputs = inputs or sorted(Path("frames").iterdir())
    assert command("convert", *inputs, "-o", "a.gif", "--fps", 25, "--size", "keep").status == 0
    assert durations("a.gif") == [0.04] * 11
    for original, shown in zip(sliding_patch(11), played("a.gif"), strict=True):
        assert vq.psnr(original, shown) > 32


def test_pictures_without_fps_are_told_of_it(command, folder):
    status, _, err = command("convert", "frames", "-o", "a.flc")
    assert (status, "--fps" in err) == (2, True)


def test_a_folder_of_frames_names_its_animation_and_clips_stay_apart(command, folder, art):
    command("convert", "frames", "-o", "out", "--format", "flc", "--fps", 10)
    command("convert", "out/frames.flc", "art.flc", "-o", "two", "--format", "gif", "--fps", 10)
    assert [len(loaded(f"two/{name}.gif")) for name in ("frames", "art")] == [11, 2]


def test_a_bad_or_missing_frame_stops_the_whole_animation(command, folder):
    Path("a.gif").write_bytes(b"old")
    assert command("convert", "frames", "gone.png", "-o", "a.gif", "--fps", 5).status == 1
    Path("frames/f7.png").write_bytes(b"junk")
    status, _, err = command("convert", "frames", "-o", "a.gif", "--fps", 5)
    assert (status, err.count("\n"), "f7.png" in err) == (1, 1, True)
    assert Path("a.gif").read_bytes() == b"old"


def test_pictures_of_different_sizes_are_each_fitted(command, folder):
    write_picture("frames/f12.png", filled((255, 0, 0), 10, 10))
    assert command("convert", "frames", "-o", "a.flc", "--fps", 5).status == 0
    assert loaded("a.flc")[-1].to_rgb()[100, [0, 160]].tolist() == [[0, 0, 0], [255, 0, 0]]
    status, _, err = command("convert", "frames", "-o", "a.flc", "--fps", 5, "--size", "keep")
    assert (status, "f12.png: it is 10x10" in err) == (1, True)


def test_a_still_format_takes_one_frame_and_gives_the_count(command, art):
    assert "4 frames" in command("convert", "art.flc", "-o", "a.pcx").out
    assert np.array_equal(vq.load_indexed("a.pcx").indices, art[0].indices)
    for name in ("b.pcx", "b.gif", "b.flc"):
        assert "4 frames" in command("convert", "art.flc", "-o", name, "--frame", 4).out
        assert np.array_equal(rgb(loaded(name)), rgb(art[3:]))
    status, _, err = command("convert", "art.flc", "-o", "c.pcx", "--frame", 5)
    assert (status, err) == (1, "vgaquant: art.flc: there is no frame 5; it has 4 frames\n")


@pytest.mark.parametrize("output", ["out", "out/clip.pcx"])
def test_each_frame_writes_numbered_stills_on_one_palette(command, output):
    Path("out").mkdir()
    frames = sliding_patch(3)
    frames[2] = frames[2, ..., ::-1]
    write_video("clip.mkv", frames)
    assert command("convert", "clip.mkv", "-o", output, "--each-frame", "--size=keep").status == 0
    paths = sorted(Path("out").iterdir())
    assert [path.name for path in paths] == ["clip001.pcx", "clip002.pcx", "clip003.pcx"]
    stills = [vq.load_indexed(path) for path in paths]
    for original, still in zip(frames, stills, strict=True):
        assert np.array_equal(still.palette, stills[0].palette)
        assert vq.psnr(original, still.to_rgb()) > 30


def test_each_frame_keeps_art_that_has_one_palette(command):
    frames = [vq.IndexedPicture(noise(5, 8, seed=seed), vq.BIOS_PALETTE) for seed in range(2)]
    vq.save_frames(timed(frames), "a.flc")
    command("convert", "a.flc", "-o", "a.raw", "--each-frame", "--size", "keep")
    assert Path("a002.raw").read_bytes() == frames[1].indices.tobytes()
    assert Path("a002.pal").read_bytes() == vq.BIOS_PALETTE.tobytes()


def test_each_frame_overwrites_no_input(command, folder):
    Path("frames/f1.png").rename("frames/f001.png")
    status, _, err = command("convert", "frames", "--fps=5", "--each-frame", "-o", "frames/f.png")
    assert (status, "refusing to overwrite" in err) == (2, True)


def test_shared_palette_and_the_palette_command_look_at_all_frames(command):
    colors = [(255, 0, 0), (0, 255, 0), (0, 0, 255)]
    write_video("clip.mkv", [filled(color, 200, 320) for color in colors])
    command("convert", "clip.mkv", "-o", "a.flc", "--shared-palette")
    command("palette", "clip.mkv", "-o", "a.gpl")
    frames = loaded("a.flc")
    assert all(np.array_equal(frame.palette, frames[0].palette) for frame in frames)
    assert [tuple(frame.to_rgb()[0, 0]) for frame in frames] == colors
    assert set(colors) <= set(map(tuple, vq.load_palette("a.gpl").rgb8.tolist()))


def test_keys_colours_and_reserved_entries_apply_to_every_frame(command):
    frames = sliding_patch(3)
    for number, frame in enumerate(frames[1:], 1):
        frame[40:, : 20 * number] = (255, 0, 255)
    write_video("clip.mkv", frames)
    options = ["--key=ff00ff", "--transparent=3", "--colors=12", "--reserve=0-1", "--size=keep"]
    status, out, _ = command("convert", "clip.mkv", "-o", "a.gif", *options)
    assert (status, "no pixel" in out) == (0, False)
    for original, frame in zip(frames, loaded("a.gif"), strict=True):
        assert np.array_equal(frame.indices == 3, (original == (255, 0, 255)).all(axis=2))
        assert set(np.unique(frame.indices)) <= set(range(2, 14))


@pytest.mark.parametrize("output", ["a.flc", "a.gif", "a.pcx --each-frame"])
def test_a_cut_off_clip_gets_one_line_and_changes_nothing(command, art, output):
    Path("art.flc").write_bytes(Path("art.flc").read_bytes()[:66_000])
    Path(output[:5]).write_bytes(b"old")
    status, _, err = command("convert", "art.flc", "-o", *output.split())
    assert (status, err.count("\n"), "art.flc: the file is cut off" in err) == (1, 1, True)
    assert Path(output[:5]).read_bytes() == b"old"
    assert len(list(Path().iterdir())) == 2


def test_too_many_frames_are_refused_by_their_count(command, art):
    data = bytearray(Path("art.flc").read_bytes())
    struct.pack_into("<H", data, 6, 4001)
    Path("art.flc").write_bytes(data)
    status, _, err = command("convert", "art.flc", "-o", "a.fli")
    assert (status, "a.fli: this format holds at most 4000 frames" in err) == (1, True)


def test_a_clip_goes_through_pipes(command, art):
    arguments = ["convert", "-", "-o", "-", "--format", "flc"]
    data = Path("art.flc").read_bytes()
    assert output_of(*VGAQUANT, *arguments, input=data, env=environment()) == data


@pytest.mark.parametrize("output", ["a.flc", "a.gif"])
def test_ten_times_the_length_takes_no_more_memory(command, output):
    peaks = []
    for count in (6, 20, 200):
        write_video("clip.mkv", noise(count, 64, 96, 3))
        tracemalloc.start()
        assert command("convert", "clip.mkv", "-o", output, "--size", "keep").status == 0
        peaks.append(tracemalloc.get_traced_memory()[1])
        tracemalloc.stop()
    assert peaks[2] - peaks[1] < 600_000  # the extra frames are 3.3 MB, and 1.1 MB as indices


@pytest.mark.parametrize("option", ["--fps=0", "--fps=nan", "--fps=1/0", "--frame=0"])
def test_a_wrong_rate_or_frame_is_a_usage_error(command, art, option):
    assert command("convert", "art.flc", "-o", "a.gif", option).status == 2


def test_margins_are_clear_in_every_frame_if_any_has_clear_pixels(command):
    for number, alpha in enumerate((255, 0, 255)):
        pixels = np.full((8, 8, 4), 255, np.uint8)
        pixels[:4, :, 3] = alpha
        write_picture(f"f{number}.png", pixels)
    command("convert", "f?.png", "-o", "a.gif", "--fps", 10, "--transparent", 7, "--size", "40x8")
    assert [frame.indices[0, 0] for frame in loaded("a.gif")] == [7, 7, 7]


def test_numbered_stills_keep_a_clips_own_key_when_they_need_a_new_palette(command):
    frames = [vq.IndexedPicture([[0, 1]], [(9, 9, 9), (n, 63, 0)], transparent=0) for n in (0, 63)]
    vq.save_frames(timed(frames), "in.gif")
    command("convert", "in.gif", "-o", "a.png", "--each-frame", "--size", "keep")
    for name, red in (("a001.png", 0), ("a002.png", 255)):
        clear, solid = vq.load(name, alpha=True)[0].tolist()
        assert (clear[3], solid) == (0, [red, 255, 0, 255])


def test_a_batch_of_clips_at_a_rate_goes_on_past_a_bad_first_file(command, art):
    Path("0.gif").write_bytes(b"GIF89a")
    status, _, err = command("convert", "0.gif", "art.flc", "-o", "out", "--fps", 5)
    assert (status, err.count("\n"), Path("out/art.pcx").exists()) == (1, 1, True)


@pytest.mark.parametrize(
    "arguments", ["convert a.gif -o b.gif --shared-palette", "palette a.gif -o b.pal --reserve 0"]
)
def test_a_cut_off_clip_gets_one_line_while_colours_are_counted(command, arguments):
    vq.save_frames(timed(scribbles()), "a.gif")
    Path("a.gif").write_bytes(Path("a.gif").read_bytes()[:-10])
    status, _, err = command(*arguments.split())
    assert (status, err.count("\n"), len(list(Path().iterdir()))) == (1, 1, 1)


def test_a_video_that_is_cut_after_one_frame_does_not_pass_for_a_still(command):
    path = write_video(Path("clip.mkv"), noise(4, 64, 64, 3))
    path.write_bytes(path.read_bytes()[: path.stat().st_size * 2 // 5])
    status, _, err = command("convert", path, "-o", "a.flc")
    assert (status, "cut off" in err, Path("a.flc").exists()) == (1, True, False)


@pytest.mark.parametrize("name", ["in.gif", "in.png", "in.webp"])
@pytest.mark.parametrize("plays", [0, 1, 3])
def test_the_count_of_plays_is_carried_over(command, name, plays):
    first, *others = map(Image.fromarray, sliding_patch(2))
    repeats = {0: 0, 1: None, 3: 2}[plays]  # as a GIF counts
    loop = repeats if name == "in.gif" else plays
    first.save(name, save_all=True, append_images=others, duration=50, loop=loop)
    command("convert", name, "-o", "a.gif")
    with Image.open("a.gif") as written:
        assert written.info.get("loop") == repeats
    assert ("plays" in command("convert", name, "-o", "a.flc").out) == bool(plays)


def test_frames_from_python_keep_their_indices_under_a_key_and_a_reserve(art):
    color = tuple(art[0].palette_rgb8[200].tolist())
    frames = vq.load_frames("art.flc", key=color, alpha=True)
    picture, _ = next(vq.quantize_frames(frames, reserve=iter([200])))
    assert picture.transparent == 200
    assert np.array_equal(picture.indices, art[0].indices)


def test_frames_from_python_are_flattened_over_a_background(command):
    frame = vq.IndexedPicture([[0, 1]], [(9, 9, 9), (63, 0, 0)], transparent=0)
    vq.save_frames(timed([frame, frame]), "a.gif")
    assert rgb(loaded("a.gif", background="ffffff"))[:, 0, 0].tolist() == [[255] * 3] * 2
