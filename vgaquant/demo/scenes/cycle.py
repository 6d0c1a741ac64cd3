from collections.abc import Iterator
from itertools import count

import numpy as np

import vgaquant as vq
from vgaquant.demo import Stage

_GRADIENT = [
    (2, 0, 18),
    (30, 2, 44),
    (60, 10, 30),
    (63, 44, 6),
    (63, 63, 44),
    (6, 50, 52),
    (0, 16, 44),
]


def scene(vga: vq.VGA, stage: Stage) -> Iterator[None]:
    """Video memory stands still. All the motion is the palette, rotated one entry a frame"""
    y, x = np.mgrid[:200, :320] * [[[1.2]], [[1.0]]]  # pixels are 5:6
    waves = np.sin(x / 37) + np.sin(y / 29 + np.sin(x / 71)) + np.sin((x + y) / 53)
    waves += np.sin(np.hypot(x - 210, y - 90) / 24)
    vga.write(0xA0000, (waves * 64).round().astype(int) % 256)

    stops = np.linspace(0, 256, len(_GRADIENT), endpoint=False)
    channels = [np.interp(range(256), stops, part, period=256) for part in np.transpose(_GRADIENT)]
    palette = np.column_stack(channels).round().astype(np.uint8)
    stage.facts = {"pixels written": 0, "DAC bytes": "768 a frame"}
    for frame in count():
        vq.driver.load_palette(vga, np.roll(palette, frame, axis=0))
        yield
