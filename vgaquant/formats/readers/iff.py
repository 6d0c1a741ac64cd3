"""Deluxe Paint's IFF pictures: ILBM in bit planes, and the PC version's PBM in bytes.

Source: Jerry Morrison, "ILBM: IFF Interleaved Bitmap", Electronic Arts, 1986.
Not read: palettes that change from line to line, and an ANIM's later frames.
"""

from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from vgaquant.formats.artwork import Artwork, Frame
from vgaquant.formats.disk import MalformedError
from vgaquant.formats.pixel_aspect import declared
from vgaquant.formats.readers.iff_chunks import Chunks, color_map, read_cycles
from vgaquant.formats.readers.input_file import InputFile
from vgaquant.formats.readers.raster import (
    CUT_OFF,
    byte_rows,
    check_size,
    fields,
    grey_palette,
    join_planes,
    offsets_note,
)
from vgaquant.notes import Note
from vgaquant.palette import Palette

_MASK_PLANE, _TRANSPARENT_COLOR = 1, 2
_BYTE_RUNS, _VERTICAL_RUNS = 1, 2
_HALF_BRITE, _HOLD_AND_MODIFY = 0x80, 0x800  # the Amiga's display modes, in CAMG
_LINE_PALETTES = (b"PCHG", b"SHAM", b"CTBL", b"BEAM", b"RAST")


def recognises(head: bytes) -> bool:
    return head[:4] == b"FORM" and head[8:12] in (b"ILBM", b"PBM ", b"ACBM", b"ANIM")


