"""What each step of a conversion dropped or guessed, and how faithful its result is."""

from collections.abc import Iterable, Iterator
from enum import StrEnum
from typing import NamedTuple

import numpy as np

from vgaquant.converter.fitting import Fitted, Plan
from vgaquant.converter.indexing import Clear, Indexed, Indexing
from vgaquant.converter.preserve_indices import ROUNDED, Preserved, nearest_margins
from vgaquant.depth import is_widened
from vgaquant.formats.artwork import Frame
from vgaquant.formats.images import PROFILE_IGNORED
from vgaquant.measure import psnr, worst_error
from vgaquant.notes import Note
from vgaquant.palette import Cycle, as_ranges, cycling_entries
from vgaquant.picture import IndexedPicture
from vgaquant.pixels import BLACK, LEAST_OPAQUE_ALPHA, Rgb8, indices_used, pack

FLATTENED = Note("flattened", "transparency is flattened over black")
RENUMBERED = Note("renumbered", "it has new indices, to meet the options for colours and palette")
CYCLES_LOST = Note("cycles-lost", "its cycling ranges are dropped with its indices")
KEY_UNUSED = Note("key-unused", "no pixel has the colour or index of the key")
NOTHING_CLEAR = "nothing-clear"

_WORST_ROUNDING, _VISIBLE_ERROR = 3, 16
_SHARE_OF_A_KEY = 0.02
_MOST_COLORS_NAMED = 4


class Fidelity(StrEnum):
    KEPT = "indices and palette kept"
    INDICES_KEPT = "indices kept"
    NOT_QUANTIZED = "no quantizing needed"
    EXACT = "exact"
    NO_ERROR = "no quantizing error"
    QUANTIZED = "quantized"

    @staticmethod
    def of_all(frames: set["Fidelity"]) -> "Fidelity":
        """Return what is true of every frame."""
        if len(frames) == 1:
            return next(iter(frames))
        if frames <= {Fidelity.KEPT, Fidelity.INDICES_KEPT}:
            return Fidelity.INDICES_KEPT
        return Fidelity.QUANTIZED if Fidelity.QUANTIZED in frames else Fidelity.NO_ERROR


class Assessment(NamedTuple):
    notes: list[Note]
    fidelity: Fidelity
    psnr: float | None = None


def assess(indexed: Indexed, indexing: Indexing) -> Assessment:
    """Compare a frame's picture with its file."""
    notes = list(_in_fitting(indexed.fitted, indexed.picture))
    if not (preserved := indexed.preserved):
        return _in_quantizing(indexed, indexing, notes)
    notes += in_preserving(indexed.fitted, preserved)
    key = indexed.picture.transparent
    is_unmarked = indexing.clear is Clear.UNMARKED and indexing.transparent is None
    if is_unmarked and key is not None and key in indexed.picture.indices:
        text = "the format cannot mark its clear pixels, which keep their index and colour"
        notes.append(Note("key-unmarked", text, "index {index}", index=key))
    if not preserved.same_indices:
        return Assessment(notes, Fidelity.NOT_QUANTIZED)
    return Assessment(notes, Fidelity.KEPT if preserved.same_colors else Fidelity.INDICES_KEPT)


def in_preserving(fitted: Fitted, preserved: Preserved) -> list[Note]:
    return [*preserved.notes, PROFILE_IGNORED] if fitted.source.profile else preserved.notes


def in_cycling(indexed: Indexed, cycles: Iterable[Cycle]) -> Iterator[Note]:
    """Say if pixels land in a cycling range, other than those that had their index before."""
    if not (cycling := cycling_entries(cycles)):
        return
    picture, fitted = indexed.picture, indexed.fitted
    is_new = np.ones(picture.indices.shape, bool)
    if fitted.frame.palette is not None:
        inside = fitted.plan.placement.inside
        is_new[inside] = picture.indices[inside] != fitted.frame.pixels
    if landed := indices_used(picture.indices[is_new]) & cycling - {picture.transparent}:
        text = "pixels land in a cycling range, and will change colour with it"
        ranges = {"entries": as_ranges(landed), "cycling": as_ranges(cycling)}
        yield Note("in-cycling-range", text, "entries {entries}", **ranges)


def colors_changed(lost: Iterable[int], total: int) -> Note:
    """`lost` are colours as 0xRRGGBB, of the `total` that some art has."""
    colors = [f"{color:06x}" for color in sorted(lost)]
    named = ", ".join(colors[:_MOST_COLORS_NAMED]) + ("..." if colors[_MOST_COLORS_NAMED:] else "")
    text = "the palette lacks some of its colours, so they change"
    detail = f"{{count}} of {{total}}: {named}"
    return Note("colors-changed", text, detail, count=len(colors), total=total, colors=colors)


def is_flattened(frame: Frame) -> bool:
    """Whether leaving out alpha changes the frame."""
    return frame.opacity is not None and frame.opacity.min() < 255


