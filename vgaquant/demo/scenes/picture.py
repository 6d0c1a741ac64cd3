import time

import numpy as np

import vgaquant as vq
from vgaquant.demo import Stage


def scene(vga: vq.VGA, stage: Stage) -> None:
    """True colour, fitted to a palette of 6 bits a channel and loaded through the ports"""
    screen = vq.driver.read_screen(vga)
    size = screen.width, screen.height
    stage.original = original = stage.picture(size)

    picture = None if "method" in stage.options else stage.indexed_art(size)
    if picture and len(np.unique(picture.indices)) <= stage.options.get("colors", 256):
        stage.caption = "Indexed art, shown with its own indices and palette"
        milliseconds = 0.0
    else:
        start = time.perf_counter()
        picture = stage.quantize(original)
        milliseconds = 1000 * (time.perf_counter() - start)

    vq.driver.load_palette(vga, np.zeros((256, 3), np.uint8))  # unused entries show as black
    vq.display(vga, picture)
    psnr = vq.psnr(original, vga.frame())
    stage.facts = {
        "colours in": f"{len(np.unique(original.astype(int) @ (1 << 16, 1 << 8, 1))):,}",
        "colours out": len(np.unique(picture.palette[np.unique(picture.indices)], axis=0)),
        "PSNR": "exact" if np.isinf(psnr) else f"{psnr:.2f} dB",
        "time": f"{milliseconds:.1f} ms",
    }
