"""Assertions that say what differs."""

import os
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray
from PIL import Image

from vgaquant.checks import byte_array, whole_number
from vgaquant.depth import to_rgb8
from vgaquant.errors import UsageError
from vgaquant.palette import PaletteLike, levels_of
from vgaquant.picture import IndexedPicture
from vgaquant.pixels import Rgb8
from vgaquant.testing import golden, updates_frames
from vgaquant.testing.tearing import Tear, TearWatch
from vgaquant.vga import VGA
from vgaquant.vga.card import board_of, listening
from vgaquant.vga.dac import COMPONENTS

if TYPE_CHECKING:
    from vgaquant.dos import PC

Region = tuple[int, int, int, int]

_MOST_LISTED = 8


class _Failure(NamedTuple):
    message: str
    differs: NDArray[np.bool_] | None = None


def assert_dac(
    card: "VGA | PC", expected: PaletteLike, first: int = 0, *, tolerance: int = 0
) -> None:
    """Check the DAC from entry `first` on against one (r, g, b) of 0..63, or (n, 3) of them."""
    __tracebackhide__ = True
    card = getattr(card, "vga", card)
    if not isinstance(card, VGA):
        raise UsageError(f"assert_dac needs a VGA or a PC, not {type(card).__name__}")
    wanted = levels_of("expected", expected)
    first = whole_number("first", first, 0, 256 - len(wanted))
    board_of(card).dac.check_triplet()
    actual = card.view().dac[first : first + len(wanted)]
    faults = _faults(actual, wanted, tolerance)
    if len(faults):
        lines = [
            f"entry {first + entry} {_difference(actual[entry], wanted[entry], channel)}"
            for entry, channel in faults[:_MOST_LISTED]
        ]
        summary = f"{len(set(faults[:, 0]))} of {len(wanted)} DAC entries differ"
        raise AssertionError(_listing(summary, lines, len(faults)))


def assert_frame(
    frame: "PC | VGA | ArrayLike",
    expected: ArrayLike | IndexedPicture | str | os.PathLike[str],
    *,
    tolerance: int = 0,
    region: Region | None = None,
) -> None:
    """Check what a PC's beam last drew, a card's `frame()`, or any such array.

    `expected` is one 8-bit colour, an array, an `IndexedPicture` or a picture's path. With
    `region`, (x, y, width, height), it may have the size of the region or of the whole frame.
    """
    __tracebackhide__ = True
    whole = _pixels_of(frame)
    inside = _slices(region, whole)
    actual, wanted = whole[inside], _expected_pixels(expected)
    path = Path(expected) if isinstance(expected, str | os.PathLike) else None
    is_whole = wanted is not None and wanted.shape == whole.shape
    if wanted is None:
        failure: _Failure | None = _Failure(
            f"{path} does not exist; pytest --update-frames writes it"
        )
    else:
        failure = _compared(actual, wanted[inside] if is_whole else wanted, tolerance, inside)

    if failure and path and updates_frames():
        golden.write_golden(path, whole if is_whole else actual)
    elif failure:
        saved = golden.save_evidence(path, actual, failure.differs)
        raise AssertionError(f"{failure.message}\n  {saved}")
    if path:
        golden.remove_evidence(path)


def assert_no_tearing(pc: "PC", frames: int = 70) -> None:
    """Run on for `frames` frames, and fail if the beam shows a picture that is half drawn."""
    __tracebackhide__ = True
    if not isinstance(getattr(pc, "vga", None), VGA):
        raise UsageError(f"assert_no_tearing needs a PC, not {type(pc).__name__}")
    frames = whole_number("frames", frames, 1, 1 << 32)
    if pc.exit_code is not None:
        raise AssertionError(f"the program has already ended, with exit code {pc.exit_code}")
    card = board_of(pc.vga)
    watch, first = TearWatch(card.beam.now), card.beam.frames_drawn
    with listening(pc.vga, watch.hear) as events:
        events.wants_memory = True
        try:
            for count in range(1, frames + 1):
                drawn = card.beam.frames_drawn
                has_ended = pc.run(frames=1).exit_code is not None
                events.flush()
                if card.beam.frames_drawn > drawn:
                    watch.add_frame(card.beam.frames_drawn - first, card)
                for tear in watch.tears(card.beam.now, has_ended or count == frames):
                    raise AssertionError(_describe(tear, frames, pc))
                if has_ended:
                    return
        finally:
            events.wants_memory = False


