import subprocess

import pytest

from tests.helpers import ROOT, count_colors, needs

PROGRAM = ROOT / "assets" / "lake.com"


@pytest.fixture
def pc(strict_vga):
    from vgaquant.dos import PC

    return PC(PROGRAM, vga=strict_vga).run(frames=70)


@needs("nasm")
def test_the_binary_is_its_source_assembled(tmp_path):
    built = tmp_path / "lake.com"
    subprocess.run(["nasm", "-Werror", PROGRAM.with_suffix(".asm"), "-o", built], check=True)
    assert built.read_bytes() == PROGRAM.read_bytes()


def test_after_a_second_one_entry_shows_many_colours(pc):
    frame, indices = pc.vga.last_frame(scan_lines=True), pc.vga.last_indices(scan_lines=True)
    assert frame.max() > 240
    assert count_colors(frame) > 150
    assert len(set(map(bytes, frame[indices == 127]))) > 20


def test_the_water_and_the_title_move_in_every_frame(pc):
    frames = [pc.run(frames=1).vga.last_frame() for _ in range(10)]
    for part in (slice(17, 39), slice(128, 200)):
        assert len({frame[part].tobytes() for frame in frames}) == 10


def test_only_escape_quits_and_leaves_text_mode(pc):
    pc.press("space")
    assert pc.run(frames=5).exit_code is None
    pc.press("escape")
    assert pc.run(frames=5).exit_code == 0
    assert pc.vga.frame().shape == (400, 720, 3)
