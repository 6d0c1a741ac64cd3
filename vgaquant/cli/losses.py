"""What each step of a conversion dropped or guessed, and what may truly be said of its result."""

from collections.abc import Iterator
from pathlib import Path

import numpy as np

from vgaquant.converter.fitting import Fitted, Plan
from vgaquant.converter.preserve_indices import ROUNDED, Kept, nearest_margins
from vgaquant.depth import is_widened
from vgaquant.formats.artwork import Artwork, Frame
from vgaquant.formats.disk import STANDARD_STREAM
from vgaquant.formats.images import PROFILE_IGNORED
from vgaquant.formats.writers import Format
from vgaquant.formats.writers.options import WriteOptions
from vgaquant.measure import psnr, worst_error
from vgaquant.notes import Note
from vgaquant.picture import IndexedPicture
from vgaquant.pixels import BLACK, LEAST_OPAQUE_ALPHA, Rgb8

FLATTENED = Note(
    "",
    "transparency is flattened over black "
    "(--background RRGGBB sets the colour, --transparent INDEX keeps it)",
)
_WORST_ROUNDING, _VISIBLE_ERROR = 3, 16
_SHARE_OF_A_KEY = 0.02


def in_fitting(fitted: Fitted, picture: IndexedPicture) -> Iterator[Note]:
    plan, source, fitting = fitted.plan, fitted.source, fitted.plan.fitting
    if fitting.filter == "auto" and plan.repeats and source.size != plan.placement.outer:
        how = (
            "enlarged by repeating pixels"
            if plan.placement.enlarges
            else "read as an enlarged screen"
        )
        yield Note("", f"{how} (--filter smooth resamples it)")
    if source.mask is not None and source.alpha is not source.mask and source.mask.min() < 255:
        flag = "--transparent INDEX" + " with no --key" * (fitting.key is not None)
        yield Note("", f"its stencil or spare channel is ignored ({flag} makes it alpha)")
    if _is_flattened(fitted, picture) and fitting.background is None:
        yield FLATTENED
    if fitting.alpha and _has_soft_edges(source):
        yield Note(
            "", "partly clear pixels become clear or solid (without --transparent they blend)"
        )
    if not _has_clear_pixels(source):
        if fitting.key is not None:
            yield Note("", "no pixel has the colour or index that --key names")
        elif fitting.use_mask:
            yield Note(
                "",
                f"no pixel is transparent, so none has index {picture.transparent} "
                "(--key INDEX|RRGGBB says which are)",
            )


def in_keeping(fitted: Fitted, kept: Kept) -> Iterator[Note]:
    yield from kept.notes
    if fitted.source.profile:
        yield PROFILE_IGNORED


def what_is_kept(kept: Kept) -> str:
    if kept.same_indices:
        return "indices and palette kept" if kept.same_colors else "indices kept"
    return "no quantizing needed"


def in_quantizing(
    fitted: Fitted, original: IndexedPicture | Rgb8, picture: IndexedPicture
) -> tuple[str, list[Note]]:
    """Return a word on the quality, and the notes."""
    plan, palette = fitted.plan, fitted.source.palette
    art = original if isinstance(original, IndexedPicture) else None
    is_on_levels = art is not None and palette is not None and is_widened(palette.rgb8)
    seen = ... if picture.transparent is None else picture.indices != picture.transparent
    wanted = (art.to_rgb() if art and is_on_levels else fitted.pixels[..., :3])[seen]
    shown = picture.to_rgb()[seen]

    notes = []
    if palette and not plan.repeats:
        notes.append(Note("", "resampled, so it has new indices (--size keep or --filter nearest)"))
    elif palette and not fitted.has_indices_of(picture):
        notes.append(Note("", "it has new indices, to meet the options for colours and palette"))
    if plan.fitting.key is None and not plan.fitting.use_mask and _has_much_magenta(fitted.source):
        notes.append(
            Note("", "its magenta is taken as a solid colour (--key ff00ff makes it clear)")
        )
    notes += _of_margins(plan, picture)
    if np.array_equal(wanted, shown):
        is_alpha_lost = _is_flattened(fitted, picture) or _has_soft_edges(fitted.source)
        return "exact" if plan.is_lossless and not is_alpha_lost else "no quantizing error", notes
    if plan.repeats and worst_error(wanted, shown) <= _WORST_ROUNDING:
        notes.append(ROUNDED)
    return f"PSNR {psnr(wanted, shown):.1f} dB", notes


def in_writing(
    artwork: Artwork, picture: IndexedPicture, format: Format, target: WriteOptions, output: Path
) -> Iterator[Note]:
    written = {cycle[:2] for cycle in picture.cycles if cycle.last < 1 << target.bits}
    moving = {cycle[:2] for cycle in artwork.cycles if cycle.moves}
    if moving and not format.holds_cycles:
        yield Note("", "its cycling ranges are dropped (--format lbm keeps them)")
    elif moving - written:
        yield Note("", "its cycling ranges are dropped with its indices (--cycle adds new ones)")
    if picture.palette[1 << target.bits :].any():
        yield Note("", "entries past 15 are dropped from the palette, as --mode has 16 colours")
    if format.has_side_palette and output == STANDARD_STREAM:
        yield Note(
            "", "only the pixels go to standard output (-o FILE puts the palette beside them)"
        )
    yield from format.cautions(picture, target)


def _of_margins(plan: Plan, picture: IndexedPicture) -> Iterator[Note]:
    index = picture.indices[-1, -1]  # the last corner lies in any margin
    if plan.placement.inner != plan.placement.outer and index != picture.transparent:
        error = picture.palette_rgb8[index] - np.array(plan.fitting.background or BLACK)
        if np.abs(error).max() > _VISIBLE_ERROR:
            yield nearest_margins(int(index))


def _has_clear_pixels(frame: Frame) -> bool:
    return frame.opacity is not None and frame.opacity.min() < LEAST_OPAQUE_ALPHA


def _has_soft_edges(frame: Frame) -> bool:
    return frame.alpha is not None and bool(((frame.alpha > 0) & (frame.alpha < 255)).any())


def _is_flattened(fitted: Fitted, picture: IndexedPicture) -> bool:
    """Without alpha in the fitting, only the key of kept art can stay clear."""
    source = fitted.source
    has_key = picture.transparent is not None and picture.transparent in picture.indices
    lost = source.alpha if has_key else source.opacity
    return not fitted.plan.fitting.alpha and lost is not None and lost.min() < 255


def _has_much_magenta(frame: Frame) -> bool:
    """It is the usual key, and rare in anything else."""
    share = (frame.glimpse() >> 2 == (63, 0, 63)).all(axis=1).mean()
    return frame.opacity is None and bool(share > _SHARE_OF_A_KEY)
