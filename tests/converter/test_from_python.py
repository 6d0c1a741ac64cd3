"""`vq.convert` and its kin do what the commands do."""

import copy
import pickle
import shlex
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

import vgaquant as vq
from tests.animation.clips import durations, scribbles, sliding_patch, timed, write_video
from tests.helpers import asset, filled, noise, write_picture

ART = vq.IndexedPicture(noise(16, 24, highest=7), noise(8, 3, highest=63))


@pytest.fixture(autouse=True)
def files(command):
    write_picture("photo.png", asset("lamp", (96, 60)))
    write_picture("glass.png", np.dstack([asset("rings", (40, 40)), noise(40, 40)]))
    vq.save(ART, "art.pcx")
    vq.save_palette(ART.palette, "ui.gpl")
    vq.save_frames(timed(scribbles()), "clip.gif")


def contents(folder):
    return {path.name: path.read_bytes() for path in Path(folder).iterdir()}


@pytest.mark.parametrize(
    ("source", "name", "flags", "options"),
    [
        ("photo.png", "a.pcx", "", {}),
        ("photo.png", "a.pcx", "--strength .5 --colors 9", {"strength": ".5", "colors": "9"}),
        ("photo.png", "a.raw", "--mode 0dh --layout planes", {"mode": "0d", "layout": "planes"}),
        (
            "photo.png",
            "a.h",
            "--size 9x7 --pixel-aspect 1:2",
            {"size": (9, 7), "pixel_aspect": 0.5},
        ),
        (
            "photo.png",
            "a.h",
            "--size 9x7 --pixel-aspect 1:2",
            {"size": "9x7", "pixel_aspect": "1:2"},
        ),
        ("photo.png", "a.gif", "--reserve 0-3,9", {"reserve": [0, 1, 2, 3, 9]}),
        ("photo.png", "a.gif", "--reserve 0-3,9", {"reserve": "0-3,9"}),
        ("photo.png", "a.bmp", "--lock ui.gpl --lock ui.gpl@99", {"lock": ["ui.gpl", "ui.gpl@99"]}),
        ("photo.png", "a.bmp", "--lock ui.gpl@99", {"lock": (ART.palette, 99)}),
        ("photo.png", "a.tga", "--palette vga", {"palette": vq.BIOS_PALETTE}),
        ("glass.png", "a.png", "--size keep --transparent 7", {"size": "keep", "transparent": 7}),
        ("art.pcx", "a.lbm", "--cycle 1-3:5 --key 0", {"cycle": vq.Cycle(1, 3, 5), "key": 0}),
        ("art.pcx", "a.inc", "--cells 8x8 --no-palette", {"cells": (8, 8), "no_palette": True}),
        ("clip.gif", "a.flc", "--fps 70/3 --colors 9", {"fps": 70 / 3, "colors": 9}),
        ("clip.gif", "a.pcx", "--each-frame --size keep", {"each_frame": True, "size": "keep"}),
        ("clip.gif", "a.png", "--frame 2", {"frame": 2}),
    ],
)
def test_it_writes_the_commands_bytes(command, source, name, flags, options):
    Path("one").mkdir()
    Path("two").mkdir()
    said = command("convert", source, "-o", f"one/{name}", *shlex.split(flags)).out
    result = vq.convert(source, Path("two", name), **options)
    assert contents("one") == contents("two")
    assert sorted(result.paths) == sorted(Path("two").iterdir())
    assert said.splitlines()[-1] == str(result).replace("two", "one")
    assert said.count("\n") == 1 + len(result.notes)


def test_the_picture_is_as_written():
    result = vq.convert("glass.png", "a.gif", size="keep", transparent=255)
    written = vq.load_indexed("a.gif")
    assert np.array_equal(result.picture.indices, written.indices)
    assert np.array_equal(result.picture.to_rgba(), written.to_rgba())


@pytest.mark.parametrize(
    "options",
    [{}, {"format": "flc"}, {"each_frame": True}, {"format": "h", "cells": "1x1", "map": "a.map"}],
    ids=str,
)
def test_with_no_output_nothing_is_written_or_printed(capfd, options):
    before = contents(".")
    result = vq.convert("clip.gif", size="keep", **options)
    assert (contents("."), result.paths, capfd.readouterr()) == (before, [], ("", ""))
    assert (result.frames > 1) == (options.get("format") == "flc" or "each_frame" in options)


def test_a_note_is_a_kind_and_facts_and_names_no_flag():
    notes = vq.convert("clip.gif", "a.pcx", palette="art.pcx").notes
    assert (notes[0].kind, notes[0].facts) == ("first-frame-only", {"frames": len(scribbles())})
    notes += vq.convert("glass.png", "a.h", format="planar", key="ff00ff").notes
    assert {"soft-edges-cut", "binary-in-source"} <= {note.kind for note in notes}
    assert all(note.kind and "--" not in str(note) for note in notes)


def test_a_note_about_a_palette_file_names_it():
    vq.save_palette(ART.palette, "ui.pal")
    (note,) = vq.convert("photo.png", palette="ui.pal").notes
    assert (note.path, str(note)[:21]) == (Path("ui.pal"), "ui.pal: read as 6-bit")


def test_several_go_on_one_palette(command):
    names = ["photo.png", "art.pcx"]
    command("convert", *names, "-o", "one", "--shared-palette", "--size", "auto")
    photo, art = vq.convert_all(names, "two", shared_palette=True, size="auto")
    assert contents("one") == contents("two")
    assert np.array_equal(photo.picture.palette, art.picture.palette)

    command("palette", *names, "-o", "a.pal")
    palette, _ = vq.convert_palette(names, "b.pal")
    assert Path("a.pal").read_bytes() == Path("b.pal").read_bytes() == palette.dac6.tobytes()


