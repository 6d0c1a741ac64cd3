"""The real program in a real window, with real keys and a real mouse."""

import subprocess

import numpy as np
import pytest
from PIL import ImageGrab

import vgaquant as vq
from tests.helpers import ASSETS, VGAQUANT, asset, environment, eventually, needs, output_of
from vgaquant.demo.window.style import ALARM

# Blue, and green once the mouse has gone farther right than any desktop is wide. A key crashes it.
STEERED = """
    org 100h
    mov ax, 13h
    int 10h
    push 0A000h
    pop es
    xor ax, ax
    int 33h
    xor si, si
next: hlt
    mov ax, 0Bh
    int 33h
    add si, cx
    cmp si, 2000
    setg al
    inc al
    xor di, di
    mov cx, 64000
    rep stosb
    mov ah, 1
    int 16h
    jz next
    ud2
"""


def contains(desktop, picture, scale):
    """Whether a row of `picture`, enlarged, is somewhere on the desktop."""
    return picture[60].repeat(scale, axis=0).tobytes() in desktop.tobytes()


@needs("Xvfb", "xdotool")
def test_keys_mouse_and_resizing(tmp_path, x_display):
    variables = environment(DISPLAY=x_display, SDL_VIDEODRIVER="x11", SDL_VIDEO_WINDOW_POS="0,0")

    def xdotool(*arguments):
        return output_of("xdotool", *map(str, arguments), env=variables, text=True, timeout=30)

    def wait_for(picture, scale=3):
        eventually(lambda: contains(ImageGrab.grab(xdisplay=x_display), picture, scale))

    lamp, rings = asset("lamp"), asset("rings")
    command = [*VGAQUANT, "demo", ASSETS / "lamp.png", ASSETS / "rings.png"]
    with subprocess.Popen(command, cwd=tmp_path, env=variables) as demo:
        try:
            wait_for(vq.quantize(lamp).to_rgb())
            window = xdotool("mousemove", 600, 400, "getmouselocation").split("window:")[1].strip()
            xdotool("windowfocus", "--sync", window, "mousemove", "--window", window, 1100, 700)
            xdotool("key", "Right", "key", "Down")
            shown = vq.quantize(rings, 128).to_rgb()
            wait_for(shown)

            xdotool("keydown", "o")
            wait_for(rings)
            xdotool("keyup", "o")
            wait_for(shown)

            xdotool("mousemove", "--window", window, 200, 600, "mousedown", 1, "sleep", 0.1)
            xdotool("mousemove", "--window", window, 700, 600, "sleep", 0.1, "mouseup", 1)
            wait_for(rings[:, :220])
            wait_for(shown[:, 240:])

            xdotool("mousemove", 1500, 900, "key", "w", "windowsize", window, 800, 600)
            wait_for(shown, scale=2)
            xdotool("key", "s", "key", "q")
            assert demo.wait(20) == 0
        finally:
            demo.kill()
    assert np.array_equal(vq.load(tmp_path / "vgaquant-001.png"), shown)


@needs("Xvfb", "xdotool", "setxkbmap")
@pytest.mark.parametrize(("layout", "quit_key"), [("fr", 38), ("ru", 24)])
def test_keys_work_on_other_layouts(tmp_path, x_display, layout, quit_key):
    variables = environment(DISPLAY=x_display, SDL_VIDEODRIVER="x11", SDL_VIDEO_WINDOW_POS="0,0")

    def press(code):  # X numbers keys by their place
        output_of("xdotool", "key", str(code), env=variables, timeout=30)

    def shows(picture):
        return contains(ImageGrab.grab(xdisplay=x_display), picture, 3)

    picture = vq.quantize(asset("lamp")).to_rgb()
    press(50)  # the keyboard that xdotool types on must exist before it can have a layout
    output_of("setxkbmap", layout, env=variables)
    with subprocess.Popen([*VGAQUANT, ASSETS / "lamp.png"], cwd=tmp_path, env=variables) as demo:
        try:
            eventually(lambda: shows(picture))
            output_of("xdotool", "mousemove", "1100", "700", env=variables)
            press(14)  # 5 in the top row
            eventually(lambda: not shows(picture))
            press(19)  # 0
            eventually(lambda: shows(picture))
            press(quit_key)
            assert demo.wait(20) == 0
        finally:
            demo.kill()


@needs("Xvfb", "xdotool", "nasm")
def test_a_program_holds_the_real_mouse_and_its_crash_stays_on_screen(tmp_path, x_display):
    variables = environment(DISPLAY=x_display, SDL_VIDEODRIVER="x11", SDL_VIDEO_WINDOW_POS="0,0")

    def xdotool(*arguments):
        return output_of("xdotool", *map(str, arguments), env=variables, text=True, timeout=30)

    def shows(color):
        return ImageGrab.grab(xdisplay=x_display).getpixel((500, 100)) == color

    def can_leave():
        return "x:1500" in xdotool("mousemove", 1500, 900, "sleep", 0.1, "getmouselocation")

    (tmp_path / "a.asm").write_text(STEERED)
    output_of("nasm", "a.asm", "-o", "a.com", cwd=tmp_path)
    command = [*VGAQUANT, "run", "a.com"]
    with subprocess.Popen(command, cwd=tmp_path, env=variables, stderr=subprocess.PIPE) as run:
        try:
            eventually(lambda: shows((0, 0, 170)))
            window = xdotool("mousemove", 600, 400, "getmouselocation").split("window:")[1].strip()
            xdotool("windowfocus", "--sync", window, "sleep", 0.3, "click", 1)
            eventually(lambda: xdotool("mousemove_relative", 200, 0) or shows((0, 170, 0)))
            xdotool("key", "Control_R")
            eventually(can_leave)
            xdotool("key", "space")
            eventually(lambda: bytes(ALARM) * 50 in ImageGrab.grab(xdisplay=x_display).tobytes())
            assert shows((0, 170, 0))
            xdotool("key", "q")
            assert run.wait(20) == 1
            assert b"invalid instruction" in run.stderr.read()
        finally:
            run.kill()
