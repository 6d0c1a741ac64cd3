from collections.abc import Iterator
from itertools import count

import numpy as np
from numpy.typing import NDArray

import vgaquant as vq
from vgaquant.demo import Stage

_ROWS = np.arange(200)
_BAR_COLORS = np.array(
    [(63, 6, 10), (63, 30, 2), (60, 56, 4), (8, 56, 14), (4, 46, 60), (14, 16, 63), (50, 10, 60)]
)
_BAR_RADIUS = 10.5  # rows
_FRAMES_A_COUNT = 35
_BARS_FRAMES, _ON_FRAMES, _OFF_FRAMES = 350, 240, 90


def scene(vga: vq.VGA, stage: Stage) -> Iterator[None]:
    """The DAC changes between scan lines"""
    picture = None
    while True:
        yield from _copper_bars(vga, stage)
        original = stage.picture((640, 480))
        picture = picture or stage.quantize_copper(original)
        vq.driver.set_mode(vga, "12h")
        yield from _play(vga, stage, picture, original, [_ON_FRAMES, _OFF_FRAMES, _ON_FRAMES])
        vq.driver.set_mode(vga, "13h")


def picture_scene(vga: vq.VGA, stage: Stage) -> Iterator[None]:
    """A copper picture, in the 16-colour mode that is set"""
    screen = vq.driver.read_screen(vga)
    cel = next(stage.film((screen.width, screen.height), screen.colors))
    if cel.frames > 1:
        stage.notes.append("a copper picture stands still, so only the first frame is shown")
    yield from _play(vga, stage, stage.quantize_copper(cel.original), cel.original, [])


def _play(
    vga: vq.VGA,
    stage: Stage,
    picture: vq.CopperPicture,
    original: NDArray[np.uint8],
    spells: list[int],
) -> Iterator[None]:
    """Keep the changes on and off by turns for `spells` of frames, or for ever as K chooses."""
    vq.display(vga, picture)
    stage.original, is_on = original, True
    while True:
        shown = picture if is_on else picture.without_changes()
        stage.caption = (
            "A copper picture: one of the 16 entries takes a new colour on every scan line"
            if is_on
            else "The same pixels with the changes off: the first line's 16 colours serve them all"
        )
        stage.controls = {"k": "changes off" if is_on else "changes on"}
        stage.facts = {
            "changes": len(picture.changes) if is_on else "off",
            "colours shown": _count_colors(shown.to_rgb()),
            "PSNR": stage.psnr(original, shown.to_rgb()),
        }
        for _ in range(spells[0]) if spells else count():
            if is_on and stage.is_seen:
                vq.driver.play_copper(vga, picture)
            yield
            if "k" in stage.keys:
                spells = []
                break
        if len(spells) == 1:
            return
        spells, is_on = spells[1:], not is_on


def _copper_bars(vga: vq.VGA, stage: Stage) -> Iterator[None]:
    stage.caption = (
        "Entry 0 gets a new colour between scan lines, so the screen shows more than 256"
    )
    stage.original, stage.controls = None, {"k": "copper picture"}
    picture = vq.quantize(stage.picture((176, 110), "cover"), reserve=[0])
    vq.driver.load_palette(vga, picture.palette)
    vq.driver.blit(vga, picture.indices, 72, 45)
    vga.wait_retrace()

    for frame in range(_BARS_FRAMES):
        is_wanted = stage.is_seen or frame % _FRAMES_A_COUNT == 0
        for row, (red, green, blue) in enumerate(_bars(frame).tolist() if is_wanted else ()):
            vga.wait_line(2 * row)  # the four writes take 4 of the blank's 6.4 microseconds
            vga.outb(0x3C8, 0)
            vga.outb(0x3C9, red)
            vga.outb(0x3C9, green)
            vga.outb(0x3C9, blue)
        vga.wait_retrace()
        if frame % _FRAMES_A_COUNT == 0:
            stage.facts = {"DAC entries": 256, "colours shown": _count_colors(vga.last_frame())}
        yield
        if "k" in stage.keys:
            return


def _count_colors(rgb8: NDArray[np.uint8]) -> int:
    levels = (rgb8 >> 2).astype(np.int32)
    is_shown = np.zeros(1 << 18, bool)
    is_shown[levels[..., 0] << 12 | levels[..., 1] << 6 | levels[..., 2]] = True
    return int(is_shown.sum())


def _bars(frame: int) -> NDArray[np.uint8]:
    """Return the colour of each row: a sky, and shining tubes that circle in front of it."""
    colors = np.linspace((1, 1, 8), (16, 3, 22), len(_ROWS))
    phases = frame / 32 + 0.42 * np.arange(len(_BAR_COLORS))
    for bar in np.argsort(np.cos(phases)):  # the farthest first
        offset = (_ROWS - 100 - 86 * np.sin(phases[bar])) / _BAR_RADIUS
        inside = np.abs(offset) < 1
        shade = np.cos(offset[inside, None] * np.pi / 2) * (0.82 + 0.18 * np.cos(phases[bar]))
        colors[inside] = _BAR_COLORS[bar] * shade + (63 - _BAR_COLORS[bar]) * shade**12
    return colors.round().astype(np.uint8)
