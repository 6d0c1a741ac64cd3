"""Binary palettes: Microsoft RIFF, Animator Pro, Adobe colour tables and raw dumps."""

from vgaquant.depth import DAC_MAX
from vgaquant.formats.disk import MalformedError
from vgaquant.formats.readers.raster import byte_rows, fields
from vgaquant.palette import Palette

_ANIMATOR_PRO = b"\x23\xb1\x00\x00"  # signature and version, after the file's size
_ACT_WITH_COUNT = 772


def read_signed(data: bytes) -> Palette | None:
    """Read the formats that have a signature."""
    if data[:4] == b"RIFF" and data[8:12] == b"PAL ":
        return _read_riff(data)
    if data[4:8] == _ANIMATOR_PRO and data[2:4] == bytes(2):
        (size,) = fields("<I", data)
        return Palette(byte_rows(data[8:], _checked_count((size - 8) // 3), 3), 8)
    return None


def may_be_raw(data: bytes) -> bool:
    return len(data) == _ACT_WITH_COUNT or (0 < len(data) <= 768 and len(data) % 3 == 0)


def read_raw(data: bytes, suffix: str, bits: int | None) -> Palette:
    """Read the formats that only their size, or their extension, tells apart."""
    if len(data) == _ACT_WITH_COUNT:
        count, transparent = fields(">HH", data, 768)
        count = 256 if count in (0, 0xFFFF) else _checked_count(count)
        return Palette(byte_rows(data, count, 3), 8, transparent if transparent < count else None)

    colors = byte_rows(data, len(data) // 3, 3)
    fits_6_bits = max(data) <= DAC_MAX
    if bits == 6 and not fits_6_bits:
        raise MalformedError(f"not a 6-bit palette: it holds the value {max(data)}")
    if bits is None and suffix == ".act":
        return Palette(colors, 8)
    return Palette(colors, bits or (6 if fits_6_bits else 8), bits_guessed=bits is None)


def _read_riff(data: bytes) -> Palette:
    offset = 12
    while True:
        name, size = fields("<4sI", data, offset)
        if name == b"data":
            (count,) = fields("<H", data, offset + 10)
            return Palette(byte_rows(data[offset + 12 :], _checked_count(count), 4)[:, :3], 8)
        offset += 8 + size + size % 2


def _checked_count(count: int) -> int:
    if not 1 <= count <= 256:
        raise MalformedError(f"a palette has 1 to 256 colours, not {count}")
    return count
