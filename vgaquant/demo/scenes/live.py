import time
from collections.abc import Iterator
from itertools import count, islice

import numpy as np
from numpy.typing import NDArray

import vgaquant as vq
from vgaquant.demo import Stage

_LAMP_COLORS = np.array([(1.0, 0.55, 0.25), (0.35, 0.9, 0.55), (0.4, 0.5, 1.0)], np.float32)
_LAMP_RADIUS = 95
_DUSK = 0.22
_FRAMES_A_REPORT = 35


def scene(vga: vq.VGA, stage: Stage) -> Iterator[None]:
    """Every frame is true colour, quantized as it comes. What stands still keeps its pixels"""
    is_film = len(list(islice(stage.frames(), 2))) > 1
    quantize = stage.steady(method="median-cut", effort="fast")
    report_due = 0
    for frame, original in enumerate(_film(stage, vga.refresh_rate) if is_film else _lit(stage)):
        if stage.is_seen and original is not stage.original:
            start = time.perf_counter()
            picture = quantize(original)
            seconds = time.perf_counter() - start
            vq.driver.load_palette(vga, picture.palette)
            vga.write(0xA0000, picture.indices)
            stage.original = original
            if frame >= report_due:
                report_due = frame + _FRAMES_A_REPORT
                stage.facts["PSNR"] = stage.psnr(original, picture.to_rgb())
                stage.facts["time"] = f"{1000 * seconds:.1f} ms"
        yield


def _film(stage: Stage, rate: float) -> Iterator[NDArray[np.uint8]]:
    """Yield the user's animation at its own speed, once for each of the card's frames."""
    owed = 0.0
    while True:
        for pixels, seconds in stage.frames():
            owed += seconds * rate
            while owed >= 1:
                owed -= 1
                yield pixels


def _lit(stage: Stage) -> Iterator[NDArray[np.uint8]]:
    """Yield the still picture under three moving lamps."""
    picture = stage.picture().astype(np.float32).reshape(200, -1) + 12
    x, y = np.arange(320, dtype=np.float32), np.arange(200, dtype=np.float32)
    for frame in count():
        downs, acrosses = [np.ones_like(y)], [np.full(3 * len(x), _DUSK, np.float32)]
        for lamp, color in enumerate(_LAMP_COLORS):
            angle = frame / (46 + 9 * lamp) + 2.1 * lamp
            across = np.exp(-np.square((x - 160 - 115 * float(np.cos(angle))) / _LAMP_RADIUS))
            down = np.exp(
                -np.square(1.2 * (y - 100 - 62 * float(np.sin(1.3 * angle))) / _LAMP_RADIUS)
            )
            downs.append(down)
            acrosses.append(np.outer(across, color).ravel())
        light = np.einsum("ly,lx->yx", downs, acrosses)
        light *= picture
        yield light.clip(0, 255, out=light).astype(np.uint8).reshape(200, 320, 3)
