"""From true colour to an indexed picture: choose a palette, then map the pixels to it."""

from collections.abc import Callable, Iterable, Iterator
from functools import partial
from typing import TYPE_CHECKING, Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from vgaquant.bios_palette import BIOS_PALETTE
from vgaquant.checks import byte_array, one_of, whole_number
from vgaquant.copper_picture import ENTRIES, CopperPicture, unchanging
from vgaquant.depth import to_rgb8
from vgaquant.errors import UsageError
from vgaquant.kernels.types import Lookup, Target
from vgaquant.palette import PaletteLike
from vgaquant.picture import IndexedPicture
from vgaquant.pixels import Rgb8
from vgaquant.quantizers import DITHERS, EFFORTS, METHODS, REMAPS
from vgaquant.quantizers.colormap import ColorMap, Request
from vgaquant.quantizers.dithers import strays
from vgaquant.quantizers.dithers.polish import polish
from vgaquant.quantizers.dithers.source import Source
from vgaquant.quantizers.layout import Layout, Locked
from vgaquant.quantizers.metrics import Floats

if TYPE_CHECKING:
    from PIL import Image

    from vgaquant.quantizers.methods.median_cut_steps import Step

Picture: TypeAlias = "ArrayLike | Image.Image | IndexedPicture"
Progress: TypeAlias = Callable[[float], object]

_NO_COLORS = np.empty((0, 3), np.uint8)


def quantize(
    image: Picture,
    colors: int = 256,
    method: str = "median-cut",
    dither: str = "auto",
    effort: str = "normal",
    remap: str | None = None,
    dac_bits: int = 6,
    *,
    strength: float = 1.0,
    palette: PaletteLike | str | None = None,
    locked: Locked | None = None,
    reserve: Iterable[int] = (),
    transparent: int | None = None,
    progress: Progress | None = None,
    **settings: Any,
) -> IndexedPicture:
    """Fit a picture to a palette that the DAC can show.

    Args:
        image: (h, w, 3) or (h, w, 4) values of 0..255, a Pillow image, or an `IndexedPicture`,
            whose pixels keep their indices where `palette` or `locked` has their colours. It is
            not changed.
        colors: how many indices the result may use, locked and transparent ones included.
        method: one of `METHODS`.
        dither: one of `DITHERS`.
        effort: "fast", "normal" or "best": how hard median-cut and the auto dither work.
        remap: "fast" takes the box that holds a colour, "best" the nearest entry.
            Unset is "best", but "fast" under `effort="fast"`.
        dac_bits: 6, or 8 to see what the DAC's precision costs.
        strength: of the dither, from 0 to 1.
        palette: map to this palette, or to the BIOS's if "vga", instead of choosing one.
        locked: a palette, or {index: colour}. These stay, and the rest are chosen around them.
        reserve: indices that no pixel may have.
        transparent: the index for pixels with alpha below 128. Unset, it is the palette's
            transparent entry, or the picture's. With none, alpha is flattened over black.
        progress: called with the share done, up to 1, as `effort="best"` works on the pixels.
        settings: the method's own.
    """
    quantizer = Quantizer(
        colors, method, dither, effort, remap, dac_bits, strength=strength, palette=palette,
        locked=locked, reserve=reserve, transparent=transparent,
        art=image if isinstance(image, IndexedPicture) else None, **settings,
    )  # fmt: skip
    picture = quantizer.run(quantizer.source(image), progress)
    return picture.with_cycles_of(image) if isinstance(image, IndexedPicture) else picture


def quantize_copper(
    image: Picture,
    colors: int = ENTRIES,
    *,
    reserve: Iterable[int] = (),
    progress: Progress | None = None,
    **options: Any,
) -> CopperPicture:
    """Like `quantize`, for a 16-colour mode in which one entry may change on each row."""
    art = image if isinstance(image, IndexedPicture) else None
    quantizer = Quantizer(colors, reserve=[*reserve, *range(ENTRIES, 256)], art=art, **options)
    return quantizer.run_copper(quantizer.source(image), progress)


