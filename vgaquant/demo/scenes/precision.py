from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

import vgaquant as vq
from vgaquant.demo import Stage, Wipe

_SWEEP_FRAMES = 245


class _Slide(NamedTuple):
    caption: str
    facts: dict[str, object]
    wipe: Wipe
    indices: NDArray[np.uint8]
    dac_bytes: NDArray[np.uint8]


def scene(vga: vq.VGA, stage: Stage) -> Iterator[None]:
    """What 6 bits a channel cost"""
    slides, number = _slides(stage), 0
    stage.controls = {",": "back", ".": "next slide"}
    while True:
        slide = slides[number % len(slides)]
        stage.caption = slide.caption
        stage.facts = {"slide": f"{number % len(slides) + 1} of {len(slides)}", **slide.facts}
        vga.outb(0x3C8, 0)
        vga.outsb(0x3C9, slide.dac_bytes)
        vga.write(0xA0000, slide.indices)
        for frame in range(_SWEEP_FRAMES):
            position = 0.5 + 0.4 * float(np.sin(2 * np.pi * frame / _SWEEP_FRAMES))
            stage.wipe = slide.wipe._replace(position=position)
            yield
            if turns := stage.keys.count(".") - stage.keys.count(","):
                break
        number += turns or 1


def _slides(stage: Stage) -> list[_Slide]:
    original = stage.picture()
    fine = stage.quantize(original, dac_bits=8, dither="none")
    real = stage.quantize(original, dither="none")
    ramps = vq.quantize(_ramps(vq.to_rgb8(vq.to_dac6(np.arange(256)))), dither="none")
    return [
        _Slide(
            "A file has 256 levels a channel and the DAC has 64, so a ramp becomes stairs",
            {"8-bit levels": 256, "6-bit levels": 64},
            Wipe(_ramps(np.arange(256, dtype=np.uint8)), 0.5, "8 bits", "6 bits"),
            ramps.indices,
            np.pad(ramps.palette, ((0, 256 - len(ramps.palette)), (0, 0))),
        ),
        _Slide(
            "On a picture the loss is small, if the palette is chosen for those 64 levels",
            {
                "8-bit PSNR": stage.psnr(original, fine.to_rgb()),
                "6-bit PSNR": stage.psnr(original, real.to_rgb()),
            },
            Wipe(fine.to_rgb(), 0.5, "8-bit palette", "6-bit palette"),
            real.indices,
            real.palette,
        ),
        _Slide(
            "Classic fault 1: send 8-bit values, and the DAC drops their top two bits",
            {"63 shows as": 63, "64 shows as": 0},
            Wipe(real.to_rgb(), 0.5, "as meant", "8-bit values"),
            real.indices,
            real.palette_rgb8,
        ),
        _Slide(
            "Classic fault 2: show 6-bit values unscaled, and white is 63 out of 255",
            {"63 unscaled": 63, "63 scaled": 255},
            Wipe(real.palette[real.indices], 0.5, "unscaled", "on the VGA"),
            real.indices,
            real.palette,
        ),
    ]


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
