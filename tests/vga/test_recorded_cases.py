"""Port and memory sequences whose answers were recorded from QEMU and DOSBox."""

import json
from pathlib import Path

import numpy as np
import pytest
from PIL import Image

import vgaquant as vq

DATA = Path(__file__).parents[1] / "data"
CASES = sorted((DATA / "vga-cases").glob("*.json"))


def replay(vga, step):
    match step:
        case ["outb" | "outw" as call, port, value]:
            getattr(vga, call)(port, value)
        case ["outsb", port, data]:
            vga.outsb(port, bytes.fromhex(data))
        case ["inb", port, want, *mask]:
            assert vga.inb(port) & (mask[0] if mask else 0xFF) == want, step
        case ["write", address, data]:
            vga.write(address, bytes.fromhex(data))
        case ["fill", address, count, value]:
            vga.write(address, bytes([value]) * count)
        case ["read", address, data]:
            assert vga.read(address, len(data) // 2).hex() == data.lower()
        case ["frame", name]:
            with Image.open(DATA / "vga-cases" / name) as image:
                want = vq.to_rgb8(image.convert("RGB"))
            np.testing.assert_array_equal(vga.frame(), want)
            vga.wait_retrace()
            vga.wait_retrace()
            np.testing.assert_array_equal(vga.last_frame(), want)
        case _:
            pytest.fail(f"unknown step {step}")


@pytest.mark.parametrize("case", CASES, ids=lambda path: path.stem)
def test_card_gives_the_recorded_answers(case):
    vga = vq.VGA()
    for step in json.loads(case.read_text())["steps"]:
        replay(vga, step)


def test_no_case_is_missing():
    assert len(CASES) == 62


def test_new_card_holds_the_recorded_bios_palette():
    recorded = json.loads((DATA / "default-palette.json").read_text())
    assert vq.driver.read_palette(vq.VGA()).tolist() == recorded
