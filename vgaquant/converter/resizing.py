"""Where a picture goes on the screen, the two ways to resize it, and which of them suits it."""

from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray
from PIL import Image

from vgaquant.formats.artwork import Frame, Plane, Size
from vgaquant.formats.images import srgb_image
from vgaquant.formats.pixel_aspect import MODE_13H, is_screen, usual_pixel_aspect
from vgaquant.picture import IndexedPicture
from vgaquant.pixels import LEAST_OPAQUE_ALPHA, Color, Rgb8, flatten

FITS = ("contain", "cover", "stretch")
FILTERS = ("auto", "nearest", "smooth")

_REDUCING_GAP = 3  # shrink by averaging to three times the size, then by Lanczos
_FEW_COLORS, _FEW_GREYS = 64, 16
_MOST_ART_COLORS, _MOST_ART_GREYS = 192, 48  # a photograph with a palette uses most of it
_GENTLE_STEP = 24
_MOST_COMPARED = 1 << 20  # pixels
# The Kodak photographs have more than these from 32x20 pixels up, in 256 colours or in 32 greys.
_GENTLE_SHARE_OF_NEIGHBOURS, _GENTLE_SHARE_OF_GREY_STEPS = 0.15, 0.45


class Placement(NamedTuple):
    """The part of the source in `box` is resized to `inner`, and centred in `outer`."""

    box: tuple[float, float, float, float]
    inner: Size
    outer: Size

    @classmethod
    def of(
        cls, source: Size, own_aspect: float | None, size: Size, pixel_aspect: float, fit: str
    ) -> "Placement":
        """`own_aspect` is the shape of the source's pixels, if its file declares one."""
        (own_width, own_height), (width, height) = source, size
        own_aspect = own_aspect or (usual_pixel_aspect(MODE_13H) if source == MODE_13H else 1)
        # Above 1, the picture is wider than the space for it.
        excess = own_width * own_aspect / own_height / (width * pixel_aspect / height)
        x = y = 0.0
        if fit == "contain":
            width = max(1, round(width * min(1, excess)))
            height = max(1, round(height / max(1, excess)))
        elif fit == "cover":
            x, y = own_width * (1 - 1 / max(1, excess)) / 2, own_height * (1 - min(1, excess)) / 2
        return cls((x, y, own_width - x, own_height - y), (width, height), size)

    @property
    def enlarges(self) -> bool:
        """Whether every pixel in the box gets at least one of its own."""
        left, top, right, bottom = self.box
        return self.inner[0] >= right - left - 1e-6 and self.inner[1] >= bottom - top - 1e-6

    @property
    def inside(self) -> tuple[slice, slice]:
        """The rows and columns between the margins."""
        (width, height), (outer_width, outer_height) = self.inner, self.outer
        left, top = (outer_width - width) // 2, (outer_height - height) // 2
        return slice(top, top + height), slice(left, left + width)

    def with_margins(self, inner: NDArray[np.uint8], value: ArrayLike) -> NDArray[np.uint8]:
        """Return a new array of the outer size."""
        if self.inner == self.outer:
            return np.array(inner, order="C")
        canvas = np.empty((*self.outer[::-1], *inner.shape[2:]), np.uint8)
        canvas[0] = value
        canvas[1:] = canvas[0]
        canvas[self.inside] = inner
        return canvas


def nearest(frame: Frame, placement: Placement) -> Frame:
    """Repeat or leave out pixels. Indices stay indices."""
    left, top, right, bottom = placement.box
    width, height = placement.inner
    columns = (left + (np.arange(width) + 0.5) * (right - left) / width).astype(np.intp)
    rows = (top + (np.arange(height) + 0.5) * (bottom - top) / height).astype(np.intp)

    def sampled(plane: Plane) -> Plane:
        return plane.take(rows, axis=0).take(columns, axis=1)

    alpha = None if frame.alpha is None else sampled(frame.alpha)
    return replace(frame, content=sampled(frame.pixels), alpha=alpha, mask=None)


def smooth(frame: Frame, placement: Placement, background: Color | None) -> Frame:
    """Resample to sRGB. Alpha is flattened first, if there is a `background`."""

    def resized(image: Image.Image) -> Image.Image:
        return image.resize(placement.inner, Image.Resampling.LANCZOS, placement.box, _REDUCING_GAP)

    def resized_plane(plane: NDArray[np.float32]) -> NDArray[np.float32]:
        return np.asarray(resized(Image.fromarray(plane)))

    image, opacity = srgb_image(frame), frame.opacity
    if opacity is not None and background is not None:
        flat = flatten(np.dstack([np.asarray(image), opacity]), background)
        image, opacity = Image.fromarray(flat), None
    if opacity is None:
        return Frame(resized(image), seconds=frame.seconds)
    # Weigh colours by alpha, in floats: in bytes the filter's overshoot leaves a bright rim.
    alpha = opacity.astype(np.float32)
    new_alpha = resized_plane(alpha)
    divisor = np.maximum(new_alpha, 0.5)
    colors = [resized_plane(alpha * np.asarray(image.getchannel(name))) / divisor for name in "RGB"]
    rgba = np.dstack([*colors, new_alpha]).clip(0, 255).round().astype(np.uint8)
    return Frame(rgba[..., :3], seconds=frame.seconds, alpha=rgba[..., 3])


