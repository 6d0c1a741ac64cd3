"""From true colour to an indexed picture: choose a palette, then map the pixels to it."""

from collections.abc import Iterable, Iterator
from functools import partial
from typing import TYPE_CHECKING, Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from vgaquant.bios_palette import BIOS_PALETTE
from vgaquant.checks import byte_array, one_of, whole_number
from vgaquant.depth import to_rgb8
from vgaquant.errors import UsageError
from vgaquant.kernels.types import Target
from vgaquant.palette import PaletteLike
from vgaquant.picture import IndexedPicture
from vgaquant.pixels import Rgb8
from vgaquant.quantizers import DITHERS, EFFORTS, METHODS, REMAPS
from vgaquant.quantizers.colormap import Request
from vgaquant.quantizers.dithers import Dither
from vgaquant.quantizers.dithers.source import Source
from vgaquant.quantizers.layout import Layout, Locked
from vgaquant.quantizers.methods.median_cut_steps import Step, steps

if TYPE_CHECKING:
    from PIL import Image

Picture: TypeAlias = "ArrayLike | Image.Image | IndexedPicture"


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
        effort: "fast", "normal" or "best": how hard median-cut works.
        remap: "fast" takes the box that holds a colour, "best" the nearest entry.
            Unset is "best", but "fast" under `effort="fast"`.
        dac_bits: 6, or 8 to see what the DAC's precision costs.
        strength: of the dither, from 0 to 1.
        palette: map to this palette, or to the BIOS's if "vga", instead of choosing one.
        locked: a palette, or {index: colour}. These stay, and the rest are chosen around them.
        reserve: indices that no pixel may have.
        transparent: the index for pixels with alpha below 128. Unset, it is the palette's
            transparent entry, or the picture's. With none, alpha is flattened over black.
        settings: the method's own.
    """
    apply_dither, metric, widen = _check_options(method, dither, effort, dac_bits, strength)
    if remap is None:
        remap = "fast" if effort == "fast" else "best"
    one_of("remap", remap, REMAPS)
    if isinstance(palette, str):
        one_of("a palette's name", palette, ("vga",))
        palette = BIOS_PALETTE if dac_bits == 6 else to_rgb8(BIOS_PALETTE)
    art = image if isinstance(image, IndexedPicture) else None
    layout = Layout.plan(colors, dac_bits, palette, locked, reserve, transparent, art)
    transparent = layout.transparent
    source = Source(_as_array(image), cut_out=transparent is not None)
    exact = layout.exact_matches(source.rgb8, art)
    if exact is not None:
        source.hold(exact >= 0)

    chosen, lookup = np.empty((0, 3), np.uint8), None
    if len(layout.free) and source.has_opaque_pixels:
        for_source = partial(widen, source, strength) if widen else None
        request = Request(
            len(layout.free), dac_bits, effort, metric, layout.fixed_colors, for_source
        )
        colormap = METHODS[method].run(source.opaque_pixels(), request, settings)
        chosen = colormap.shown(dac_bits)
        lookup = colormap.lookup() if remap == "fast" else None
    else:
        METHODS[method].check_settings(settings)

    entries = np.concatenate([chosen, layout.fixed_colors])
    if len(entries):
        found = apply_dither(source, Target(entries, metric, lookup), strength)
        indices = layout.place(found, len(chosen))
    else:
        indices = np.zeros(source.rgb8.shape[:2], np.uint8)
    if exact is not None:
        np.copyto(indices, exact, casting="unsafe", where=exact >= 0)
    if transparent is not None and source.opaque is not None:
        indices[~source.opaque] = transparent
    return IndexedPicture(indices, layout.palette(chosen), dac_bits, transparent)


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
    the result to `quantize` as `palette`, with the same `dither`, `reserve` and `transparent`.
    """
    metric = _check_options(method, dither, effort, 6, 1.0).metric
    layout = Layout.plan(colors, 6, None, locked, reserve, transparent)
    cut_out = layout.transparent is not None
    sources = (Source(_as_array(image), cut_out=cut_out) for image in images)
    chosen = np.empty((0, 3), np.uint8)
    if len(layout.free):
        request = Request(len(layout.free), 6, effort, metric, layout.fixed_colors)
        chosen = METHODS[method].run(_all_opaque_pixels(sources), request, settings).shown(6)
    return layout.palette(chosen)


def median_cut_steps(image: Picture, colors: int = 256) -> Iterator[Step]:
    """Yield median cut's state after each cut, from one box to `colors`, before any refining."""
    return steps(
        Source(_as_array(image), cut_out=False).rgb8, whole_number("colors", colors, 1, 256)
    )


def _check_options(method: str, dither: str, effort: str, dac_bits: int, strength: float) -> Dither:
    """Return the dither that is in effect."""
    one_of("method", method, METHODS)
    one_of("dither", dither, DITHERS)
    one_of("effort", effort, EFFORTS)
    one_of("dac_bits", dac_bits, (6, 8))
    if not isinstance(strength, int | float | np.integer | np.floating) or not 0 <= strength <= 1:
        raise UsageError(f"strength must be from 0 to 1, not {strength!r}")
    return DITHERS[dither if strength else "none"]


def _as_array(image: Picture) -> Rgb8:
    if isinstance(image, IndexedPicture):
        return image.to_rgb() if image.transparent is None else image.to_rgba()
    if hasattr(image, "getbands"):
        from vgaquant.formats.srgb import pixels_of  # Pillow is loaded already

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
