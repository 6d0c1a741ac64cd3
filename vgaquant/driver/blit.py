"""Putting pixels into video memory, in whichever mode is set."""

from collections.abc import Iterator
from contextlib import contextmanager

import numpy as np
from numpy.typing import ArrayLike, NDArray

from vgaquant.checks import byte_array, whole_number
from vgaquant.driver.palette import load_palette
from vgaquant.driver.registers import borrowed, write_register
from vgaquant.driver.screen import Screen, read_screen, top_of_page
from vgaquant.errors import UsageError
from vgaquant.picture import IndexedPicture, centred
from vgaquant.vga import VGA, graphics, ports, sequencer

_WINDOW_SIZE = 0x10000
_FARTHEST = 1 << 31

# Write mode 0 and read mode 0, with nothing between the CPU and the planes.
_PLAIN_ACCESS = {
    graphics.ENABLE_SET_RESET: 0x00,
    graphics.DATA_ROTATE: 0x00,
    graphics.READ_MAP_SELECT: 0x00,
    graphics.MODE: 0x40,
    graphics.BIT_MASK: 0xFF,
}


def display(vga: VGA, picture: IndexedPicture) -> None:
    """Show a picture: its palette through the ports, its pixels through memory.

    It is centred. What does not fit is cut off, and any margin takes the darkest entry.
    """
    if not isinstance(picture, IndexedPicture):
        raise UsageError(f"display needs an IndexedPicture, not {type(picture).__name__}")
    screen = read_screen(vga)
    pixels = centred(picture, screen.width, screen.height)
    load_palette(vga, picture.palette_dac6)
    _copy(vga, screen, pixels[:, : screen.virtual_width], screen.start, None)


def blit(
    vga: VGA,
    indices: ArrayLike,
    x: int = 0,
    y: int = 0,
    *,
    transparent: int | None = None,
    page: int | None = 0,
) -> None:
    """Draw (height, width) palette indices with their top left at (x, y), clipped to `page`.

    Pixels equal to `transparent` are left out. With `page=None` the position is on the whole
    canvas that `scroll` moves over.
    """
    pixels = byte_array("indices", indices)
    if pixels.ndim != 2:
        raise UsageError(f"indices must have the shape (height, width), not {pixels.shape}")
    x, y = whole_number("x", x, -_FARTHEST, _FARTHEST), whole_number("y", y, -_FARTHEST, _FARTHEST)
    if transparent is not None:
        whole_number("transparent", transparent, 0, 255)

    screen = read_screen(vga)
    top, height = 0, screen.virtual_height
    if page is not None:
        top = top_of_page(screen, page)
        height = screen.height
    pixels = pixels[max(0, -y) : max(0, height - y), max(0, -x) : max(0, screen.virtual_width - x)]
    if pixels.size:
        start = (top + max(0, y)) * screen.virtual_width + max(0, x)
        _copy(vga, screen, pixels, start, transparent)


def clear(vga: VGA, index: int = 0) -> None:
    """Fill every page with one palette index."""
    fill = bytes([whole_number("index", index, 0, 255)])
    with _plain_access(vga):
        vga.write(ports.VIDEO_MEMORY, fill * _WINDOW_SIZE)


@contextmanager
def _plain_access(vga: VGA) -> Iterator[None]:
    with (
        borrowed(vga, ports.GRAPHICS, _PLAIN_ACCESS),
        borrowed(vga, ports.SEQUENCER, {sequencer.MAP_MASK: 0x0F}),
    ):
        yield


def _copy(
    vga: VGA, screen: Screen, pixels: NDArray[np.uint8], start: int, transparent: int | None
) -> None:
    """Copy a rectangle whose first pixel is number `start` of the canvas."""
    with _plain_access(vga):
        if screen.chained:
            _copy_rows(vga, pixels, start, screen.virtual_width, transparent)
            return
        for column in range(min(4, pixels.shape[1])):
            offset, plane = divmod(start + column, 4)
            write_register(vga, ports.SEQUENCER, sequencer.MAP_MASK, 1 << plane)
            write_register(vga, ports.GRAPHICS, graphics.READ_MAP_SELECT, plane)
            _copy_rows(vga, pixels[:, column::4], offset, screen.virtual_width // 4, transparent)


def _copy_rows(
    vga: VGA, rows: NDArray[np.uint8], offset: int, pitch: int, transparent: int | None
) -> None:
    """Read the span that `rows` cover, lay them over it, and write it back in one block."""
    height, width = rows.shape
    length = min((height - 1) * pitch + width, _WINDOW_SIZE)
    offset %= _WINDOW_SIZE
    head = min(length, _WINDOW_SIZE - offset)  # the display wraps at the end of memory
    pieces = ((offset, slice(0, head)), (0, slice(head, length)))

    span = np.empty(height * pitch, np.uint8)
    if width < pitch or transparent is not None:
        for at, piece in pieces:
            under = vga.read(ports.VIDEO_MEMORY + at, piece.stop - piece.start)
            span[piece] = np.frombuffer(under, np.uint8)
    opaque = True if transparent is None else rows != transparent
    np.copyto(span.reshape(height, pitch)[:, :width], rows, where=opaque)
    for at, piece in pieces:
        vga.write(ports.VIDEO_MEMORY + at, span[piece])
