"""Fitting frames to a screen: `Fitting.plan` decides once, and the `Plan` fits each frame."""

import math
from collections.abc import Collection, Iterable
from dataclasses import dataclass, replace
from functools import cached_property, partial
from itertools import chain
from typing import Any

import numpy as np
from numpy.typing import NDArray

from vgaquant.checks import one_of, rgb_color, whole_number
from vgaquant.converter import resizing
from vgaquant.converter.keys import Key, checked_key, keyed
from vgaquant.converter.preserve_indices import Preserved, Preserver
from vgaquant.converter.resizing import FILTERS, FITS, Placement
from vgaquant.errors import UsageError
from vgaquant.formats.artwork import Artwork, Frame, Size
from vgaquant.formats.disk import PathLike, as_path
from vgaquant.formats.identify import read_artwork
from vgaquant.formats.images import srgb_image
from vgaquant.formats.pixel_aspect import MODE_13H, usual_pixel_aspect
from vgaquant.formats.readers.raster import MOST_PIXELS, TOO_LARGE
from vgaquant.palette import Cycle, Palette
from vgaquant.picture import IndexedPicture
from vgaquant.pixels import BLACK, Color, Rgb8, flatten


@dataclass(frozen=True)
class Fitting:
    """The arguments of `load`, and three more.

    Attributes:
        use_mask: take a stencil or a spare channel for alpha, unless there is a `key`.
        raw_palette: for bare pixels that have none beside them.
        photographs_only: pixel art, and whatever is no larger than `size`, keeps its own size.
    """

    size: Size | None = None
    fit: str = "contain"
    alpha: bool = False
    pixel_aspect: float | None = None
    filter: str = "auto"
    key: Key | None = None
    background: Color | None = None
    raw_size: Size | None = None
    use_mask: bool = False
    raw_palette: Palette | None = None
    photographs_only: bool = False

    def __post_init__(self) -> None:
        one_of("fit", self.fit, FITS)
        one_of("filter", self.filter, FILTERS)
        aspect = self.pixel_aspect
        if aspect is not None and not (isinstance(aspect, int | float) and 0 < aspect < math.inf):
            raise UsageError(f"pixel_aspect must be a number above 0, not {aspect!r}")
        for name in ("size", "raw_size"):
            if (size := getattr(self, name)) is not None:
                object.__setattr__(self, name, checked_size(name, size))
        if self.key is not None:
            object.__setattr__(self, "key", checked_key(self.key))
        if self.background is not None:
            object.__setattr__(self, "background", rgb_color("background", self.background))

    def read(self, path: PathLike) -> Artwork:
        """Read a file, no larger than this fitting needs it."""
        least_side = None
        if self.size and self.key is None and self.filter != "nearest":
            # Never so small that it could be taken for a picture drawn for mode 13h.
            least_side = 3 * max(*self.size, *MODE_13H) // 2
        read = partial(read_artwork, path, raw_size=self.raw_size, raw_palette=self.raw_palette)
        artwork = read(least_side=least_side)
        if self.photographs_only and least_side and as_path(path).is_file():
            may_be_reduced = not artwork.palette and min(artwork.first.size) >= least_side
            if may_be_reduced and self.size_for(artwork) != self.size:
                return read()
        return artwork

    def size_for(self, artwork: Artwork) -> Size:
        own = artwork.first.size
        if self.size and self.photographs_only:
            is_small = own[0] <= self.size[0] and own[1] <= self.size[1]
            if is_small or artwork.cycles or resizing.is_pixel_art(self.with_key(artwork.first)):
                return own
        return self.size or own

    def plan(self, artwork: Artwork, samples: Iterable[Frame] = ()) -> "Plan":
        """Choose the place and the filter for all frames, by the first and any `samples`."""
        own_size, size = artwork.first.size, self.size_for(artwork)
        whole = Plan(self, Placement((0, 0, *own_size), size, size), artwork.cycles)
        if size == own_size:
            return whole
        aspect = self.pixel_aspect or usual_pixel_aspect(size)
        placement = Placement.of(own_size, artwork.pixel_aspect, size, aspect, self.fit)
        resizes = self.filter != "smooth"
        is_capture, is_drawn = resizes, resizes and placement.enlarges and self.filter == "auto"
        keys = self.key, artwork.palette and artwork.palette.transparent
        may_be_clear = placement.inner != placement.outer and (self.alpha or keys != (None, None))
        is_clear = False
        for frame in map(self.with_key, chain([artwork.first], samples)):
            is_capture = is_capture and resizing.is_capture(frame, size)
            is_drawn = is_drawn and (bool(artwork.cycles) or resizing.is_drawn(frame))
            is_clear = is_clear or (may_be_clear and self._has_transparency(frame))
            if not (is_capture or is_drawn or (may_be_clear and not is_clear)):
                break
        if is_capture:
            return whole
        repeats = self.filter == "nearest" or is_drawn
        is_whole = np.allclose(placement.box, (0, 0, *own_size))
        is_lossless = repeats and placement.enlarges and is_whole
        is_obeyed = placement != Placement.of(own_size, None, size, aspect, self.fit)
        declared = artwork.pixel_aspect if is_obeyed else None
        return Plan(self, placement, artwork.cycles, repeats, is_lossless, is_clear, declared)

    def first_frame(self, artwork: Artwork) -> "Fitted":
        return self.plan(artwork).fit(artwork.first)

    def with_key(self, frame: Frame) -> Frame:
        """Return the frame with those pixels clear that the user means to be."""
        if self.key is not None:
            return keyed(frame, self.key)
        if self.use_mask and frame.mask is not None:
            return replace(frame, alpha=frame.mask)
        return frame

    def _has_transparency(self, frame: Frame) -> bool:
        """Most opaque GIFs have a key too, so an unused one counts only if alpha is asked for."""
        return frame.opacity is not None and (self.alpha or not frame.opacity.all())


