from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

import vgaquant as vq
from vgaquant.demo import Stage, Wipe

_TITLE_FRAMES, _PICTURE_FRAMES, _SWEEP_FRAMES = 210, 175, 300
_TITLE, _TITLE_ROW, _TITLE_ROWS = "13h vs 12h", 4, 8
_LINES_A_ROW = 16
_RAINBOW, _GREY, _WHITE, _CYAN = 1, 7, 15, 11  # text colours; the first gets the raster's colours
_HALF_BLOCKS = np.array(list(" ▀▄█"))
_TABLE = """\
┌──────────┬────────────┬─────────┬───────────────┐
│          │     pixels │ colours │         bytes │
├──────────┼────────────┼─────────┼───────────────┤
│ mode 13h │  320 x 200 │     256 │        64,000 │
│ mode 12h │  640 x 480 │      16 │       153,600 │
└──────────┴────────────┴─────────┴───────────────┘"""


def scene(vga: vq.VGA, stage: Stage) -> Iterator[None]:
    """Colours against resolution"""
    while True:
        yield from _title(vga, stage)
        stage.caption = "Mode 13h spends its memory on colours: a byte for each of 64,000 pixels"
        yield from _picture(vga, stage, "13h")
        coarse = vga.frame()
        stage.caption = "Mode 12h has nearly five times the pixels, and only 16 colours for them"
        yield from _picture(vga, stage, "12h")

        stage.caption = (
            "Colours against resolution: smooth shades on the left, fine lines on the right"
        )
        for phase in np.linspace(0, 2 * np.pi, _SWEEP_FRAMES):
            position = 0.5 + 0.4 * float(np.sin(phase))
            stage.wipe = Wipe(coarse, position, "13h, 256 colours", "12h, 16 colours")
            yield
        stage.wipe = stage.original = None


def _picture(vga: vq.VGA, stage: Stage, name: str) -> Iterator[None]:
    mode = vq.driver.PICTURE_MODES[name]
    original = stage.picture(mode.size)
    picture = vq.quantize(original, mode.colors)
    vq.driver.set_mode(vga, name)
    vq.display(vga, picture)
    vga.wait_retrace()  # the frame that the new mode broke into is not worth showing
    vga.wait_retrace()
    stage.original = original
    stage.facts = {"mode": name, "pixels": "{}x{}".format(*mode.size), "colours": mode.colors}
    yield from [None] * _PICTURE_FRAMES


def _title(vga: vq.VGA, stage: Stage) -> Iterator[None]:
    stage.caption = "Text mode: the title has one attribute, whose DAC entry changes on every line"
    vq.driver.set_mode(vga, "03h")
    vga.outw(0x3D4, 0x200A)  # no cursor
    _centre(vga, _banner(_TITLE), _TITLE_ROW, _RAINBOW)
    _centre(vga, "C O L O U R S   A G A I N S T   R E S O L U T I O N", 12, _WHITE)
    _centre(vga, _TABLE, 15, _GREY)
    _centre(vga, "The same picture follows in each.", 22, _CYAN)
    vga.wait_retrace()

    entry = vga.dac_entries[_RAINBOW]
    lines = _LINES_A_ROW * _TITLE_ROW + np.arange(_LINES_A_ROW * _TITLE_ROWS)
    stage.facts = {"mode": "03h", "characters": "80x25", "title colours": len(lines)}
    for frame in range(_TITLE_FRAMES):
        for line, color in zip(lines.tolist(), _rainbow(lines, frame).tolist(), strict=True):
            vga.wait_line(line)
            vga.outb(0x3C8, entry)
            vga.outsb(0x3C9, bytes(color))
        vga.wait_retrace()
        yield


def _centre(vga: vq.VGA, text: str, row: int, color: int) -> None:
    vq.driver.write_text(vga, text, (80 - len(text.splitlines()[0])) // 2, row, color=color)


def _banner(text: str) -> str:
    """Spell `text` large, with half a character for each dot of the card's own font."""
    glyphs = np.frombuffer(vq.driver.font(16), np.uint8).reshape(256, 16)
    dots = np.unpackbits(glyphs[list(text.encode())].T, axis=1)
    dots = dots[:, dots.any(axis=0) | (np.arange(dots.shape[1]) % 2 == 1)]  # narrower gaps
    return "\n".join(map("".join, _HALF_BLOCKS[dots[::2] + 2 * dots[1::2]]))


def _rainbow(lines: NDArray[np.int64], frame: int) -> NDArray[np.uint8]:
    angles = (lines[:, None] + 1.5 * frame) / 19 + np.array([0, 2.1, 4.2])
    return (38 + 25 * np.cos(angles)).round().astype(np.uint8)
