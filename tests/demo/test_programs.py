"""DOS programs, from the command line and in the window."""

from pathlib import Path

import numpy as np
import pygame
import pytest
from PIL import Image

import vgaquant as vq
from tests.demo.desk import HELD
from tests.helpers import count_colors, needs, output_of, read_picture
from vgaquant.demo.program import Program
from vgaquant.vga.events import accesses_of

pytestmark = needs("nasm")

MODE_13H = "mov ax, 13h\nint 10h\npush 0A000h\npop es\n"
RETRACE = "mov dx, 3DAh\n.a: in al, dx\ntest al, 8\njnz .a\n.b: in al, dx\ntest al, 8\njz .b\n"
ECHO = """
    movzx bx, byte [80h]
    mov byte [81h + bx], '$'
    mov dx, 81h
    mov ah, 9
    int 21h
    mov ax, 4C00h + CODE
    int 21h
"""
# Each byte from the keyboard becomes the next pixel.
KEY_LOG = f"""
    {MODE_13H}
    xor di, di
    mov ax, 2509h
    mov dx, key
    int 21h
idle: hlt
    jmp idle
key: in al, 60h
    stosb
    mov al, 20h
    out 20h, al
    iret
"""
# One more white pixel on each frame.
COUNTER = f"{MODE_13H}xor di, di\nnext:\n{RETRACE}mov al, 15\nstosb\njmp next"
# After a key it asks for the mouse, and keeps the motion so far and the buttons in three words.
MOUSE_LOG = f"""
    {MODE_13H}
    xor ax, ax
    int 16h
    xor ax, ax
    int 33h
next:
    {RETRACE}
    mov ax, 0Bh
    int 33h
    add [es:0], cx
    add [es:2], dx
    mov ax, 3
    int 33h
    mov [es:4], bx
    jmp next
"""
EIGHT_BITS = "mov dx, 3C8h\nmov al, 1\nout dx, al\ninc dx\nmov al, 255\nout dx, al\nret"


def assembled(source, name="TEST.COM"):
    Path("test.asm").write_text(f"org 100h\n{source}\n")
    output_of("nasm", "test.asm", "-o", name)
    return Path(name)


def mouse_log(desk):
    return np.frombuffer(desk.playlist.capture.picture.indices[0, :6].tobytes(), "<i2").tolist()


def pixels_set(desk):
    return desk.playlist.capture.picture.indices.tobytes().rstrip(b"\0")


def test_arguments_go_in_and_the_output_and_exit_code_come_out(command):
    program = assembled(f"CODE equ 0\n{ECHO}")
    assert command("run", program, "--headless", "--", "one", "--two") == (0, " one --two", "")
    program = assembled(f"CODE equ 7\n{ECHO}")
    complaint = "vgaquant: TEST.COM: ended with exit code 7\n"
    assert command("run", "--headless", program) == (7, "", complaint)


def test_what_a_program_printed_is_on_the_last_screen(command):
    command("run", assembled(f"CODE equ 0\n{ECHO}"), "--dump", "a.png", "--", "Goodbye")
    screen = read_picture("a.png")
    assert screen.shape == (400, 720, 3)
    assert screen[:16, 9:72].any()
    assert not screen[16:].any()


def test_strict_names_the_instruction_and_fails(command):
    program = assembled(EIGHT_BITS)
    assert command("run", program, "--headless") == (0, "", "")
    status, _, err = command("run", program, "--strict", "--dump", "a.png")
    assert read_picture("a.png").shape == (400, 720, 3)
    assert (status, err.count("\n"), "255" in err, ":0109" in err) == (1, 1, True, True)


def test_a_strict_stop_keeps_the_write_that_caused_it_for_the_inspector(open_desk):
    desk = open_desk(program=Program(assembled(EIGHT_BITS), strict=True))
    desk.press(*"iii")
    last = accesses_of(desk.playlist.capture.writes.events)[-1]
    assert (last.register, last.value) == ("DAC entry 1, red", 255)
    assert desk.window.is_open


