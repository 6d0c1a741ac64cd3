"""The real program in a real window, with real keys and a real mouse."""

import subprocess

import numpy as np
from PIL import ImageGrab

import vgaquant as vq
from tests.helpers import ASSETS, VGAQUANT, asset, environment, eventually, needs, output_of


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