def is_capture(frame: Frame, size: Size) -> bool:
    """Whether the frame is a picture of `size` whose every pixel has become an equal block."""
    (across, spare_columns), (down, spare_rows) = map(divmod, frame.size, size)
    if spare_columns or spare_rows or (across != down and not is_screen(size)):
        return False

    def is_blocks(plane: Plane) -> bool:
        blocks = plane.reshape(-1, down, size[0], across, *plane.shape[2:])
        return bool((blocks == blocks[:, :1, :, :1]).all())

    if isinstance(image := frame.content, Image.Image):  # most photographs fail on one row
        middle = size[1] // 2 * down
        row = image.transform((image.width, down), Image.Transform.AFFINE, (1, 0, 0, 0, 1, middle))
        if not is_blocks(np.asarray(row)):
            return False
    return is_blocks(frame.pixels) and (frame.alpha is None or is_blocks(frame.alpha))


def is_pixel_art(frame: Frame) -> bool:
    """Like `is_drawn`, but art that is shaded in gentle ramps counts as well."""
    return is_drawn(frame, _MOST_ART_COLORS, _MOST_ART_GREYS)


def is_drawn(frame: Frame, few: int = _FEW_COLORS, few_greys: int = _FEW_GREYS) -> bool:
    """Whether it is art of few colours, rather than a photograph that happens to have few.

    Between a photograph's neighbouring pixels there are many gentle steps, even in 256 greys.
    """
    if (few_colored := _few_colored(frame)) is None:
        return False
    (rgb8, colors), (width, height), opacity = few_colored, frame.size, frame.opacity
    # A tinted photograph has no more than a grey one: each colour is lighter than the last.
    is_one_ramp = (np.diff(colors.astype(int), axis=0) >= 0).all()
    if len(colors) <= (few_greys if is_one_ramp else few):
        return True
    if frame.palette is None and 2 * len(colors) > height * width:  # a thumbnail
        return False
    if frame.palette is not None and opacity is not None and not opacity.all():  # a sprite
        return True
    every = 1 + height * width // _MOST_COMPARED
    across, down = rgb8[::every].astype(np.int16), rgb8[:, ::every].astype(np.int16)
    differences = (np.diff(across, axis=1), np.diff(down, axis=0))
    steps = np.concatenate([abs(each).max(axis=2).ravel() for each in differences])
    gentle = np.count_nonzero((steps > 0) & (steps <= _GENTLE_STEP))
    if is_one_ramp:
        return bool(gentle < _GENTLE_SHARE_OF_GREY_STEPS * np.count_nonzero(steps))
    return bool(gentle < _GENTLE_SHARE_OF_NEIGHBOURS * len(steps))


def has_few_colors(frame: Frame) -> bool:
    return frame.palette is not None or _few_colored(frame) is not None


def _few_colored(frame: Frame) -> tuple[Rgb8, Rgb8] | None:
    """Return the pixels, with the clear ones black, and their colours; None above 256."""
    opacity, image = frame.opacity, frame.content
    if opacity is None and isinstance(image, Image.Image) and image.getcolors(256) is None:
        return None  # before a photograph is copied
    rgb8 = frame.stored_rgb
    if opacity is not None:
        rgb8 = rgb8 * (opacity >= LEAST_OPAQUE_ALPHA)[..., None]
    counted = few_colors(rgb8)
    return None if counted is None else (rgb8, counted[0])


def few_colors(picture: IndexedPicture | Rgb8) -> tuple[Rgb8, list[int]] | None:
    """Return the solid pixels' colours in ascending order, with their counts; None above 256."""
    if isinstance(picture, IndexedPicture):
        uses = Image.fromarray(picture.indices).histogram()
        palette = enumerate(picture.palette_rgb8.tolist())
        counted: Any = [
            (uses[i], rgb) for i, rgb in palette if uses[i] and i != picture.transparent
        ]
    else:
        if picture.shape[2] == 4:
            picture = picture[picture[..., 3] >= LEAST_OPAQUE_ALPHA][:, None, :3]
        counted = Image.fromarray(picture).getcolors(256) if picture.size else []
    if counted is None:
        return None
    counted.sort(key=lambda pair: pair[1])
    colors = np.array([color for _, color in counted], np.uint8).reshape(-1, 3)
    return colors, [count for count, _ in counted]