def test_pictures_are_joined_at_a_rate_and_else_need_convert_all():
    result = vq.convert(["photo.png", "glass.png"], "a.flc", fps=5)
    assert (result.frames, result.seconds) == (2, pytest.approx(0.4))
    with pytest.raises(vq.UsageError, match="convert_all"):
        vq.convert(["photo.png", "glass.png"], "out")


@pytest.mark.parametrize(
    "options",
    [
        *({"size": "big"}, {"size": (0, 1)}, {"mode": 19}, {"mode": "03h"}, {"colors": 0}),
        *({"reserve": [256]}, {"lock": "ui.gpl@256"}, {"lock": "ui.gpl@250"}, {"layout": "x"}),
        *({"fps": "fast"}, {"fit": "x"}, {"method": "x"}, {"format": "jpg"}, {"map": "a.map"}),
        *({"palette": "vga", "lock": "vga"}, {"cycle": "3-1:1"}, {"palette": 5}, {"bogus": 1}),
    ],
    ids=str,
)
def test_a_bad_option_is_refused(options):
    with pytest.raises(vq.UsageError) as refusal:
        vq.convert("photo.png", "a.raw", **options)
    assert not Path("a.raw").exists()
    assert "--" not in str(refusal.value)


def test_a_conflict_is_told_in_the_words_of_the_caller(command):
    with pytest.raises(vq.UsageError, match=r"^`lock_only` needs `lock`$"):
        vq.convert("photo.png", lock_only="0-3")
    complaint = command("convert", "photo.png", "-o", "a.pcx", "--lock-only", "0-3").err
    assert complaint == "vgaquant: --lock-only needs --lock\n"
    assert "{fps}.gif;" in command("convert", "photo.png", "glass.png", "-o", "{fps}.gif").err


def test_a_bad_file_raises_its_error():
    with pytest.raises(vq.FileError, match=r"missing\.png"):
        vq.convert_all(["photo.png", "missing.png"], shared_palette=True)


@pytest.mark.parametrize("function", ["convert", "convert_all", "convert_palette", "load_frames"])
def test_an_unknown_option_names_the_function_that_was_called(function):
    with pytest.raises(TypeError, match=rf"^{function}\(\) .* 'bogus'"):
        getattr(vq, function)("photo.png", bogus=1)


@pytest.mark.parametrize("name", ["convert", "palette"])
def test_quiet_prints_only_errors(command, name):
    assert command(name, "glass.png", "-o", "a.png", "--quiet") == (0, "", "")
    status, out, err = command(name, "missing.png", "-o", "b.png", "--quiet")
    assert (status, out, err.count("\n")) == (1, "", 1)


BRIGHT = 128 + noise(20, 20, 3, highest=127)


@pytest.mark.parametrize(
    "passed",
    [
        lambda p: p,
        np.ndarray.copy,
        copy.deepcopy,
        vq.Palette,
        lambda p: pickle.loads(pickle.dumps(p)),
    ],
)
@pytest.mark.parametrize("layout", [{"transparent": 255}, {"reserve": range(16)}], ids=str)
def test_no_pixel_gets_an_entry_that_only_pads_a_palette(passed, layout):
    own = vq.quantize(BRIGHT, 16, **layout).palette
    for palette in (vq.build_palette([BRIGHT], 16, **layout), own):
        assert vq.quantize(filled((0, 0, 0)), palette=passed(palette)).to_rgb().min() > 100


def test_a_padded_palette_is_still_an_array_that_can_be_filled_in():
    palette = vq.build_palette([BRIGHT], 16, transparent=255)
    assert (type(palette.max()), type(palette + 1)) == (np.uint8, np.ndarray)
    palette[200] = (0, 0, 1)
    assert vq.quantize(filled((0, 0, 0)), palette=palette).indices.min() == 200


def test_padding_is_free_when_the_palette_is_locked():
    locked = vq.build_palette([BRIGHT], 16, transparent=255)
    picture = vq.quantize(asset("lamp"), locked=locked)
    assert np.array_equal(picture.palette[:15], locked[:15])
    assert len(np.unique(picture.indices)) > 240


def test_cycles_stay_while_the_indices_do():
    art = replace(ART, cycles=[vq.Cycle(1, 3, 10)])
    assert vq.quantize(art, palette=art.palette).cycles == art.cycles
    assert next(vq.quantize_frames([(art, 1)], palette=art.palette))[0].cycles == art.cycles
    assert vq.quantize(art, colors=2).cycles == ()


@pytest.mark.parametrize(("own", "asked"), [(6, 8), (8, 6)])
def test_indexed_frames_get_the_depth_that_is_asked_for(own, asked):
    ((picture, _),) = vq.quantize_frames([(ART.at_depth(own), 1)], dac_bits=asked)
    assert picture.dac_bits == asked
    assert np.array_equal(picture.indices, ART.indices)
    assert np.array_equal(picture.to_rgb(), ART.to_rgb())


def test_a_result_has_the_length_of_the_file_that_was_written():
    write_video("fast.mkv", sliding_patch(7))
    result = vq.convert("fast.mkv", "a.gif", fps=70, size=(32, 20))
    assert result.seconds == pytest.approx(sum(durations("a.gif")))
    assert result.seconds > 0.3
