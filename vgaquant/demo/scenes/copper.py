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


def scene(vga: vq.VGA, stage: Stage) -> Iterator[None]:
    """Entry 0 gets a new colour between scan lines, so the screen shows more than 256"""
    picture = vq.quantize(stage.picture((176, 110), "cover"), reserve=[0])
    vq.driver.load_palette(vga, picture.palette)
    vq.driver.blit(vga, picture.indices, 72, 45)

    for frame in count():
        for row, (red, green, blue) in enumerate(_bars(frame).tolist()):
            vga.wait_line(2 * row)  # the four writes take 4 of the blank's 6.4 microseconds
            vga.outb(0x3C8, 0)
            vga.outb(0x3C9, red)
            vga.outb(0x3C9, green)
            vga.outb(0x3C9, blue)
        vga.wait_retrace()
        if frame % _FRAMES_A_COUNT == 0:
            shown = vga.last_frame().astype(np.int32)
            colors = np.sort(shown[..., 0] << 16 | shown[..., 1] << 8 | shown[..., 2], axis=None)
            stage.facts = {"DAC entries": 256, "on screen": 1 + np.count_nonzero(np.diff(colors))}
        yield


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
