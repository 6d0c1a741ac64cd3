"""Pictures unlike photographs, drawn here: where quantizers tuned on photos go wrong."""

import numpy as np
from PIL import Image, ImageDraw, ImageFont

WIDTH, HEIGHT = 320, 200
_Y, _X = np.mgrid[0 : 1 : HEIGHT * 1j, 0 : 1 : WIDTH * 1j]


def _picture(*channels):
    return np.clip(np.dstack(channels), 0, 255).round().astype(np.uint8)


def gradient():
    return _picture(255 * _X, 255 * _Y, 255 * (1 - _X) * (1 - _Y))


def sky():
    glow = np.exp(-4 * np.hypot(_X - 0.7, _Y - 0.9))
    return _picture(20 + 90 * _Y + 150 * glow, 50 + 80 * _Y + 110 * glow, 130 + 60 * _Y - 60 * glow)


def wheel():
    x, y = 2.2 * (_X - 0.5), 2.2 * (_Y - 0.5)
    hue = np.arctan2(y, x) / (2 * np.pi) % 1
    hsv = _picture(255 * hue, 255 * np.hypot(x, y), 255 * (np.hypot(x, y) < 1))
    return np.asarray(Image.frombytes("HSV", (WIDTH, HEIGHT), hsv.tobytes()).convert("RGB"))


def dark():
    lamp = np.exp(-6 * ((_X - 0.3) ** 2 + (_Y - 0.4) ** 2))
    moon = np.exp(-9 * ((_X - 0.8) ** 2 + (_Y - 0.7) ** 2))
    return _picture(44 * lamp + 6 * moon, 28 * lamp + 16 * moon, 4 + 8 * lamp + 36 * moon)


def cartoon():
    """Flat shapes and lettering with smoothed edges."""
    random = np.random.default_rng(1987)
    image = Image.new("RGB", (4 * WIDTH, 4 * HEIGHT), (150, 205, 240))
    draw = ImageDraw.Draw(image)
    for number in range(24):
        x, y, size = random.integers((0, 0, 90), (4 * WIDTH - 100, 4 * HEIGHT - 100, 300))
        shape = draw.ellipse if number % 3 else draw.rectangle
        fill = tuple(random.integers(30, 256, 3))
        shape((x, y, x + size, y + size * 0.8), fill, outline=(20, 16, 30), width=6)
    draw.text((60, 40), "Mode 13h", (250, 250, 235), ImageFont.load_default(130), stroke_width=3)
    return np.asarray(image.reduce(4))


def noise():
    return np.random.default_rng(13).integers(0, 256, (HEIGHT, WIDTH, 3), np.uint8)


PICTURES = {draw.__name__: draw for draw in (gradient, sky, wheel, dark, cartoon, noise)}