def has_much_magenta(frame: Frame) -> bool:
    """It is the usual key, and rare in anything else."""
    share = (frame.glimpse() >> 2 == (63, 0, 63)).all(axis=1).mean()
    return frame.opacity is None and bool(share > _SHARE_OF_A_KEY)


def _in_fitting(fitted: Fitted, picture: IndexedPicture) -> Iterator[Note]:
    plan, source, fitting = fitted.plan, fitted.source, fitted.plan.fitting
    if fitting.filter == "auto" and plan.repeats and fitted.is_resized:
        if plan.placement.enlarges:
            yield Note("pixels-repeated", "enlarged by repeating pixels")
        else:
            yield Note("capture-reduced", "read as an enlarged screen")
    if plan.declared_aspect:
        from fractions import Fraction  # slow to load, for so rare a note

        ratio = Fraction(plan.declared_aspect).limit_denominator(99)
        text = "it is fitted by the shape of a pixel that it declares"
        yield Note("pixel-shape", text, "{shape}", shape=f"{ratio.numerator}:{ratio.denominator}")
    if source.mask is not None and source.alpha is not source.mask and source.mask.min() < 255:
        yield Note("stencil-ignored", "its stencil or spare channel is ignored")
    if _has_lost_alpha(fitted, picture) and fitting.background is None:
        yield FLATTENED
    if fitting.alpha and _has_soft_edges(source):
        yield Note("soft-edges-cut", "partly clear pixels become clear or solid")
    if source.opacity is None or source.opacity.min() >= LEAST_OPAQUE_ALPHA:
        if fitting.key is not None:
            yield KEY_UNUSED
        elif fitting.use_mask:
            text = "no pixel is transparent, so none has index {index}"
            yield Note(NOTHING_CLEAR, text, index=picture.transparent)


def _in_quantizing(indexed: Indexed, indexing: Indexing, notes: list[Note]) -> Assessment:
    fitted, picture, original = indexed.fitted, indexed.picture, indexed.original
    plan, source = fitted.plan, fitted.source
    if source.palette and not plan.repeats:
        notes.append(Note("resampled", "resampled, so it has new indices"))
    elif source.palette and not fitted.has_indices_of(picture):
        notes.append(RENUMBERED)
    if plan.fitting.key is None and not plan.fitting.use_mask and has_much_magenta(source):
        notes.append(Note("magenta-solid", "its magenta is taken as a solid colour"))
    shown = indexed.shown.to_rgb()
    notes += _in_margins(plan, picture, shown)

    is_on_levels = source.palette is not None and is_widened(source.palette.rgb8)
    is_art = isinstance(original, IndexedPicture) and is_on_levels
    wanted = original.to_rgb() if is_art else fitted.pixels[..., :3]  # type: ignore[union-attr]
    seen = ... if picture.transparent is None else picture.indices != picture.transparent
    if np.array_equal(wanted[seen], shown[seen]):
        is_alpha_lost = _has_lost_alpha(fitted, picture) or _has_soft_edges(source)
        is_exact = plan.is_lossless and not is_alpha_lost
        return Assessment(notes, Fidelity.EXACT if is_exact else Fidelity.NO_ERROR)
    if plan.repeats and worst_error(wanted[seen], shown[seen]) <= _WORST_ROUNDING:
        notes.append(ROUNDED)
    elif indexing.has_given_colors and fitted.has_few_colors:
        inside = plan.placement.inside
        is_solid = picture.indices[inside] != picture.transparent
        notes += _in_colors(wanted[inside][is_solid], shown[inside][is_solid])
    return Assessment(notes, Fidelity.QUANTIZED, psnr(wanted[seen], shown[seen]))


def _in_colors(wanted: Rgb8, shown: Rgb8) -> Iterator[Note]:
    is_changed = (np.abs(wanted.astype(np.int16) - shown) > _WORST_ROUNDING).any(axis=1)
    if is_changed.any():
        colors = pack(wanted)
        yield colors_changed(np.unique(colors[is_changed]).tolist(), len(np.unique(colors)))


def _in_margins(plan: Plan, picture: IndexedPicture, shown: Rgb8) -> Iterator[Note]:
    index = picture.indices[-1, -1]  # the last corner lies in any margin
    if plan.placement.inner != plan.placement.outer and index != picture.transparent:
        error = shown[-1, -1] - np.array(plan.fitting.background or BLACK)
        if np.abs(error).max() > _VISIBLE_ERROR:
            yield nearest_margins(int(index))


def _has_soft_edges(frame: Frame) -> bool:
    return frame.alpha is not None and bool(((frame.alpha > 0) & (frame.alpha < 255)).any())


def _has_lost_alpha(fitted: Fitted, picture: IndexedPicture) -> bool:
    """Without alpha in the fitting, only the key of kept art can stay clear."""
    source = fitted.source
    has_key = picture.transparent is not None and picture.transparent in picture.indices
    lost = source.alpha if has_key else source.opacity
    return not fitted.plan.fitting.alpha and lost is not None and lost.min() < 255
