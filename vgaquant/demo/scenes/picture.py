import time
from collections.abc import Iterator
from itertools import chain, count

import numpy as np

import vgaquant as vq
from vgaquant.demo import Cel, Stage

_SHORTEST_CEL = 0.001  # seconds


def scene(vga: vq.VGA, stage: Stage) -> Iterator[None]:
    """True colour, fitted to a palette of 6 bits a channel and loaded through the ports"""
    screen = vq.driver.read_screen(vga)
    size = screen.width, screen.height
    stage.picture(size)  # so that reading the file is not timed
    start = time.perf_counter()
    cel = next(film := stage.film(size, screen.colors))
    picture = cel.picture
    milliseconds = 1000 * (time.perf_counter() - start)

    vq.driver.load_palette(vga, np.zeros((256, 3), np.uint8))  # unused entries show as black
    _show(vga, stage, cel)
    vga.wait_retrace()  # two palettes outlast the blank, so this frame is not one to show
    vga.wait_retrace()
    if cel.frames > 1:
        repeats = chain.from_iterable(stage.film(size, screen.colors) for _ in count())
        yield from _play(vga, stage, cel, chain(film, repeats))
    stage.facts = {
        "colours in": f"{len(np.unique(cel.original.astype(int) @ (1 << 16, 1 << 8, 1))):,}",
        "colours out": len(np.unique(picture.palette[np.unique(picture.indices)], axis=0)),
        "PSNR": "exact" if cel.is_exact else stage.psnr(cel.original, vga.frame()),
    }
    if picture.cycles:
        yield from _cycle(vga, stage, picture)
    elif cel.is_kept:
        stage.caption = "Indexed art, shown with its own indices and palette"
    else:
        stage.facts["time"] = f"{milliseconds:.1f} ms"


def _show(vga: vq.VGA, stage: Stage, cel: Cel) -> None:
    vq.display(vga, cel.picture)
    stage.original, stage.is_kept = cel.original, cel.is_kept
    stage.notes += [note for note in cel.notes if note not in stage.notes]


def _play(vga: vq.VGA, stage: Stage, cel: Cel, coming: Iterator[Cel]) -> Iterator[None]:
    """Give each of the card's frames the cel that is due in the middle of it, for ever."""
    shown, begins = cel, 0.0
    for frame in count():
        while begins + max(cel.seconds, _SHORTEST_CEL) <= (frame + 0.5) / vga.refresh_rate:
            begins += max(cel.seconds, _SHORTEST_CEL)
            cel = next(coming)
        if cel is not shown and stage.is_seen:
            _show(vga, stage, shown := cel)
        how = "with its own indices and palettes" if shown.is_kept else "quantized as it plays"
        stage.caption = f"An animation at its own speed, {how}"
        stage.facts = {
            "frame": f"{cel.number:,} of {cel.frames:,}",
            "shown for": f"{1000 * cel.seconds:.0f} ms",
        }
        yield


def _cycle(vga: vq.VGA, stage: Stage, picture: vq.IndexedPicture) -> Iterator[None]:
    stage.caption = "Colour cycling: no pixel is written, only the outlined entries of the DAC"
    stage.original = None  # it would stand still
    stage.marks = [range(cycle.first, cycle.last + 1) for cycle in picture.cycles]
    stage.facts = {
        f"{cycle.first} to {cycle.last}": f"{cycle.steps_per_second:+.3g} steps/s"
        for cycle in picture.cycles
    }
    loaded = picture.palette
    for frame in count():
        palette = picture.palette.copy()
        for cycle, entries in zip(picture.cycles, stage.marks, strict=True):
            steps = int(cycle.steps_per_second * frame / vga.refresh_rate)
            palette[entries] = np.roll(palette[entries], steps, axis=0)
        if len(changed := np.flatnonzero((palette != loaded).any(axis=1))):
            vq.driver.load_palette(vga, palette[changed[0] : changed[-1] + 1], changed[0])
        loaded = palette
        yield