def test_a_frame_that_ends_inside_a_triplet_is_no_misuse(command):
    program = assembled("mov dx, 3C8h\nxor al, al\nout dx, al\ninc dx\nout dx, al\njmp $")
    assert command("run", program, "--strict", "--frames", "3") == (0, "", "")


@pytest.mark.parametrize(
    ("source", "options", "status", "words"),
    [
        ("jmp $", [], 0, "still running"),
        ("mov ah, 0EEh\nint 21h\nret", [], 0, "INT 21h"),
        (f"first:\n{RETRACE}second:\n{RETRACE}ud2", [], 1, "invalid instruction"),
        ("db 'MZ'", [], 1, "TEST.COM"),
        ("ret", ["--mips", "0"], 2, "--mips"),
        ("ret", ["--dump-indexed", "TEST.COM"], 2, "overwrite"),
        ("ret", ["--", "x" * 200], 2, "args"),
    ],
    ids=["endless", "unsupported", "invalid", "header", "mips", "overwrite", "long"],
)
def test_whatever_goes_wrong_is_one_line(command, source, options, status, words):
    outcome = command("run", assembled(source), "--headless", *options)
    assert (outcome.status, outcome.err.count("\n"), words in outcome.err) == (status, 1, True)


def test_a_program_that_cannot_start_leaves_no_files(command):
    assert command("run", assembled("db 'MZ'"), "--dump", "a.png", "--record", "a.gif").status == 1
    assert not list(Path().glob("a.*"))


def test_a_missing_program_is_one_line(command):
    status, _, err = command("run", "NONE.COM")
    assert (status, err.lower()) == (1, "vgaquant: none.com: no such file or directory\n")


def test_our_viewer_shows_its_picture_and_a_recording_keeps_the_cards_time(command):
    picture = vq.quantize(np.random.default_rng(0).integers(0, 256, (200, 320, 3), np.uint8))
    vq.save(picture, "SHOW.COM")
    options = ["--frames", "35", "--dump-indexed", "a.pcx", "--window", "480x360"]
    assert command("run", "SHOW.COM", *options, "--record", "a.gif") == (0, "", "")
    assert np.array_equal(vq.load_indexed("a.pcx").indices, picture.indices)
    with Image.open("a.gif") as film:
        delays = [film.seek(number) or film.info["duration"] for number in range(film.n_frames)]
    assert sum(delays) == pytest.approx(500, abs=15)


@pytest.mark.parametrize("arguments", [["run"], ["demo", "--scene", "dos"]], ids=str)
def test_the_bundled_program_runs_when_none_is_named(command, arguments):
    assert command(*arguments, "--frames", "140", "--dump", "a.png") == (0, "", "")
    assert count_colors(read_picture("a.png")) > 50


def test_a_dropped_program_gets_make_and_break_codes_by_the_place_of_the_key(desk):
    desk.send(pygame.DROPFILE, file=str(assembled(KEY_LOG, "keys.com")))
    desk.tick(3)
    azerty_a = {"key": pygame.K_a, "scancode": pygame.KSCAN_Q, "mod": 0}
    desk.send(pygame.KEYDOWN, **azerty_a)
    desk.press("up", "escape")
    desk.send(pygame.KEYUP, **azerty_a)
    desk.key(pygame.KEYUP, "up")
    desk.press("tab", mod=pygame.KMOD_LALT)
    desk.press("c", mod=HELD)
    desk.key(pygame.KEYUP, "c")
    desk.tick(5)
    assert pixels_set(desk).hex(" ") == "10 e0 48 01 90 e0 c8"
    assert desk.window.is_open
    assert desk.window.state.crt


def test_a_held_key_repeats(open_desk):
    desk = open_desk(program=Program(assembled(KEY_LOG)))
    desk.tick(3)
    desk.press("a")
    desk.tick(30)
    assert pixels_set(desk) == b"\x1e"
    desk.tick(75)
    assert len(pixels_set(desk)) == pytest.approx(32, abs=2)


