from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

import vgaquant as vq
from vgaquant.demo import Stage, Wipe

_SWEEP_FRAMES = 245


def scene(vga: vq.VGA, stage: Stage) -> Iterator[None]:
    """What 6 bits a channel cost"""
    original = stage.picture()
    fine = stage.quantize(original, dac_bits=8, dither="none")
    real = stage.quantize(original, dither="none")
    ramps = _ramps(np.arange(256, dtype=np.uint8))
    ramps_on_dac = vq.quantize(_ramps(vq.to_rgb8(vq.to_dac6(np.arange(256)))), dither="none")
    padded = np.pad(ramps_on_dac.palette, ((0, 256 - len(ramps_on_dac.palette)), (0, 0)))
    losses: dict[str, object] = {
        "8-bit PSNR": stage.psnr(original, fine.to_rgb()),
        "6-bit PSNR": stage.psnr(original, real.to_rgb()),
    }

    def sweep(pixels: NDArray[np.uint8], label: str, card_label: str) -> Iterator[None]:
        for phase in np.linspace(0, 2 * np.pi, _SWEEP_FRAMES):
            stage.wipe = Wipe(pixels, 0.5 + 0.4 * float(np.sin(phase)), label, card_label)
            yield

    while True:
        stage.caption = (
            "A file has 256 levels a channel and the DAC has 64, so a ramp becomes stairs"
        )
        stage.facts = {"8-bit levels": 256, "6-bit levels": 64}
        vq.display(vga, vq.IndexedPicture(ramps_on_dac.indices, padded))
        yield from sweep(ramps, "8 bits", "6 bits")

        stage.caption = (
            "On a picture the loss is small, if the palette is chosen for those 64 levels"
        )
        stage.facts = losses
        vq.display(vga, real)
        yield from sweep(fine.to_rgb(), "8-bit palette", "6-bit palette")

        stage.caption = "Classic fault 1: send 8-bit values, and the DAC drops their top two bits"
        stage.facts = {"63 shows as": 63, "64 shows as": 0}
        vga.outb(0x3C8, 0)
        vga.outsb(0x3C9, real.palette_rgb8)
        yield from sweep(real.to_rgb(), "as meant", "8-bit values")

        stage.caption = "Classic fault 2: show 6-bit values unscaled, and white is 63 out of 255"
        stage.facts = {"63 unscaled": 63, "63 scaled": 255}
        vq.display(vga, real)
        yield from sweep(real.palette[real.indices], "unscaled", "on the VGA")


def _ramps(shown: NDArray[np.uint8]) -> NDArray[np.uint8]:
    """Draw how each value is `shown`: all 256 as a slope, and below it the darkest 80 enlarged."""
    y, x = np.mgrid[:200, :320]
    whole, darkest = shown[x * 256 // 320], shown[x // 4]
    slope = np.where(y >= 131 - whole // 2, whole, 0)
    grey = np.where(y < 132, slope, np.where(y < 136, 0, darkest))
    pixels = np.repeat(grey[..., None], 3, axis=2).astype(np.uint8)
    pixels[y < 131 - whole // 2] = (16, 32, 81)
    pixels[y == 131 - whole // 2] = (255, 203, 81)
    pixels[y >= 168] *= np.array([0, 1, 0], np.uint8)
    return pixels