def build_palette(
    images: Iterable[Picture],
    colors: int = 256,
    method: str = "median-cut",
    dither: str = "auto",
    effort: str = "normal",
    *,
    locked: Locked | None = None,
    reserve: Iterable[int] = (),
    transparent: int | None = None,
    **settings: Any,
) -> Rgb8:
    """Return one (n, 3) palette of DAC levels for many pictures.

    Only one picture is held at a time, so `images` may be a generator that loads them. Give
    the result to `quantize` as `palette`, with the same `dither` and `transparent`. It knows
    which of its entries are only padding, and no pixel gets those.
    """
    quantizer = Quantizer(
        colors,
        method,
        dither,
        effort,
        locked=locked,
        reserve=reserve,
        transparent=transparent,
        **settings,
    )
    METHODS[method].check_settings(settings)  # so that no other option of `quantize` slips in
    return quantizer.layout.palette(quantizer.choose_for_all(images))


def median_cut_steps(
    image: Picture, colors: int = 256, method: str = "median-cut"
) -> Iterator["Step"]:
    """Yield a median-cut method's state after each cut, from one box on, before any refining."""
    from vgaquant.quantizers.methods.median_cut_steps import steps  # loads three more methods

    one_of("method", method, METHODS)
    rgb8 = Source(_as_array(image), cut_out=False).rgb8
    return steps(rgb8, whole_number("colors", colors, 1, 256), method)