def test_a_program_can_be_paused_and_stepped_behind_the_modifier(open_desk):
    desk = open_desk(program=Program(assembled(COUNTER)))
    desk.press("p", "n", "q")
    desk.press("p", mod=HELD)
    before = len(pixels_set(desk))
    desk.tick(9)
    desk.press("n", mod=HELD)
    desk.tick(9)
    assert len(pixels_set(desk)) == before + 1


def test_a_program_is_stepped_by_scan_line_and_by_write_and_then_runs_as_it_would_have(open_desk):
    source = f"{MODE_13H}next:\n{RETRACE}mov dx, 3C4h\nmov ax, 0F02h\nout dx, ax\nstosb\njmp next"
    plain, desk = (open_desk(program=Program(assembled(source))) for _ in range(2))
    desk.tick(2)
    desk.press("u", "u", mod=HELD)
    writes = desk.playlist.capture.writes
    [write] = accesses_of(writes.events[-1:])
    assert (write.register, writes.source_of(write)[-5:]) == ("sequencer 02h, map mask", ":011C")
    line = desk.playlist.capture.card.scan_line
    desk.press(*"lll", mod=HELD)
    assert desk.playlist.capture.card.scan_line == line + 3
    desk.press("n", "n", mod=HELD)
    plain.tick(desk.playlist.capture.card.frames_drawn - plain.playlist.capture.card.frames_drawn)
    assert pixels_set(desk) == pixels_set(plain) != b""
    assert desk.playlist.capture.stage.facts == plain.playlist.capture.stage.facts


def test_a_program_gets_the_mouse_once_it_asks_and_the_modifier_takes_it_back(open_desk):
    desk = open_desk(program=Program(assembled(MOUSE_LOG)))
    state, centre = desk.window.state, desk.layout.screen.center
    desk.point(*centre)
    desk.tick(3)
    assert not state.has_mouse_grabbed
    desk.press("a")
    desk.tick(3)
    assert state.has_mouse_grabbed
    for _ in range(4):  # far past any edge
        desk.send(pygame.MOUSEMOTION, pos=centre, rel=(600, -3), buttons=(0, 0, 0))
    desk.send(pygame.MOUSEBUTTONDOWN, button=pygame.BUTTON_RIGHT, pos=centre)
    desk.tick(3)
    assert mouse_log(desk) == [1600, -8, 2]

    desk.press("right ctrl" if HELD == pygame.KMOD_RCTRL else "left meta", mod=HELD)
    desk.point(*centre)
    desk.tick(3)
    assert (state.has_mouse_grabbed, mouse_log(desk)) == (False, [1600, -8, 0])
    desk.send(pygame.MOUSEBUTTONDOWN, button=pygame.BUTTON_LEFT, pos=centre)
    desk.tick(3)
    assert (state.has_mouse_grabbed, mouse_log(desk)) == (True, [1600, -8, 0])
    desk.press("f10", mod=pygame.KMOD_LCTRL)
    assert not state.has_mouse_grabbed


def test_frames_that_are_not_drawn_still_run(open_desk, monkeypatch):
    monkeypatch.setattr("vgaquant.demo.worker._LONGEST_BURST", 60)
    desk = open_desk(program=Program(assembled(COUNTER)))
    desk.tick(3)
    before = len(pixels_set(desk))
    desk.playlist.work_ahead(4)
    assert desk.tick() == len(pixels_set(desk)) - before == 4


def test_the_keyboard_comes_back_when_the_program_ends(open_desk):
    desk = open_desk(program=Program(assembled("xor ah, ah\nint 16h\nret")))
    desk.press("escape")
    desk.tick(3)
    assert desk.window.is_open
    assert "exit code 0" in desk.playlist.capture.stage.caption
    desk.press("escape")
    assert not desk.window.is_open


def test_the_bundled_program_leaves_the_keys_to_the_window_among_the_scenes(desk):
    desk.press("r")
    assert desk.playlist.capture.stage.facts["program"].endswith(".COM")
    desk.press("tab")
    assert desk.playlist.scene == "picture"
