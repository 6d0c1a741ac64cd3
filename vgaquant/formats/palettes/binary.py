"""Binary palettes: Microsoft RIFF, Animator Pro, IFF, Adobe colour tables and raw dumps."""

from vgaquant.formats.disk import MalformedError
from vgaquant.formats.palettes import Parsed
from vgaquant.formats.readers import iff
from vgaquant.formats.readers.iff_chunks import CYCLES_DROPPED, Chunks, color_map, read_cycles
from vgaquant.formats.readers.raster import byte_rows, fields

_ANIMATOR_PRO = b"\x23\xb1\x00\x00"  # signature and version, after the file's size
_ACT_WITH_COUNT = 772
_BSAVE_HEADER = 7


def read_signed(data: bytes, bits: int | None) -> Parsed | None:
    """Read the formats that have a signature."""
    if data[:4] == b"RIFF" and data[8:12] == b"PAL ":
        return _read_riff(data, bits)
    if data[4:8] == _ANIMATOR_PRO and data[2:4] == bytes(2):
        (size,) = fields("<I", data)
        return Parsed.of(byte_rows(data[8:], _checked_count((size - 8) // 3), 3), bits)
    if iff.recognises(data) and (chunks := Chunks(data)).is_only_palette:
        palette = color_map(chunks)
        assert palette is not None
        cycles = any(cycle.moves for cycle in read_cycles(chunks, []))
        return Parsed.of(palette.colors, bits, notes=[CYCLES_DROPPED] if cycles else [])
    if data[:1] == b"\xfd" and data[5:7] == b"\0\3" and len(data) - _BSAVE_HEADER in (768, 769):
        return read_raw(data[_BSAVE_HEADER:][:768], "", bits)  # as BASIC's BSAVE wrote it
    return None


def may_be_raw(data: bytes) -> bool:
    return len(data) == _ACT_WITH_COUNT or (0 < len(data) <= 768 and len(data) % 3 == 0)


def read_raw(data: bytes, suffix: str, bits: int | None) -> Parsed:
    """Read the formats that only their size, or their extension, tells apart."""
    if not may_be_raw(data):
        raise MalformedError(f"{len(data)} bytes are no palette in a known format")
    if len(data) == _ACT_WITH_COUNT:
        count, transparent = fields(">HH", data, 768)
        count = 256 if count in (0, 0xFFFF) else _checked_count(count)
        return Parsed.of(byte_rows(data, count, 3), bits, transparent=transparent)
    return Parsed.of(byte_rows(data, len(data) // 3, 3), bits, 8 if suffix == ".act" else None)


def _read_riff(data: bytes, bits: int | None) -> Parsed:
    offset = 12
    while True:
        name, size = fields("<4sI", data, offset)
        if name == b"data":
            (count,) = fields("<H", data, offset + 10)
            return Parsed.of(byte_rows(data[offset + 12 :], _checked_count(count), 4)[:, :3], bits)
        offset += 8 + size + size % 2


def _checked_count(count: int) -> int:
    if not 1 <= count <= 256:
        raise MalformedError(f"a palette has 1 to 256 colours, not {count}")
    return count
