"""Assertions that say what differs, and leave the card as it was."""

import numpy as np
from numpy.typing import ArrayLike, NDArray

from vgaquant.checks import byte_array, whole_number
from vgaquant.errors import UsageError
from vgaquant.palette import PaletteLike, levels_of
from vgaquant.vga import VGA
from vgaquant.vga.card import board_of
from vgaquant.vga.dac import COMPONENTS

_MOST_LISTED = 8


def assert_dac(card: VGA, expected: PaletteLike, first: int = 0, *, tolerance: int = 0) -> None:
    """Check the DAC from entry `first` on against one (r, g, b) of 0..63, or (n, 3) of them."""
    __tracebackhide__ = True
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
        _fail(f"{len(set(faults[:, 0]))} of {len(wanted)} DAC entries differ", lines, len(faults))


def assert_frame(frame: VGA | ArrayLike, expected: ArrayLike, *, tolerance: int = 0) -> None:
    """Check a card's `frame()`, or any such array, against 8-bit pixels or one colour."""
    __tracebackhide__ = True
    actual = frame.frame() if isinstance(frame, VGA) else byte_array("frame", frame)
    if actual.ndim != 3 or actual.shape[2] != 3:
        raise UsageError(f"frame must have the shape (height, width, 3), not {actual.shape}")
    wanted = byte_array("expected", expected)
    if wanted.shape not in (actual.shape, (3,)):
        raise AssertionError(f"the frame has the shape {actual.shape}, expected {wanted.shape}")
    wanted = np.broadcast_to(wanted, actual.shape)
    faults = _faults(actual, wanted, tolerance)
    if len(faults):
        lines = [
            f"pixel x={x} y={y} {_difference(actual[y, x], wanted[y, x], channel)}"
            for y, x, channel in faults[:_MOST_LISTED]
        ]
        pixels = len(np.unique(faults[:, :2], axis=0))
        _fail(f"{pixels} of {actual.size // 3} pixels differ", lines, len(faults))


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


def _fail(summary: str, lines: list[str], count: int) -> None:
    __tracebackhide__ = True
    rest = [f"and {count - len(lines)} more"] if count > len(lines) else []
    raise AssertionError("\n  ".join([f"{summary}:", *lines, *rest]))
