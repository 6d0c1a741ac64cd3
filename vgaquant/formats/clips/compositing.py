"""The screen on which GIF and APNG draw their frames, each over what the last one left."""

from collections.abc import Iterable, Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from vgaquant.formats.artwork import Frame, Size
from vgaquant.palette import Palette
from vgaquant.pixels import bands

_Rgba = NDArray[np.uint8]


class Layer(NamedTuple):
    """One drawing. Afterwards its area is `restored`, or filled with `wiped_to`, or left alone."""

    frame: Frame
    left: int
    top: int
    blends: bool = True
    restored: bool = False
    wiped_to: Frame | None = None


CLEAR = Frame(np.zeros((1, 1, 4), np.uint8))


def composed(size: Size, layers: Iterable[Layer], ground: Frame = CLEAR) -> Iterator[Frame]:
    """Yield what is seen after each layer: as indices while its palette explains every pixel."""
    width, height = size
    colors, indices = np.empty((height, width, 4), np.uint8), np.zeros((height, width), np.uint8)

    def draw(frame: Frame, area: tuple[slice, slice], *, blends: bool = False) -> None:
        rows, columns = indices[area].shape  # a layer may hang over the edge
        rgba = _rgba(frame)[:rows, :columns]
        if frame.palette is not None:
            is_drawn = rgba[..., 3] > 0 if blends else True
            np.copyto(indices[area], frame.pixels[:rows, :columns], where=is_drawn)
        colors[area] = _over(rgba, colors[area]) if blends else rgba

    draw(ground, np.s_[:, :])
    key = None
    for number, layer in enumerate(layers):
        frame = layer.frame
        if number == 0 and frame.palette is not None:
            key = frame.palette.transparent  # later keys only mark the pixels that stay
        area = np.s_[layer.top : layer.top + frame.size[1], layer.left : layer.left + frame.size[0]]
        before = (colors[area].copy(), indices[area].copy()) if layer.restored else None
        draw(frame, area, blends=layer.blends and frame.opacity is not None)
        yield _seen(colors, indices, frame, key)
        if before:
            colors[area], indices[area] = before
        elif layer.wiped_to:
            draw(layer.wiped_to, area)


def shown_for(seconds: float) -> float:
    """Return a delay as browsers play it: 10 ms or less lasts a tenth of a second."""
    return seconds if seconds > 0.01 else 0.1


def _rgba(frame: Frame) -> _Rgba:
    rgba = np.empty((*frame.pixels.shape[:2], 4), np.uint8)
    rgba[..., :3] = frame.stored_rgb
    rgba[..., 3] = 255 if frame.opacity is None else frame.opacity
    return rgba


def _over(top: _Rgba, bottom: _Rgba) -> _Rgba:
    """Porter and Duff's "over", on colours that are not premultiplied."""
    alpha = top[..., 3]
    result = np.where(alpha[..., None] > 0, top.view(np.uint32), bottom.view(np.uint32))
    result = result.view(np.uint8)
    if (is_mixed := (alpha > 0) & (alpha < 255)).any():
        upper, lower = top[is_mixed] / 255, bottom[is_mixed] / 255
        own, through = upper[:, 3:], lower[:, 3:] * (1 - upper[:, 3:])
        color = (own * upper[:, :3] + through * lower[:, :3]) / (own + through)
        result[is_mixed] = np.rint(255 * np.hstack([color, own + through]))
    return result


def _seen(colors: _Rgba, indices: NDArray[np.uint8], latest: Frame, key: int | None) -> Frame:
    if latest.palette is not None:
        palette = Palette(latest.palette.colors, latest.palette.bits).reaching(int(indices.max()))
        alpha = colors[..., 3].copy()
        is_seen = alpha > 0
        if all(_explains(palette, indices[rows], colors[rows]) for rows in bands(*indices.shape)):
            if key is not None and not (is_seen & (indices == key)).any():
                palette, indices = palette.keyed(key), np.where(is_seen, indices, np.uint8(key))
                alpha[~is_seen] = 255
            rest = alpha if alpha.min() < 255 else None
            return replace(latest, content=indices.copy(), palette=palette, alpha=rest)
    return replace(latest, content=colors.copy(), palette=None, alpha=None)


def _explains(palette: Palette, indices: NDArray[np.uint8], colors: _Rgba) -> bool:
    """Whether each pixel that is not clear has the colour of its index."""
    differs = palette.rgb8.take(indices, axis=0) != colors[..., :3]
    return not ((colors[..., 3] > 0) & (differs[..., 0] | differs[..., 1] | differs[..., 2])).any()
