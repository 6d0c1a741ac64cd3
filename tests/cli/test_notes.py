import struct
from pathlib import Path

import numpy as np
import pytest
from PIL import Image

import vgaquant as vq
from tests.formats.test_loading import png
from tests.helpers import ASSETS, filled, noise, write_picture


def test_a_plain_photograph_needs_no_note(command):
    assert command("convert", ASSETS / "lamp.png", "-o", "a.pcx").out.count("\n") == 1


def test_a_batch_says_each_thing_once_and_names_files(command):
    for number in range(30):
        write_picture(f"{number:02}.png", filled((255, 255, 0, 0 if number else 255)))
    note, summary = command("convert", "*.png", "-o", "out", "--size", "keep").out.splitlines()
    assert note.startswith("01.png, 02.png, ")
    assert " and 21 more: transparency is flattened" in note
    assert summary == "30 converted into out, 0 failed"


def test_frames_and_pages_are_counted(command):
    first, *others = (Image.fromarray(noise(9, 9, 3, seed=seed)) for seed in range(3))
    for name in ("a.gif", "b.tif"):
        first.save(name, save_all=True, append_images=others)
    said = command("convert", "a.gif", "b.tif", "-o", "out").out
    assert "a.gif (3 frames)" in said
    assert "b.tif (3 pages)" in said


def test_a_pngs_offsets_are_missed(command):
    Path("imp.png").write_bytes(png(1, 1, 8, 0, [b"\0"], grAb=struct.pack(">ii", 20, -3)))
    assert (
        "imp.png (grAb 20, -3): its offsets are dropped"
        in command("convert", "imp.png", "-o", "a.pcx").out
    )


@pytest.mark.parametrize("mode", ["P", "RGB"])
def test_rounding_to_6_bits_is_said_and_not_called_exact(command, mode):
    image = Image.fromarray(noise(4, 3)[noise(9, 9, highest=3)])
    (image.quantize(4) if mode == "P" else image).save("a.png")
    said = command("convert", "a.png", "-o", "a.pcx", "--size", "keep").out
    assert "rounded to the DAC's 6 bits" in said
    assert "exact" not in said
    assert "palette kept" not in said
    assert "rounded to 6 bits" in command("palette", "a.png", "-o", "a.pal").out


@pytest.mark.parametrize(
    ("values", "is_rounded"), [([0, *range(7, 256, 8)], False), ([0, 127, 255], True)]
)
def test_levels_widened_by_deluxe_paint_are_not_called_rounded(command, values, is_rounded):
    image = Image.fromarray(np.arange(len(values), dtype=np.uint8)[None])
    image.putpalette(np.repeat(values, 3).tolist())
    image.save("a.png")
    said = command("convert", "a.png", "-o", "a.pcx", "--size", "keep").out
    assert ("rounded" in said) == is_rounded


def test_a_resampled_picture_is_never_exact(command):
    write_picture("a.png", filled((255, 255, 255), 999, 999))
    assert "exact" not in command("convert", "a.png", "-o", "a.pcx").out


def test_soft_edges_are_missed_when_cut_out(command):
    write_picture("a.png", np.array([[(0, 0, 0, 0), (255, 0, 0, 200)]], np.uint8))
    said = command("convert", "a.png", "-o", "a.gif", "--transparent", 0, "--size", "keep").out
    assert "partly clear" in said
    assert "exact" not in said


@pytest.mark.parametrize(
    ("output", "size", "caution"),
    [
        ("a.h", "320x200", None),
        ("a.h", "320x240", "64 KiB"),
        ("a.inc", "256x256", "64 KiB"),
        (f"{'a' * 28}.h", "8x8", None),
        (f"{'a' * 29}.h", "8x8", "31 characters"),
    ],
)
def test_what_a_16_bit_compiler_cannot_take_is_said(command, output, size, caution):
    *notes, _ = command(
        "convert", ASSETS / "lamp.png", "-o", output, "--size", size
    ).out.splitlines()
    assert [caution in note for note in notes] == [True] * bool(caution)


def test_headers_with_the_same_names_are_pointed_out(command):
    for name in ("a-b.gif", "a_b.gif", "c.gif"):
        vq.save(vq.IndexedPicture([[0]], [(0, 0, 0)]), name)
    note, _ = command(
        "convert", "*.gif", "-o", ".", "--format", "h", "--size", "keep"
    ).out.splitlines()
    assert note.startswith("a-b.h, a_b.h: their C names do not differ")


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ("palette bare.raw -o a.gpl", "it has the BIOS's palette"),
        ("palette a.flc -o a.gpl", "a new one is built"),
        ("palette vga -o a.act --colors 16 --transparent 255", "lies past the last"),
        ("convert bare.raw -o a.pcx --palette a.flc", "only its first frame's palette"),
    ],
)
def test_what_is_guessed_or_dropped_in_taking_a_palette_is_said(command, arguments, words):
    Path("bare.raw").write_bytes(noise(200, 320).tobytes())
    frames = [(vq.IndexedPicture([[0]], [(red, 0, 0)]), 1) for red in (9, 63)]
    vq.save_frames(frames, "a.flc")
    assert words in command(*arguments.split()).out


@pytest.mark.parametrize(
    ("data", "words"),
    [(bytes(64000), "--raw-size 320x200"), (bytes(768), "a palette"), (b"1 2 3\n", "a palette")],
    ids=["screen", "raw palette", "list"],
)
def test_a_refusal_says_what_a_file_with_no_signature_seems_to_be(command, data, words):
    Path("data.bin").write_bytes(data)
    status, _, err = command("convert", "data.bin", "-o", "a.pcx")
    assert (status, words in err) == (1, True)