def read(source: InputFile) -> Artwork:
    chunks = Chunks(source.data())
    if chunks.is_only_palette:
        raise MalformedError("this IFF holds a palette but no picture")
    header = chunks.need(b"BMHD")
    width, height, depth, masking, compression, key = fields(">HH4xBBBxH", header)
    check_size(width, height)
    is_planar = chunks.kind != b"PBM "
    depths = (*range(1, 9), 24, 32) if is_planar else range(1, 9)
    if depth not in depths or compression > (_VERTICAL_RUNS if is_planar else _BYTE_RUNS):
        raise MalformedError(
            f"an IFF of {depth} bits with compression {compression} is not supported"
        )

    has_mask = chunks.kind == b"ILBM" and masking == _MASK_PLANE and compression != _VERTICAL_RUNS
    planes, stride = (
        (depth + has_mask, (width + 15) // 16 * 2) if is_planar else (1, width + width % 2)
    )
    rows = _rows(chunks, compression, width, height, planes, stride)
    notes = list(_dropped(chunks))
    palette = None
    if depth > 8:
        pixels = np.dstack([join_planes(rows[:, at : at + 8], width) for at in range(0, depth, 8)])
        pixels = pixels if pixels[..., -1].any() else pixels[..., :3]  # alpha that nobody filled in
    else:
        pixels = join_planes(rows[:, :depth], width) if is_planar else rows[:, 0, :width]
        palette = color_map(chunks) or grey_palette(1 << depth)
        mode = _display_mode(chunks, depth, int(pixels.max()), palette, notes) if is_planar else 0
        if mode & _HOLD_AND_MODIFY and depth > 4:
            pixels, palette = _hold_and_modify(pixels, 4 if depth < 7 else 6, palette), None
        elif mode & _HALF_BRITE and depth == 6:
            bright = palette.reaching(31).colors[:32]
            palette = Palette(np.concatenate([bright, bright >> 1]), 8)
    if palette and masking == _TRANSPARENT_COLOR and key < 256:
        palette = palette.keyed(key)
    mask = 255 * join_planes(rows[:, depth:], width) if has_mask else None
    cycles = read_cycles(chunks, notes) if palette else ()
    frame, aspect = Frame(pixels, palette, mask=mask), declared(*header.ljust(16, b"\0")[14:16])
    return Artwork.still(frame, *notes, cycles=cycles, pixel_aspect=aspect)


def _rows(chunks: Chunks, compression: int, width: int, *shape: int) -> NDArray[np.uint8]:
    """Return the bytes as (rows, planes, bytes of a row)."""
    height, planes, stride = shape
    if chunks.kind == b"ACBM":
        return byte_rows(chunks.need(b"ABIT"), planes, height, stride).transpose(1, 0, 2)
    body = chunks.need(b"BODY")
    if compression == _VERTICAL_RUNS:
        packed = Chunks(b"FORM" + (len(body) + 4).to_bytes(4) + b"ILBM" + body).all(b"VDAT")
        body = b"".join(_unpack_word_runs(plane, height * stride) for plane in packed[:planes])
        return byte_rows(body, planes, stride // 2, height, 2).transpose(2, 0, 1, 3).reshape(shape)
    if compression:
        body = _unpack_byte_runs(body, height * planes * stride)
    if chunks.kind == b"PBM " and width % 2 and len(body) == height * width and chunks.is_whole:
        return byte_rows(body, height, 1, width)  # some programs leave out the padding
    return byte_rows(body, *shape)


def _unpack_byte_runs(packed: bytes, size: int) -> bytes:
    if size > 128 * len(packed):
        raise MalformedError(CUT_OFF)
    unpacked, offset = bytearray(), 0
    while len(unpacked) < size and offset < len(packed):
        code, offset = packed[offset], offset + 1
        if code < 128:
            unpacked += packed[offset : offset + code + 1]
            offset += code + 1
        elif code > 128:
            unpacked += packed[offset : offset + 1] * (257 - code)
            offset += 1
    return bytes(unpacked)


def _unpack_word_runs(packed: bytes, size: int) -> bytes:
    """Unpack an Atari ST plane, stored column by column: a count, commands, and their words."""
    (offset,) = fields(">H", packed)
    unpacked = bytearray()
    for code in packed[2:offset]:
        if len(unpacked) >= size:
            break
        count = code if code < 128 else 256 - code
        if code < 2:
            (count,), offset = fields(">H", packed, offset), offset + 2
        if 0 < code < 128:
            unpacked += packed[offset : offset + 2] * count
            offset += 2
        else:
            unpacked += packed[offset : offset + 2 * count]
            offset += 2 * count
    if len(unpacked) < size:
        raise MalformedError(CUT_OFF)
    return bytes(unpacked[:size])


def _display_mode(
    chunks: Chunks, depth: int, highest: int, palette: Palette, notes: list[Note]
) -> int:
    """Return the mode in CAMG or, as early programs wrote none, the one that the indices need."""
    if camg := chunks.get(b"CAMG"):
        return int.from_bytes(camg[:4])
    count = len(palette.colors)
    if highest >= count and (depth, count) in ((6, 16), (8, 64)):
        text = "read as hold-and-modify, since it has no CAMG chunk and too few colours"
        notes.append(Note("amiga-mode-guessed", text))
        return _HOLD_AND_MODIFY
    if highest >= count and (depth, count) == (6, 32):
        text = "read as half-brite, since it has no CAMG chunk and 32 colours"
        notes.append(Note("amiga-mode-guessed", text))
        return _HALF_BRITE
    return 0


def _hold_and_modify(values: NDArray[np.uint8], bits: int, palette: Palette) -> NDArray[np.uint8]:
    """Decode to RGB. A pixel is an entry, or its left neighbour with one channel replaced."""
    colors = palette.reaching(255).colors
    values = np.pad(values, ((0, 0), (1, 0)))  # each row starts from colour 0
    command, operand = values >> bits, values & (1 << bits) - 1
    level = (operand * np.float32(255 / ((1 << bits) - 1)) + 0.5).astype(np.uint8)
    columns = np.arange(values.shape[1], dtype=np.uint16)
    channels = []
    for channel, replaces in enumerate((2, 3, 1)):
        own = np.where(command == 0, colors[operand, channel], level)
        last_set = np.maximum.accumulate(columns * ((command == 0) | (command == replaces)), axis=1)
        channels.append(np.take_along_axis(own, last_set, axis=1)[:, 1:])
    return np.dstack(channels)


def _dropped(chunks: Chunks) -> Iterator[Note]:
    if chunks.is_animation:
        yield Note("first-frame-of-anim", "only the first frame of an IFF ANIM is read")
    if any(map(chunks.get, _LINE_PALETTES)):
        yield Note(
            "line-palettes-ignored", "its palette changes from line to line, which is ignored"
        )
    if len(grab := chunks.get(b"GRAB")) >= 4 and any(grab):
        yield offsets_note("GRAB", *fields(">hh", grab))
