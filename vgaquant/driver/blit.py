"""Putting pixels into video memory, in whichever mode is set."""

import numpy as np
from numpy.typing import ArrayLike, NDArray

from vgaquant.checks import byte_array, whole_number
from vgaquant.copper_picture import CopperPicture
from vgaquant.driver.copper import fitted, play_copper
from vgaquant.driver.palette import load_palette, use_first_entries
from vgaquant.driver.registers import plain_access, read_graphics, select_plane, write_register
from vgaquant.driver.screen import Screen, read_screen, top_of_page
from vgaquant.driver.text import clear_text
from vgaquant.errors import UsageError
from vgaquant.picture import IndexedPicture, centred
from vgaquant.vga import VGA, ports, sequencer
from vgaquant.vga.bus import Bus
from vgaquant.vga.memory import PLANE_SIZE

_FARTHEST = 1 << 31


def display(vga: VGA, picture: IndexedPicture | CopperPicture) -> None:
    """Show a picture: its palette through the ports, its pixels through memory.

    It is centred. What does not fit is cut off, and any margin takes the darkest entry. The
    attribute palette is set to lead each pixel value to the DAC entry of its own number.

    A copper picture's changes are made for one frame. `play_copper` makes them for each one after.
    """
    if isinstance(picture, CopperPicture):
        display(vga, fitted(picture, read_screen(vga)).without_changes())
        play_copper(vga, picture)
        return
    if not isinstance(picture, IndexedPicture):
        raise UsageError(f"display needs an IndexedPicture, not {type(picture).__name__}")
    screen = read_screen(vga)
    if screen.colors == 16:
        picture = _in_16_colors(picture)
    use_first_entries(vga)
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
    if screen.colors == 16:
        byte_array("indices in a 16-colour mode", pixels[pixels != transparent], highest=15)
    top, height = 0, screen.virtual_height
    if page is not None:
        top = top_of_page(screen, page)
        height = screen.height
    pixels = pixels[max(0, -y) : max(0, height - y), max(0, -x) : max(0, screen.virtual_width - x)]
    if pixels.size:
        start = (top + max(0, y)) * screen.virtual_width + max(0, x)
        _copy(vga, screen, pixels, start, transparent)


def clear(vga: VGA, index: int = 0) -> None:
    """Fill every page with one palette index. In text it is the background of grey spaces."""
    graphics = read_graphics(vga)
    index = whole_number("index", index, 0, 255 if graphics.shift_mode > 1 else 15)
    if graphics.shows_text:
        clear_text(vga, index << 4 | 0x07)
    elif graphics.shift_mode > 1:
        fill_planes(vga, bytes([index]) * 4)
    elif graphics.shift_mode == 1:
        fill_planes(vga, bytes(0x55 * (index >> (plane & 2) & 3) for plane in range(4)))
    else:
        fill_planes(vga, bytes(0xFF * (index >> plane & 1) for plane in range(4)))


def fill_planes(vga: Bus, values: bytes) -> None:
    with plain_access(vga):
        for value in sorted(set(values)):
            planes = sum(1 << plane for plane in range(4) if values[plane] == value)
            write_register(vga, ports.SEQUENCER, sequencer.MAP_MASK, planes)
            vga.write(ports.VIDEO_MEMORY, bytes([value]) * PLANE_SIZE)


def _in_16_colors(picture: IndexedPicture) -> IndexedPicture:
    """Keep the indices if they all fit, and otherwise number the ones in use from 0."""
    if picture.indices.max() < 16:
        return IndexedPicture(picture.indices, picture.palette[:16], picture.dac_bits)
    used = np.unique(picture.indices)
    if len(used) > 16:
        raise UsageError(f"the picture uses {len(used)} colours and this mode shows 16")
    return IndexedPicture(
        used.searchsorted(picture.indices).astype(np.uint8), picture.palette[used], picture.dac_bits
    )


def _copy(
    vga: VGA, screen: Screen, pixels: NDArray[np.uint8], start: int, transparent: int | None
) -> None:
    """Copy a rectangle whose first pixel is number `start` of the canvas."""
    opaque = None if transparent is None else 0xFF * (pixels != transparent).view(np.uint8)
    with plain_access(vga, chained=screen.chained):
        if screen.colors == 16:
            _copy_bits(vga, pixels, opaque, start, screen.virtual_width)
        elif screen.chained:
            _copy_rows(vga, pixels, opaque, start, screen.virtual_width)
        else:
            for column in range(min(4, pixels.shape[1])):
                offset, plane = divmod(start + column, 4)
                select_plane(vga, plane)
                mask = None if opaque is None else opaque[:, column::4]
                _copy_rows(vga, pixels[:, column::4], mask, offset, screen.virtual_width // 4)


def _copy_bits(
    vga: VGA, pixels: NDArray[np.uint8], opaque: NDArray[np.uint8] | None, start: int, width: int
) -> None:
    """Lay the rectangle on a strip of whole bytes of the canvas, and copy that plane by plane."""
    offset, skipped = divmod(start, 8)

    def strip(values: NDArray[np.uint8]) -> NDArray[np.uint8]:
        rows = np.pad(values, ((0, 0), (0, width - values.shape[1])))
        return np.pad(rows.ravel(), (skipped, 0))[None]

    colors = strip(pixels)
    mask = np.packbits(strip(np.ones_like(pixels) if opaque is None else opaque), axis=1)
    for plane in range(4):
        select_plane(vga, plane)
        _copy_rows(vga, np.packbits(colors & 1 << plane, axis=1), mask, offset, mask.size)


def _copy_rows(
    vga: VGA, rows: NDArray[np.uint8], mask: NDArray[np.uint8] | None, offset: int, pitch: int
) -> None:
    """Read the span that `rows` cover, lay their `mask` bits over it, and write it back."""
    height, width = rows.shape
    length = min((height - 1) * pitch + width, PLANE_SIZE)
    offset %= PLANE_SIZE
    head = min(length, PLANE_SIZE - offset)  # the display wraps at the end of memory
    pieces = ((offset, slice(0, head)), (0, slice(head, length)))

    span = np.empty(height * pitch, np.uint8)
    if width < pitch or mask is not None:
        for at, piece in pieces:
            under = vga.read(ports.VIDEO_MEMORY + at, piece.stop - piece.start)
            span[piece] = np.frombuffer(under, np.uint8)
    covered = span.reshape(height, pitch)[:, :width]
    covered[:] = rows if mask is None else rows & mask | covered & ~mask
    for at, piece in pieces:
        vga.write(ports.VIDEO_MEMORY + at, span[piece])
