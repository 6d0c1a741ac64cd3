"""Adobe's swatches: ASE, which its programs exchange, and Photoshop's ACO."""

import colorsys
from collections.abc import Iterator, Sequence

import numpy as np

from vgaquant.formats.disk import MalformedError
from vgaquant.formats.palettes import Parsed
from vgaquant.formats.readers.raster import CUT_OFF, fields
from vgaquant.notes import Note

_Swatch = tuple[bytes, Sequence[float]]
"""A colour model by its name in ASE, and its values: from 0 to 1, but for Lab's a and b."""

_CMYK = Note("cmyk", "CMYK colours are multiplied out, with no profile")
_ASE_COLOR = 1
_ASE_VALUES = {b"RGB ": 3, b"CMYK": 4, b"LAB ": 3, b"GRAY": 1}
_ACO_SPACES = range(11)  # those that we do not convert are the colour books of ink makers
_D50 = np.array([0.9642, 1, 0.8249])
_XYZ_TO_SRGB = np.array(
    [[3.1339, -1.6169, -0.4906], [-0.9788, 1.9161, 0.0335], [0.0719, -0.2290, 1.4052]]
)


def read(data: bytes) -> Parsed | None:
    swatches = list(_ase(data)) if data.startswith(b"ASEF") else _aco(data)
    if swatches is None:
        return None
    with np.errstate(all="ignore"):
        shares = np.nan_to_num(np.array([_rgb(*swatch) for swatch in swatches], float)).clip(0, 1)
    has_inks = any(model == b"CMYK" for model, _ in swatches)
    notes = [_CMYK] if has_inks else []
    return Parsed.of(np.rint(255 * shares), 8, notes=notes)


def _ase(data: bytes) -> Iterator[_Swatch]:
    (count,), offset = fields(">I", data, 8), 12
    for _ in range(count):
        kind, length = fields(">HI", data, offset)
        block, offset = data[offset + 6 : offset + 6 + length], offset + 6 + length
        if len(block) < length:
            raise MalformedError(CUT_OFF)
        if kind == _ASE_COLOR:
            after_name = 2 + 2 * fields(">H", block)[0]
            model = fields("4s", block, after_name)[0].upper()
            if model not in _ASE_VALUES:
                raise MalformedError(f"the colour model {model.decode('latin-1')!r} is not known")
            yield model, fields(f">{_ASE_VALUES[model]}f", block, after_name + 4)


def _aco(data: bytes) -> list[_Swatch] | None:
    """Return the swatches, or None if the records show that it is no ACO; it has no signature."""
    version, count = int.from_bytes(data[:2]), int.from_bytes(data[2:4])
    if version not in (1, 2) or not count:
        return None
    records: list[tuple[int, ...]] = []
    offset = 4
    while len(records) < count and offset + 10 <= len(data):
        records.append(fields(">5H", data, offset))
        offset += 10 if version == 1 else 14 + 2 * int.from_bytes(data[offset + 10 : offset + 14])
    if not records or any(record[0] not in _ACO_SPACES for record in records):
        return None
    # A raw palette that is nearly all black can look like records, but has no bright values.
    is_sure = len(records) > 2 and any(word >> 14 for record in records for word in record)
    is_whole = len(records) == count and offset <= len(data)
    if is_sure and not is_whole:
        raise MalformedError(f"it seems to be an Adobe ACO, but {CUT_OFF}")
    if not (is_whole and (is_sure or data[offset : offset + 4] in (b"", b"\0\2" + data[2:4]))):
        return None
    return [_aco_swatch(*record) for record in records]


def _aco_swatch(space: int, *words: int) -> _Swatch:
    shares = [word / 0xFFFF for word in words]
    match space:
        case 0:
            return b"RGB ", shares[:3]
        case 1:
            return b"RGB ", colorsys.hsv_to_rgb(*shares[:3])
        case 2:
            return b"CMYK", [1 - share for share in shares]
        case 7:
            a, b = (((word ^ 0x8000) - 0x8000) / 100 for word in words[1:3])
            return b"LAB ", [words[0] / 10000, a, b]
        case 8:
            return b"GRAY", [1 - words[0] / 10000]
        case 9:
            return b"CMYK", [word / 10000 for word in words]
    raise MalformedError("it names inks from a colour book; save the swatches as RGB")


def _rgb(model: bytes, values: Sequence[float]) -> Sequence[float]:
    if model == b"CMYK":
        return [(1 - ink) * (1 - values[3]) for ink in values[:3]]
    if model == b"LAB ":
        roots = (100 * values[0] + 16) / 116 + np.array([values[1] / 500, 0, -values[2] / 200])
        xyz = _D50 * np.where(roots > 6 / 29, roots**3, (roots - 4 / 29) * 108 / 841)
        light = (_XYZ_TO_SRGB @ xyz).clip(0, 1)
        return np.where(
            light > 0.0031308, 1.055 * light ** (1 / 2.4) - 0.055, 12.92 * light
        ).tolist()
    return [*values] * 3 if model == b"GRAY" else values