def _describe(tear: Tear, frames: int, pc: "PC") -> str:
    def place(location: str) -> str:
        function = pc.function_at(location)
        return f"{location} in {function}" if function else location

    writes = [
        f"{when} the write at {place(location)}"
        for when, location in (("after", tear.written_before), ("before", tear.written_after))
        if location
    ]
    return (
        f"frame {tear.frame} of {frames} was half drawn: on scan line {tear.scan_line}, "
        f"the beam passed x={tear.x} {' and '.join(writes) or 'while the picture changed'}"
    )


def _pixels_of(frame: "PC | VGA | ArrayLike") -> Rgb8:
    if isinstance(frame, VGA):
        return frame.frame()
    if isinstance(card := getattr(frame, "vga", None), VGA):
        return card.last_frame()
    pixels = byte_array("frame", frame)  # type: ignore[arg-type]
    if pixels.ndim != 3 or pixels.shape[2] != 3:
        raise UsageError(f"frame must have the shape (height, width, 3), not {pixels.shape}")
    return pixels


def _expected_pixels(expected: ArrayLike | IndexedPicture | str | os.PathLike[str]) -> Rgb8 | None:
    """Return None for a file that does not exist."""
    if isinstance(expected, str | os.PathLike):
        return golden.read_golden(path) if (path := Path(expected)).exists() else None
    if isinstance(expected, IndexedPicture):
        return to_rgb8(expected.palette_dac6)[expected.indices]
    if isinstance(expected, Image.Image):
        return np.asarray(expected.convert("RGB"))
    return byte_array("expected", expected)


def _slices(region: Region | None, frame: Rgb8) -> tuple[slice, slice]:
    height, width, _ = frame.shape
    if region is None:
        return slice(0, height), slice(0, width)
    if np.shape(region) != (4,):
        raise UsageError(f"region must be (x, y, width, height), not {region!r}")
    x, y, across, down = (whole_number("each part of region", part, 0, 1 << 16) for part in region)
    if not (x < x + across <= width and y < y + down <= height):
        raise UsageError(
            f"region {x, y, across, down} is empty or leaves the {width}x{height} frame"
        )
    return slice(y, y + down), slice(x, x + across)


def _compared(
    actual: Rgb8, wanted: Rgb8, tolerance: int, inside: tuple[slice, slice]
) -> _Failure | None:
    if wanted.shape not in (actual.shape, (3,)):
        return _Failure(f"the frame has the shape {actual.shape}, expected {wanted.shape}")
    wanted, top, left = np.broadcast_to(wanted, actual.shape), inside[0].start, inside[1].start
    if not len(faults := _faults(actual, wanted, tolerance)):
        return None
    lines = [
        f"pixel x={left + x} y={top + y} {_difference(actual[y, x], wanted[y, x], channel)}"
        for y, x, channel in faults[:_MOST_LISTED]
    ]
    differs = np.zeros(actual.shape[:2], bool)
    differs[faults[:, 0], faults[:, 1]] = True
    (y, x, _), (last_y, last_x, _) = faults.min(axis=0), faults.max(axis=0)
    box = f"x={left + x} y={top + y} width={last_x - x + 1} height={last_y - y + 1}"
    summary = f"{np.count_nonzero(differs)} of {differs.size} pixels differ"
    return _Failure(f"{_listing(summary, lines, len(faults))}\n  bounding box: {box}", differs)


def _faults(
    actual: NDArray[np.uint8], wanted: NDArray[np.uint8], tolerance: int
) -> NDArray[np.intp]:
    """Return the places that differ by more than `tolerance`, the worst first."""
    distance = np.abs(actual.astype(int) - wanted)
    is_fault = distance > whole_number("tolerance", tolerance, 0, 255)
    return np.argwhere(is_fault)[np.argsort(-distance[is_fault], kind="stable")]


def _difference(actual: NDArray[np.uint8], wanted: NDArray[np.uint8], channel: int) -> str:
    got, want = int(actual[channel]), int(wanted[channel])
    return f"{COMPONENTS[channel]}: is {got}, expected {want} ({got - want:+})"


def _listing(summary: str, lines: list[str], count: int) -> str:
    rest = [f"and {count - len(lines)} more"] if count > len(lines) else []
    return "\n  ".join([f"{summary}:", *lines, *rest])