class Quantizer:
    """The options of `quantize`, checked once, and its steps for those who take them one by one.

    Pixels are mapped to entries: the chosen colours, and after them the layout's fixed ones.
    """

    def __init__(
        self,
        colors: int = 256,
        method: str = "median-cut",
        dither: str = "auto",
        effort: str = "normal",
        remap: str | None = None,
        dac_bits: int = 6,
        *,
        strength: float = 1.0,
        palette: PaletteLike | str | None = None,
        locked: Locked | None = None,
        reserve: Iterable[int] = (),
        transparent: int | None = None,
        art: IndexedPicture | None = None,
        **settings: Any,
    ) -> None:
        one_of("method", method, METHODS)
        one_of("dither", dither, DITHERS)
        one_of("effort", effort, EFFORTS)
        one_of("dac_bits", dac_bits, (6, 8))
        if (
            not isinstance(strength, int | float | np.integer | np.floating)
            or not 0 <= strength <= 1
        ):
            raise UsageError(f"strength must be from 0 to 1, not {strength!r}")
        if remap is None:
            remap = "fast" if effort == "fast" else "best"
        one_of("remap", remap, REMAPS)
        if isinstance(palette, str):
            one_of("a palette's name", palette, ("vga",))
            palette = BIOS_PALETTE if dac_bits == 6 else to_rgb8(BIOS_PALETTE)
        self.layout = Layout.plan(colors, dac_bits, palette, locked, reserve, transparent, art)
        METHODS[method].check_settings(settings)

        self.method, self.dither, self.effort = method, dither if strength else "none", effort
        self.metric = DITHERS[self.dither].metric
        self._remap, self._strength, self._settings = remap, strength, settings

    def check_room(self) -> None:
        """Refuse before any picture is read if the method cannot make so few colours."""
        method, count = METHODS[self.method], len(self.layout.free)
        if 0 < count < method.fewest_colors:
            raise UsageError(method.refusal(count))

    def source(self, image: Picture) -> Source:
        """Prepare a picture. Pixels that have a fixed entry's very colour are held."""
        source = self._unheld(image)
        art = image if isinstance(image, IndexedPicture) else None
        source.exact = self.layout.exact_matches(source.rgb8, art)
        if source.exact is not None:
            source.hold(source.exact >= 0)
        return source

    def choose(self, source: Source, fixed_too: Rgb8 = _NO_COLORS) -> Rgb8:
        """Return colours for the free entries, less as many as `fixed_too` fills already."""
        return self._design_for(source, fixed_too).shown(self.layout.dac_bits)

    def choose_for_all(
        self, images: Iterable[Picture], fixed_too: Rgb8 = _NO_COLORS, most: int = 256
    ) -> Rgb8:
        """Like `choose` for many pictures, which are read once, and for at `most` so many."""
        pixels = _all_opaque_pixels(map(self._unheld, images))
        return self._design(pixels, fixed_too, most=most).shown(self.layout.dac_bits)

    def map(self, source: Source, chosen: Rgb8) -> IndexedPicture:
        """Map the pixels, and leave the colours as they are."""
        return self._map(source, chosen)

    def run(self, source: Source, progress: Progress | None = None) -> IndexedPicture:
        colormap = self._design_for(source, _NO_COLORS)
        chosen = colormap.shown(self.layout.dac_bits)
        lookup = colormap.lookup() if self._remap == "fast" else None
        return self._map(source, chosen, lookup, colormap.may_move, progress)

    def run_copper(self, source: Source, progress: Progress | None = None) -> CopperPicture:
        from vgaquant.quantizers import copper  # few calls need it

        if self.method != "median-cut" or self._settings or self.layout.dac_bits != 6:
            raise UsageError("copper chooses its own colours, on a 6-bit DAC: it takes no method")
        if self.dither not in ("auto", "none"):
            raise UsageError(f"copper dithers in its own way, or not at all, not by {self.dither}")
        strength = self._strength if self.dither == "auto" else 0
        changed = copper.quantize(source, self.layout, self.effort, strength, progress)
        return changed or unchanging(self.run(source, progress))

    def _unheld(self, image: Picture) -> Source:
        return Source(_as_array(image), cut_out=self.layout.transparent is not None)

    def _design_for(self, source: Source, fixed_too: Rgb8) -> ColorMap:
        if not source.has_opaque_pixels:
            return ColorMap(_NO_COLORS)
        widen = DITHERS[self.dither].widen
        for_source = partial(widen, source, self._strength) if widen else None
        return self._design(source.opaque_pixels(), fixed_too, for_source)

    def _design(
        self,
        pixels: Iterable[Rgb8],
        fixed_too: Rgb8,
        widen: Callable[[Rgb8], Floats] | None = None,
        most: int = 256,
    ) -> ColorMap:
        layout = self.layout
        if (count := min(most, len(layout.free) - len(fixed_too))) <= 0:
            return ColorMap(_NO_COLORS)
        fixed = np.concatenate([fixed_too, layout.fixed_colors])
        request = Request(count, layout.dac_bits, self.effort, self.metric, fixed, widen)
        return METHODS[self.method].run(pixels, request, self._settings)

    def _map(
        self,
        source: Source,
        chosen: Rgb8,
        lookup: Lookup | None = None,
        may_move: bool = False,
        progress: Progress | None = None,
    ) -> IndexedPicture:
        layout, dither, count = self.layout, DITHERS[self.dither], len(chosen)
        entries = np.concatenate([chosen, layout.fixed_colors])
        if len(entries):
            found = dither.apply(source, Target(entries, self.metric, lookup), self._strength)
            if self.effort == "best" and dither.can_be_polished:
                entries = polish(
                    source, entries, found, movers=count if may_move else 0,
                    dac_bits=layout.dac_bits, strength=self._strength, progress=progress,
                )  # fmt: skip
            if may_move and dither.can_be_polished and len(entries) <= strays.MOST_COLORS:
                strays.mend(source.rgb8, entries[None], found, source.held)
            indices = layout.place(found, count)
        else:
            indices = np.zeros(source.rgb8.shape[:2], np.uint8)
        indices = source.with_held(indices, layout.transparent)
        palette = layout.palette(entries[:count])
        return IndexedPicture(indices, palette, layout.dac_bits, layout.transparent)


def _as_array(image: Picture) -> Rgb8:
    if isinstance(image, IndexedPicture):
        return image.to_rgb() if image.transparent is None else image.to_rgba()
    if hasattr(image, "getbands"):
        from vgaquant.formats.images import pixels_of  # Pillow is loaded already

        image = pixels_of(image)  # type: ignore[arg-type]
    array = byte_array("image", image)
    if array.ndim != 3 or array.shape[2] not in (3, 4) or not array.size:
        raise UsageError(f"image must have the shape (height, width, 3 or 4), not {array.shape}")
    return array


def _all_opaque_pixels(sources: Iterable[Source]) -> Iterator[Rgb8]:
    found = False
    for source in sources:
        found |= source.has_opaque_pixels
        yield from source.opaque_pixels()
    if not found:
        raise UsageError("a palette needs at least one opaque pixel")
