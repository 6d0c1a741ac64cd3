"""Small files in the formats that we read ourselves, with the pixels that they hold."""

import struct
from itertools import groupby

import numpy as np

from tests.helpers import noise

WIDTH, HEIGHT = 13, 5
PALETTE = noise(256, 3, seed=1)


def _indices(bits):
    return noise(HEIGHT, WIDTH, highest=(1 << bits) - 1).repeat(2, axis=1)[:, :WIDTH]


def _planes(values, count, stride):
    bits = np.packbits(values[:, None] >> np.arange(count, dtype=np.uint8)[:, None] & 1, axis=2)
    return np.pad(bits, ((0, 0), (0, 0), (0, stride - bits.shape[2])))


def _iff(kind, depth, body, masking=0, packed=False, **chunks):
    if packed:
        runs = [(value, len(list(run))) for value, run in groupby(body)]
        body = b"\x80" + b"".join(bytes([(1 - count) % 256, value]) for value, count in runs)
    header = struct.pack(">HH4xBBBxH6x", WIDTH, HEIGHT, depth, masking, packed, 3)
    chunks = {"BMHD": header, "ANNO": b"odd", "CMAP": PALETTE.tobytes(), **chunks, "BODY": body}
    content = b"".join(
        name.encode() + len(data).to_bytes(4) + data + bytes(len(data) % 2)
        for name, data in chunks.items()
    )
    return b"FORM" + (4 + len(content)).to_bytes(4) + kind + content


def _pcx(bits, rows, palette=b""):
    _, planes, stride = rows.shape
    header = struct.pack("<4B6H", 10, 5, 1, bits, 2, 3, WIDTH + 1, HEIGHT + 2, 320, 200)
    header += PALETTE[:16].tobytes() + struct.pack("<xBH60x", planes, stride)
    runs = [(value, len(list(run))) for value, run in groupby(rows.tobytes())]
    return header + b"".join(bytes([0xC0 + count, value]) for value, count in runs) + palette


def _bmp(depth, masks, values, top_down=False):
    rows = np.pad(values, ((0, 0), (0, WIDTH % 2 * (depth == 16)))).astype(f"<u{depth // 8}")
    height, rows = (-HEIGHT, rows) if top_down else (HEIGHT, rows[::-1])
    header = struct.pack("<IiiHHI20x4I", 56, WIDTH, height, 1, depth, 3, *masks)
    return b"BM" + struct.pack("<I4xI", 70 + rows.nbytes, 70) + header + rows.tobytes()


def samples():
    """Return {name: (file, pixels)}."""
    eight, six, five, four, one = map(_indices, (8, 6, 5, 4, 1))
    rgb = noise(HEIGHT, WIDTH, 3)
    red, green, blue = rgb.astype(np.uint32).transpose(2, 0, 1)
    even = ((0, 0), (0, 1))
    nibbles = np.pad(four, even)
    deep = np.concatenate([_planes(rgb[..., channel], 8, 2) for channel in range(3)], axis=1)
    masked = np.concatenate([_planes(five, 5, 2), _planes(one, 1, 2)], axis=1)
    modified = np.tile(np.array([5, 0x2F, 0x31, 0x12, *[0x12] * 9], np.uint8), (HEIGHT, 1))
    base = PALETTE[5].tolist()
    held = [base, [255, *base[1:]], [255, 17, base[2]], *[[255, 17, 34]] * 10]
    return {
        "pbm": (_iff(b"PBM ", 8, np.pad(eight, even).tobytes(), packed=True), PALETTE[eight]),
        "ilbm": (_iff(b"ILBM", 5, _planes(five, 5, 2).tobytes(), packed=True), PALETTE[five]),
        "ilbm mask": (_iff(b"ILBM", 5, masked.tobytes(), 1), PALETTE[five]),
        "ilbm key": (
            _iff(b"ILBM", 4, _planes(four, 4, 2).tobytes(), 2),
            PALETTE[four] * (four != 3)[..., None],
        ),
        "ilbm 24": (_iff(b"ILBM", 24, deep.tobytes()), rgb),
        "ilbm half-brite": (
            _iff(b"ILBM", 6, _planes(six, 6, 2).tobytes(), CAMG=(0x80).to_bytes(4)),
            PALETTE[six % 32] >> (six // 32)[..., None],
        ),
        "ilbm hold-and-modify": (
            _iff(b"ILBM", 6, _planes(modified, 6, 2).tobytes(), CAMG=(0x800).to_bytes(4)),
            np.array([held] * HEIGHT),
        ),
        "pcx packed": (_pcx(4, (nibbles[:, ::2] << 4 | nibbles[:, 1::2])[:, None]), PALETTE[four]),
        "pcx planar": (_pcx(1, _planes(four, 4, 2)), PALETTE[four]),
        "pcx 256": (
            _pcx(8, np.pad(eight, even)[:, None], b"\x0c" + PALETTE.tobytes()),
            PALETTE[eight],
        ),
        "pcx padded": (_pcx(8, np.pad(rgb.transpose(0, 2, 1), ((0, 0), (0, 0), (0, 3)))), rgb),
        "bmp odd masks": (
            _bmp(32, (0xFF000000, 0xFF0, 0xFF0000, 0), red << 24 | green << 4 | blue << 16),
            rgb,
        ),
        "bmp 4-4-4-4": (
            _bmp(
                16,
                (0xF00, 0xF0, 0xF, 0xF000),
                one.astype(int) * 0xF000 | red >> 4 << 8 | green & 0xF0 | blue >> 4,
                True,
            ),
            (rgb >> 4) * 17 * one[..., None],
        ),
    }
