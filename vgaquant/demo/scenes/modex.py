from collections.abc import Iterator
from itertools import count

import numpy as np
from numpy.typing import NDArray
from PIL import Image, ImageDraw, ImageFont

import vgaquant as vq
from vgaquant.demo import Stage

# The canvas holds the panel and then two pages of the world: 546 rows of 480 fill the 256 KiB.
_WORLD_WIDTH, _WORLD_HEIGHT, _PANEL_HEIGHT = 480, 261, 24
_VIEW_HEIGHT = 240 - _PANEL_HEIGHT
_BALL_SIZE, _BALLS = 30, 3
_SHADES = 16  # entries 0 to 15 are gold for the balls and the panel; 0 is see-through in a ball


def scene(vga: vq.VGA, stage: Stage) -> Iterator[None]:
    """Mode X: the card scrolls, two pages take turns, and a split screen holds the panel still"""
    vq.driver.set_mode(vga, "x", virtual_width=_WORLD_WIDTH)
    photo = stage.picture((_WORLD_WIDTH, _WORLD_HEIGHT), "cover", pixel_aspect=1)
    world = vq.quantize(photo, reserve=range(_SHADES))
    vq.driver.load_palette(vga, world.palette)
    vq.driver.load_palette(vga, np.minimum(np.outer(range(_SHADES), (7, 5, 1)) + _glints(), 63))

    tops = (_PANEL_HEIGHT, _PANEL_HEIGHT + _WORLD_HEIGHT)
    vq.driver.blit(vga, _panel(), page=None)
    for top in tops:
        vq.driver.blit(vga, world.indices, 0, top, page=None)
    vq.driver.split_screen(vga, _VIEW_HEIGHT)

    ball = _ball()
    drawn: list[list[tuple[int, int]]] = [[], []]
    for frame in count():
        page = frame % 2
        left = round((_WORLD_WIDTH - 320) * (1 + np.sin(frame / 60)) / 2)
        down = round((_WORLD_HEIGHT - _VIEW_HEIGHT) * (1 + np.sin(frame / 43)) / 2)
        balls = [_bounce(frame - 14 * number, left, down) for number in range(_BALLS)]
        # Redraw the rows where this page has the balls, and those where it is to have them.
        heights = [y for _, y in [*drawn[page], *balls]]
        rows, drawn[page] = slice(min(heights), max(heights) + _BALL_SIZE), balls
        pixels = world.indices.copy()
        for x, y in balls:
            np.copyto(pixels[y : y + _BALL_SIZE, x : x + _BALL_SIZE], ball, where=ball > 0)
        vq.driver.blit(vga, pixels[rows], 0, tops[page] + rows.start, page=None)
        vq.driver.scroll(vga, left, tops[page] + down)
        if frame == 0:  # the frame just drawn still had the old start address
            vga.wait_retrace()
        stage.facts = {"next page": page, "scroll x": left, "scroll y": down}
        yield


def _bounce(frame: int, left: int, down: int) -> tuple[int, int]:
    x = (320 - _BALL_SIZE) * abs(frame / 150 % 2 - 1)
    y = _VIEW_HEIGHT - _BALL_SIZE - 150 * abs(np.sin(frame / 22))
    return left + round(x), down + round(y)


def _glints() -> NDArray[np.int64]:
    return np.outer(np.maximum(0, np.arange(_SHADES) - 10), (0, 0, 9))


def _ball() -> NDArray[np.uint8]:
    y, x = np.mgrid[-1 : 1 : _BALL_SIZE * 1j, -1 : 1 : _BALL_SIZE * 1j] * 0.97
    depth = np.sqrt(np.maximum(0, 1 - x * x - y * y))
    light = np.clip(0.74 * depth - 0.45 * x - 0.5 * y, 0, 1)
    return np.where(depth > 0, 2.5 + 7 * light + 6 * light**20, 0).astype(np.uint8)


def _panel() -> NDArray[np.uint8]:
    image = Image.new("L", (320, _PANEL_HEIGHT), 1)
    draw = ImageDraw.Draw(image)
    draw.fontmode = "1"
    draw.line((0, 0, 319, 0), 9)
    draw.line((0, 1, 319, 1), 4)
    text, font = "MODE X   320x240   THIS PANEL NEVER MOVES", ImageFont.load_default_imagefont()
    draw.text((160 - draw.textlength(text, font) // 2, 7), text, 13, font)
    return np.asarray(image)