@dataclass(frozen=True, eq=False, repr=False)
class Plan:
    """How every frame of one artwork is fitted.

    Attributes:
        repeats: pixels are taken as they are, so indices stay indices.
        is_lossless: and none is left out.
        has_clear_margins: where there is alpha or an index for them.
        declared_aspect: the shape of a pixel that the file declares, if the placement obeys it.
    """

    fitting: Fitting
    placement: Placement
    cycles: tuple[Cycle, ...]
    repeats: bool = True
    is_lossless: bool = True
    has_clear_margins: bool = False
    declared_aspect: float | None = None

    def fit(self, frame: Frame) -> "Fitted":
        source = self.fitting.with_key(frame)
        if not self.repeats:
            under = None if self.fitting.alpha else self.fitting.background or BLACK
            return Fitted(self, source, resizing.smooth(source, self.placement, under))
        is_as_it_was = self.placement.box == (0, 0, *self.placement.inner)
        return Fitted(
            self, source, source if is_as_it_was else resizing.nearest(source, self.placement)
        )


@dataclass(frozen=True, eq=False, repr=False)
class Fitted:
    """One frame, to be taken as true colour or as indexed art.

    Attributes:
        source: the frame with its key, at its own size.
        frame: resized, but without margins.
    """

    plan: Plan
    source: Frame
    frame: Frame

    @staticmethod
    def of(picture: IndexedPicture) -> "Fitted":
        frame = Frame(picture.indices, Palette(picture.palette_dac6, 6, picture.transparent))
        return Fitting().first_frame(Artwork.still(frame, cycles=picture.cycles))

    @property
    def is_resized(self) -> bool:
        return self.source.size != self.plan.placement.outer

    @cached_property
    def is_pixel_art(self) -> bool:
        """Whether it has few colours, each of which matters, and fitting has mixed none."""
        return self.plan.repeats and (bool(self.plan.cycles) or resizing.is_pixel_art(self.source))

    @property
    def has_few_colors(self) -> bool:
        """Whether it is pixel art, or a still of up to 256 colours that fitting has not mixed."""
        if self.source.seconds:
            return self.is_pixel_art
        return self.plan.repeats and resizing.has_few_colors(self.source)

    def with_alpha(self) -> "Fitted":
        return replace(self.plan, fitting=replace(self.plan.fitting, alpha=True)).fit(self.source)

    @cached_property
    def pixels(self) -> NDArray[np.uint8]:
        """sRGB at the full size: (h, w, 4) if the fitting asks for alpha, or else (h, w, 3)."""
        fitting, placement, opacity = self.plan.fitting, self.plan.placement, self.frame.opacity
        rgb8, background = np.asarray(srgb_image(self.frame)), fitting.background or BLACK
        if not fitting.alpha:
            flat = rgb8 if opacity is None else flatten(np.dstack([rgb8, opacity]), background)
            return placement.with_margins(flat, background)
        alpha = np.full(rgb8.shape[:2], 255, np.uint8) if opacity is None else opacity
        margin = (*background, 0 if self.plan.has_clear_margins else 255)
        return placement.with_margins(np.dstack([rgb8, alpha]), margin)

    def art(
        self,
        transparent: int | None = None,
        colors: int = 256,
        reserve: Collection[int] = (),
        *,
        flatten_key: bool = False,
    ) -> Preserved | None:
        """Return the frame with its own indices, or None if it has to be quantized.

        Clear pixels get the index `transparent`. Without one, alpha is flattened, but the
        frame's key stays its key unless `flatten_key`.
        """
        if self.frame.palette is None:
            return None
        preserver = Preserver(self.frame, self.plan.cycles, colors, reserve)
        background = self.plan.fitting.background
        if transparent is None:
            is_possible = preserver.flatten(background or BLACK, key_too=flatten_key)
        else:
            is_possible = preserver.cut_out(transparent)
        preserver.add_margins(self.plan.placement, background, clear=self.plan.has_clear_margins)
        return preserver.result() if is_possible else None

    def has_indices_of(self, picture: IndexedPicture) -> bool:
        """Whether each pixel that `picture` shows, margins apart, has its own index there."""
        if self.frame.palette is None:
            return False
        inside = picture.indices[self.plan.placement.inside]
        return bool(((inside == self.frame.pixels) | (inside == picture.transparent)).all())

    def to_quantize(
        self, transparent: int | None, *, as_stored: bool = False
    ) -> IndexedPicture | Rgb8:
        """Return what to give `quantize`: indexed art if possible, which may keep its indices.

        Art with an ICC profile counts only `as_stored`.
        """
        if self.frame.palette is not None and (as_stored or not self.frame.profile):
            fitting = replace(self.plan.fitting, background=self.plan.fitting.background or BLACK)
            unbound = replace(self, plan=replace(self.plan, fitting=fitting, cycles=()))
            kept = unbound.art(transparent, flatten_key=True)
            if kept and all(note.kind != "nearest-margins" for note in kept.notes):
                return kept.picture
        return self.pixels


def checked_size(name: str, size: Any) -> Size:
    if np.shape(size) != (2,):
        raise UsageError(f"{name} must be (width, height), not {size!r}")
    width, height = (whole_number(f"a side of {name}", side, 1, MOST_PIXELS) for side in size)
    if width * height > MOST_PIXELS:
        raise UsageError(f"{name} {width}x{height}: {TOO_LARGE}")
    return width, height
