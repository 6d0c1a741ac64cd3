from collections.abc import Iterator
from itertools import count

import numpy as np
from numpy.typing import NDArray

import vgaquant as vq
from vgaquant.demo import Figure, Stage

_DOTS = 5000
_TILT = 0.42  # radians
_TURN_A_FRAME = 0.007
_REST_FRAMES = 280
# A walk over the corners of a box that covers all twelve edges. Bit 0 is red.
_WALK = np.array([[at >> bit & 1 for bit in range(3)] for at in map(int, "0132045157376264")], bool)
_AXES = {"red": (290, -12, -12), "green": (-12, 280, -12), "blue": (-12, -12, 290)}


def scene(vga: vq.VGA, stage: Stage) -> Iterator[None]:
    """Median cut: split the box with most error, and give each box its mean colour"""
    stage.original = original = stage.picture()
    dots = np.random.default_rng(0).choice(original.reshape(-1, 3), _DOTS)
    coming = vq.median_cut_steps(original)
    steps = [next(coming)]
    wanted, shown, wait, paused = 0, None, _frames_for(1), False

    for frame in count():
        for key in stage.keys:
            paused = not paused if key == "space" else paused or key in (",", ".")
            wanted = max(0, wanted + (key == ".") - (key == ","))
        if not paused and (wait := wait - 1) <= 0:
            wanted += 1
            wait = _frames_for(wanted + 1)
        while len(steps) <= wanted + 1 and (step := next(coming, None)):
            steps.append(step)
        if wanted >= len(steps):
            wanted, wait = (len(steps) - 1 if paused else 0), _frames_for(1)

        step = steps[wanted]
        if wanted != shown:
            shown = wanted
            wait = _REST_FRAMES if wanted == len(steps) - 1 else wait
            palette = np.pad(step.picture.palette, ((0, 255 - wanted), (0, 0)))
            vq.display(vga, vq.IndexedPicture(step.picture.indices, palette))
            stage.facts["boxes"] = wanted + 1
            stage.facts["PSNR"] = stage.psnr(original, step.picture.to_rgb())
        stage.facts["Space"] = "go on" if paused else "pause"
        stage.facts[", and ."] = "step back, step on"

        colors = 60 + 0.7 * step.picture.palette_rgb8
        colors[[step.parent, -1]] = 255  # the two halves of the latest cut
        stage.figure = _cube(dots, step.low, step.high, colors, 0.6 + _TURN_A_FRAME * frame)
        yield


def _frames_for(boxes: int) -> int:
    """The first cuts are worth watching one by one."""
    return max(1, min(28, 80 // boxes))


def _cube(
    dots: NDArray[np.uint8],
    low: NDArray[np.uint8],
    high: NDArray[np.uint8],
    colors: NDArray[np.floating],
    angle: float,
) -> Figure:
    across = np.array([np.cos(angle), 0, -np.sin(angle)])
    towards = np.array([np.sin(angle), 0, np.cos(angle)])
    down = np.sin(_TILT) * towards - np.cos(_TILT) * np.array([0, 1, 0])
    view = np.column_stack([across, down]) / 450

    def project(rgb: NDArray[np.number]) -> NDArray[np.float64]:
        return (rgb - 127.5) @ view + 0.5

    boxes = project(np.where(_WALK, high[:, None], low[:, None]))
    ends = project(np.array(list(_AXES.values())))
    return Figure(
        dots=project(dots),
        dot_colors=dots,
        paths=[project(255 * _WALK), *boxes],
        path_colors=[(84, 90, 108), *colors.astype(int).tolist()],
        labels=[(name, x, y) for name, (x, y) in zip(_AXES, ends.tolist(), strict=True)],
    )
