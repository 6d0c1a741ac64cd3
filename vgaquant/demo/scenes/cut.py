from collections.abc import Iterator

import numpy as np

import vgaquant as vq
from vgaquant.demo import ColorCube, Stage

_DOTS = 5000
_FIRST_FRAMES, _SLOWEST_FRAMES, _REST_FRAMES = 55, 175, 280
_CAPTIONS = {
    "median-cut": "Median cut by squared error: always make the one cut that removes the most",
    "heckbert": "Heckbert's median cut: halve the box with the most pixels",
    "kruger": "Kruger's median cut: halve every box in turn, whatever it holds",
    "mmcq": "Modified median cut: cut beside the median, to wall off the rare colours",
}


def scene(vga: vq.VGA, stage: Stage) -> Iterator[None]:
    """Median cut, one box at a time"""
    method = stage.options.get("method", "median-cut")
    if method not in _CAPTIONS:
        stage.notes.append(f"{method} has no cuts to show, so these are those of median-cut")
        method = "median-cut"
    stage.caption, stage.controls = _CAPTIONS[method], {",": "back", ".": "next cut"}
    stage.original = original = stage.picture()
    sample = np.random.default_rng(0).integers(320 * 200, size=_DOTS)
    dots = original.reshape(-1, 3)[sample]
    coming = vq.median_cut_steps(original, stage.options.get("colors", 256), method)
    steps, number = [next(coming), *filter(None, [next(coming, None)])], 0

    while True:
        step = steps[number]
        palette = np.pad(step.picture.palette, ((0, 255 - number), (0, 0)))
        vq.display(vga, vq.IndexedPicture(step.picture.indices, palette))
        stage.figure = ColorCube(step, dots, step.picture.indices.ravel()[sample])
        psnr = stage.psnr(original, step.picture.to_rgb())
        stage.facts = {"method": method, "boxes": number + 1, "PSNR": psnr}

        for _ in range(_REST_FRAMES if step is steps[-1] else _frames_for(number)):
            yield
            if turns := stage.keys.count(".") - stage.keys.count(","):
                break
        number += turns or 1
        while len(steps) <= number + 1 and (later := next(coming, None)):
            steps.append(later)
        number = min(max(number, 0), len(steps) - 1) if turns else number % len(steps)


def _frames_for(cuts: int) -> int:
    """The first cuts stay long enough to be read, and the rest come ever faster."""
    return max(2, min(_SLOWEST_FRAMES, round(900 / cuts**1.5))) if cuts else _FIRST_FRAMES
