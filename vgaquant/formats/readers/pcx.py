"""ZSoft's PCX. Pillow lacks its packed pixels and CGA palettes, and misreads some padded rows.

Source: ZSoft's "PCX File Format Technical Reference Manual".
"""

import numpy as np
from numpy.typing import NDArray

from vgaquant.bios_palette import BIOS_PALETTE
from vgaquant.formats.artwork import Artwork, Frame, Size
from vgaquant.formats.disk import MalformedError
from vgaquant.formats.pixel_aspect import MODE_13H, ODD_SCREENS, declared, screen_pixel_aspect
from vgaquant.formats.readers.input_file import InputFile
from vgaquant.formats.readers.raster import (
    CUT_OFF,
    byte_rows,
    check_size,
    fields,
    grey_palette,
    unpack_pixels,
)
from vgaquant.notes import Note
from vgaquant.palette import Palette

_HEADER_SIZE = 128
_PALETTE_MARK, _PALETTE_SIZE = b"\x0c", 768
_RUN_MARK, _LONGEST_RUN = 0xC0, 63
_WITHOUT_PALETTE = 3  # a version
_GREY = 2
_WHITE_PALETTE, _BRIGHT = 0x40, 0x20  # programs disagree about the third switch, colour burst
_CGA_TWO_COLOR_SCREEN = (640, 200)
_MOST_DPI = 300


def recognises(head: bytes) -> bool:
    if len(head) < _HEADER_SIZE:
        return False
    mark, version, encoding, bits = head[:4]
    # A TGA with a 10-byte name can start the same way, but has no planes to count.
    return mark == 10 and version <= 5 and encoding <= 1 and bits in (1, 2, 4, 8) and head[65] > 0


def read(source: InputFile) -> Artwork:
    data = source.data()
    version, compressed, bits, left, top, right, bottom = fields("<3B4H", data, 1)
    planes, stride, interpretation = fields("<BHH", data, 65)
    width, height = right - left + 1, bottom - top + 1
    check_size(width, height)
    if bits * planes > 4 and (bits, planes) not in ((8, 1), (8, 3), (8, 4)):
        raise MalformedError(f"a PCX of {planes} planes of {bits} bits is not supported")
    if 8 * stride < width * bits:
        raise MalformedError("the PCX's rows are shorter than its width")

    body, size = data[_HEADER_SIZE:], height * planes * stride
    body, rest = _unpack_runs(body, size) if compressed else (body, body[size:])
    rows = byte_rows(body, height, planes, stride)
    aspect = _pixel_aspect(fields("<HH", data, 12), (width, height))
    if bits * planes > 8:
        channels = [rows[:, plane, :width] for plane in range(planes)]
        frame = Frame(np.dstack(channels if channels[-1].any() else channels[:3]))
        return Artwork.still(frame, pixel_aspect=aspect)

    indices = np.bitwise_or.reduce(
        [unpack_pixels(rows[:, plane], bits, width) << plane * bits for plane in range(planes)]
    )
    count, notes = 1 << bits * planes, []
    palette = (
        _last_palette(rest)
        if bits == 8
        else _header_palette(data[16:64], version, count, (width, height))
    )
    if palette is None and (bits == 8 or interpretation == _GREY):
        palette = grey_palette(count)
        if interpretation != _GREY:
            notes.append(Note("greys-assumed", "it has no palette, so it is read as greys"))
    elif palette is None:
        cga = _cga_palette(0, _WHITE_PALETTE | _BRIGHT)
        palette = cga if count == 4 else Palette(BIOS_PALETTE[:count])
        notes.append(Note("bios-palette-used", "it has no palette, so it has the BIOS's"))
    return Artwork.still(Frame(indices, palette), *notes, pixel_aspect=aspect)


def _pixel_aspect(resolution: Size, size: Size) -> float | None:
    """Read the resolution, which may be dots an inch, or the size of the screen or picture."""
    across, down = resolution
    if resolution == size:
        return screen_pixel_aspect(size) if size in (MODE_13H, *ODD_SCREENS) else None
    return declared(down, across) if max(resolution) <= _MOST_DPI else None


def _unpack_runs(body: bytes, size: int) -> tuple[bytes, bytes]:
    """Return `size` bytes, and what follows them in the file."""
    if size > _LONGEST_RUN * len(body) // 2:
        raise MalformedError(CUT_OFF)
    packed = np.frombuffer(body, np.uint8)[: 2 * size + _PALETTE_SIZE]
    # Among bytes with the mark that follow one another, counts and values take turns.
    places = np.arange(1, len(packed) + 1, dtype=np.uint32)
    is_count = (places - np.maximum.accumulate(places * (packed < _RUN_MARK))) & 1 == 1
    repeats: NDArray[np.uint8] = (~is_count).astype(np.uint8)
    np.copyto(repeats[1:], packed[:-1] & _LONGEST_RUN, where=is_count[:-1])
    end = int(repeats.cumsum(dtype=np.int64).searchsorted(size)) + 1
    return packed[:end].repeat(repeats[:end]).tobytes(), body[end:]


def _last_palette(rest: bytes) -> Palette | None:
    """Find the palette after the pixels. Some files lack its mark, or have padding after it."""
    if rest[-_PALETTE_SIZE - 1 : -_PALETTE_SIZE] == _PALETTE_MARK:
        stored = rest[-_PALETTE_SIZE:]
    elif rest.startswith(_PALETTE_MARK):
        stored = rest[1:]
    elif not rest.strip(b"\0\x1a"):
        return None
    else:
        stored = rest[-_PALETTE_SIZE:]
    if len(stored) < _PALETTE_SIZE:
        raise MalformedError(f"{CUT_OFF}: its palette is not whole")
    return Palette(byte_rows(stored, 256, 3), 8)


def _header_palette(stored: bytes, version: int, count: int, size: Size) -> Palette | None:
    if (count, size) == (2, _CGA_TWO_COLOR_SCREEN) and stored[0] >> 4 and not any(stored[1:6]):
        return Palette(BIOS_PALETTE[[0, stored[0] >> 4]])  # the CGA could choose one colour
    if count == 2 and (version < 5 or stored[:3] == stored[3:6]):
        return grey_palette(2)
    if count == 4 and any(stored[:4]) and not any(stored[6:12]):
        return _cga_palette(stored[0] >> 4, stored[3])
    is_missing = version == _WITHOUT_PALETTE or not any(stored)
    return None if is_missing else Palette(byte_rows(stored, count, 3), 8)


def _cga_palette(background: int, switches: int) -> Palette:
    """Return any background colour, and one of the CGA's two trios, dim or bright."""
    trio = np.array((3, 5, 7) if switches & _WHITE_PALETTE else (2, 4, 6))
    return Palette(BIOS_PALETTE[[background, *(trio + 8 if switches & _BRIGHT else trio)]])
