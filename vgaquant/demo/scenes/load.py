from collections import deque
from collections.abc import Iterator

import vgaquant as vq
from vgaquant.demo import Stage

_ROWS_A_FRAME = 4
_MEANINGS = ("index", "red", "green", "blue")


def scene(vga: vq.VGA, stage: Stage) -> Iterator[None]:
    """Loading a picture in slow motion"""
    picture = stage.quantize(stage.picture())
    stage.log = log = deque[str](maxlen=40)
    while True:
        vq.driver.load_palette(vga, vq.BIOS_PALETTE)
        vq.driver.clear(vga)
        log.clear()

        stage.caption = (
            "Pixels are only numbers, so they arrive in the BIOS palette's wrong colours"
        )
        for top in range(0, 200, _ROWS_A_FRAME):
            address, rows = 0xA0000 + 320 * top, picture.indices[top : top + _ROWS_A_FRAME]
            vga.write(address, rows)
            log.append(f"write {address:05X}h\t{rows.size} bytes")
            stage.facts = {"rows": f"{top + len(rows)} of 200"}
            yield
        yield from [None] * 50

        stage.caption = "Now the DAC learns what the numbers mean: an index, then red, green, blue"
        for index, color in enumerate(picture.palette):
            with vga.record() as traffic:
                vq.driver.load_palette(vga, [color], first=index)
            for access, meaning in zip(traffic, _MEANINGS, strict=True):
                log.append(f"{access}\t{meaning}")
            stage.facts = {"entries": f"{index + 1} of {len(picture.palette)}"}
            yield from [None] * max(2, 256 // len(picture.palette))

        stage.caption = "Not one pixel was written again. Only the palette changed"
        yield from [None] * 175
