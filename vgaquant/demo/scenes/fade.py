from collections.abc import Iterator
from itertools import count

import numpy as np

import vgaquant as vq
from vgaquant.demo import Stage

_FADE_FRAMES = 56
_BLANKS = {"black": (0, 0, 0), "white": (63, 63, 63)}


def scene(vga: vq.VGA, stage: Stage) -> Iterator[None]:
    """A fade touches no pixel: it is 768 bytes to the DAC on each frame"""
    vq.driver.load_palette(vga, np.zeros((256, 3), np.uint8))
    vga.wait_retrace()  # two palettes do not fit in one blank
    for number in count():
        # All entries are one colour now, so the new pixels cannot be seen arriving.
        picture = stage.quantize(stage.picture(ahead=number))
        vq.driver.blit(vga, picture.indices)
        stage.facts["fading to"] = "the picture"
        yield from vq.driver.fade(vga, picture.palette, _FADE_FRAMES)
        yield from [None] * 50

        stage.facts["fading to"] = blank = list(_BLANKS)[number % 2]
        yield from vq.driver.fade(vga, _BLANKS[blank], _FADE_FRAMES)
