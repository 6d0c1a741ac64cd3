"""What the PC lacks fails, and the user learns why a program is stuck."""

import re

import pytest

from tests.dos.programs import com, said_by
from vgaquant.dos import PC, UnsupportedServiceWarning


def calling(vector, ax):
    call = f"mov ax, {ax} | clc | int {vector}"
    return PC(com(f"{call} | {call} | setc bl | say ax, bx"))


def complaints(code, frames=70):
    pc = PC(com(code))
    with pytest.warns(UnsupportedServiceWarning):
        pc.run(frames)
    return pc.unsupported


@pytest.mark.parametrize(
    ("vector", "ax", "answer", "carry", "name"),
    [
        (0x21, 0x5E00, 0x0001, 1, "INT 21h AH=5Eh"),
        (0x21, 0x3200, 0x32FF, 1, "INT 21h AH=32h"),
        (0x21, 0x440D, 0x0001, 1, "INT 21h AX=440Dh"),
        (0x10, 0x005C, 0x005C, 0, "INT 10h AX=005Ch"),
        (0x13, 0x0201, 0x0101, 1, "INT 13h AH=02h"),
        (0x14, 0x0141, 0x8041, 0, "INT 14h AH=01h"),
        (0x15, 0x8900, 0x8600, 1, "INT 15h AH=89h"),
        (0x17, 0x0041, 0x0141, 0, "INT 17h AH=00h"),
        (0x33, 0x0033, 0x0033, 0, "INT 33h AX=0033h"),
        (0x67, 0x3000, 0x8400, 0, "INT 67h AH=30h"),
    ],
)
def test_what_is_absent_fails_and_is_reported_once(vector, ax, answer, carry, name):
    pc, line = calling(vector, ax), f"{name} is not supported (at 0192:0104)"
    with pytest.warns(UnsupportedServiceWarning, match=re.escape(line)) as warnings:
        assert said_by(pc) == [answer, carry]
    assert (pc.unsupported, len(warnings)) == ([line], 1)


@pytest.mark.parametrize(
    ("vector", "ax", "answer", "carry"),
    [
        (0x21, 0x716C, 0x7100, 1),
        (0x21, 0x4452, 0x0001, 1),
        (0x10, 0xEF00, 0xEF00, 0),
        (0x15, 0xBF02, 0x8602, 1),
        (0x16, 0x0400, 0x0400, 0),
        (0x33, 0x53C1, 0x53C1, 0),
        (0x2F, 0x1687, 0x1687, 0),
        (0x67, 0xDE00, 0x8400, 0),
    ],
)
def test_a_runtimes_probe_fails_without_a_word(vector, ax, answer, carry):
    pc = calling(vector, ax)
    assert (said_by(pc), pc.unsupported) == ([answer, carry], [])


@pytest.mark.parametrize(
    ("code", "line"),
    [
        ("mov bx, 4101h | video 4F02h | video 13h", "VESA mode 101h, and the card is a plain VGA"),
        ("video 4F00h | video 4F01h", "VESA modes, and the card is a plain VGA"),
        ("video 4F00h | mov ah, 0 | int 16h", "VESA modes, and the card is a plain VGA"),
        ("mov dx, 22Eh | again: in al, dx | test al, 80h | jnz again", "sound card at port 22Eh"),
        ("again: outb 226h, 1 | mov dl, 2Ah | in al, dx | jmp again", "sound card at port 22Ah"),
        ("mov dx, 388h | again: in al, dx | jmp again", "sound card at port 388h"),
    ],
)
def test_one_line_says_why_a_program_is_stuck(code, line):
    (complaint,) = complaints(code)
    assert line in complaint


@pytest.mark.parametrize(
    "code",
    [
        "video 4F00h | video 13h | video 4F00h",
        "mov dx, 22Eh | xor cx, cx | again: in al, dx | loop again",
        "mov cx, 60 | again: retrace | outb 388h, 0 | times 35 in al, dx | loop again",
    ],
)
def test_a_program_that_does_without_is_left_in_peace(code):
    pc = PC(com(code)).run(70)
    assert (pc.exit_code, pc.unsupported) == (0, [])


def test_a_program_without_its_extender_is_told_where_that_belongs(drive):
    stub = 'text dx, "C:\\cwsdpmi.exe" | dosx 3D00h | dosx 4C6Eh'
    assert complaints(stub) == [f"it needs its DOS extender: put CWSDPMI.EXE beside it, in {drive}"]
    (drive / "CWSDPMI.EXE").touch()
    assert PC("TEST.COM").run(5).unsupported == []


def test_reading_sectors_fails_and_leaves_the_flags_on_the_stack():
    pc = PC(com("mov al, 2 | int 25h | say_outcome | say sp"))
    with pytest.warns(UnsupportedServiceWarning, match="INT 25h"):
        assert said_by(pc) == [0x8002, 0xFFFC]
