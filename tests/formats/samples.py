"""Small files in the formats that we read ourselves, with the pixels that they hold."""

import io
import struct
from itertools import groupby

import numpy as np
from PIL import Image

from tests.helpers import noise

WIDTH, HEIGHT = 13, 5
PALETTE = noise(256, 3, seed=1)


def _indices(bits):
    return noise(HEIGHT, WIDTH, highest=(1 << bits) - 1).repeat(2, axis=1)[:, :WIDTH]


def _planes(values, count, stride):
    bits = np.packbits(values[:, None] >> np.arange(count, dtype=np.uint8)[:, None] & 1, axis=2)
    return np.pad(bits, ((0, 0), (0, 0), (0, stride - bits.shape[2])))


def iff(kind, depth, body, masking=0, packed=0, **chunks):
    if packed == 1:
        runs = [(value, len(list(run))) for value, run in groupby(body)]
        body = b"\x80" + b"".join(bytes([(1 - count) % 256, value]) for value, count in runs)
    header = struct.pack(">HH4xBBBxH6x", WIDTH, HEIGHT, depth, masking, packed, 3)
    chunks = {"BMHD": header, "ANNO": b"odd", "CMAP": PALETTE.tobytes(), **chunks, "BODY": body}
    return _chunk("FORM", kind + b"".join(_chunk(name[:4], data) for name, data in chunks.items()))


def _chunk(name, data):
    return name.encode() + len(data).to_bytes(4) + data + bytes(len(data) % 2)


def _vertical_runs(plane):
    """A column of five words, as literals in both their forms; its last two rows are equal."""
    words = [row.tobytes() for row in plane]
    return _chunk("VDAT", b"\0\5\xfe\0\2" + words[0] + words[1] + b"\0\1" + words[2] + words[3])


def pcx(bits, rows, palette=b"", colors=None, interpretation=1):
    _, planes, stride = rows.shape
    header = struct.pack("<4B6H", 10, 5, 1, bits, 2, 3, WIDTH + 1, HEIGHT + 2, 320, 200)
    header += struct.pack(
        "<48sxBHH58x", colors or PALETTE.tobytes(), planes, stride, interpretation
    )
    runs = [(value, len(list(run))) for value, run in groupby(rows.tobytes())]
    return header + b"".join(bytes([0xC0 + count, value]) for value, count in runs) + palette


def _bmp(depth, masks, values, top_down=False):
    rows = np.pad(values, ((0, 0), (0, WIDTH % 2 * (depth == 16)))).astype(f"<u{depth // 8}")
    height, rows = (-HEIGHT, rows) if top_down else (HEIGHT, rows[::-1])
    header = struct.pack("<IiiHHI20x4I", 56, WIDTH, height, 1, depth, 3, *masks)
    return b"BM" + struct.pack("<I4xI", 70 + rows.nbytes, 70) + header + rows.tobytes()


def _indexed_bmp(depth, compression, body, colors):
    table = np.pad(colors[:, ::-1], ((0, 0), (0, 1))).tobytes()
    header = struct.pack("<IiiHHI12xI4x", 40, WIDTH, HEIGHT, 1, depth, compression, len(colors))
    return b"BM" + struct.pack("<8xI", 54 + len(table)) + header + table + body


def _runs_of_4(indices):
    """Each row is a run of two, and then an odd number of literals, which Pillow 12 misread."""
    digits = ["".join(f"{index:x}" for index in row) for row in indices[::-1]]
    return bytes.fromhex("0000".join(f"02{row[:2]} 000b{row[2:]}0" for row in digits) + "0001")


def tga(kind, depth, body, descriptor=0x20, colors=b"", entry_depth=0, first=0, attributes=None):
    entries = len(colors) // ((entry_depth + 7) // 8 or 1)
    header = struct.pack("<3BHHB4x", 2, bool(colors), kind, first, entries, entry_depth)
    data = header + struct.pack("<HHBB", WIDTH, HEIGHT, depth, descriptor) + b"id" + colors + body
    if attributes is None:
        return data
    extension = struct.pack("<H492xB", 495, attributes)
    return data + extension + struct.pack("<I4x", len(data)) + b"TRUEVISION-XFILE.\0"


def _rix(palette_kind, storage, body):
    levels = (PALETTE[: 16 if palette_kind == 0xAB else 256] >> 2).tobytes()
    return b"RIX3" + struct.pack("<HHBB", WIDTH, HEIGHT, palette_kind, storage) + levels + body


def _rix_compressed(indices):
    """Two strips, under a tree in which every byte is its own code."""

    def tree(prefix, bits):
        if not bits:
            return [0x1000 + prefix]
        ones = tree(2 * prefix + 1, bits - 1)
        return [2 * len(ones), *ones, *tree(2 * prefix, bits - 1)]

    data = struct.pack("<512H", 511, *tree(0, 8))
    for strip in (indices[:2].ravel(), indices[2:].ravel()):
        changes = groupby((strip ^ np.append(0, strip[:-1])).tolist())
        runs = [(value, len(list(run))) for value, run in changes]
        codes = b"".join(bytes([v, n - 1] if v in (0, 255) else [v] * n) for v, n in runs)
        data += struct.pack("<H", len(codes)) + codes
    return data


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
    two = _indices(2)
    crumbs = np.pad(two, ((0, 0), (0, 3))).reshape(HEIGHT, 1, 4, 4) @ np.array([64, 16, 4, 1])
    cga = np.array([(0, 0, 170), (85, 255, 255), (255, 85, 255), (255, 255, 255)])
    columns = four[[0, 1, 2, 3, 3]]
    atari = b"".join(map(_vertical_runs, _planes(columns, 4, 2).swapaxes(0, 1)))
    on_dac, greys = (
        PALETTE & 0xFC | PALETTE >> 6,
        np.arange(256, dtype=np.uint8).repeat(3).reshape(-1, 3),
    )
    words = (red >> 3 << 10 | green >> 3 << 5 | blue >> 3).astype("<u2")
    bgr = rgb[..., ::-1]
    cel = struct.pack("<5HBxI16x", 0x9119, WIDTH, HEIGHT, 0, 0, 8, eight.size)
    return {
        "pbm with no padding": (iff(b"PBM ", 8, eight.tobytes(), packed=1), PALETTE[eight]),
        "ilbm atari": (iff(b"ILBM", 4, atari, packed=2), PALETTE[columns]),
        "ilbm half-brite with no CAMG": (
            iff(b"ILBM", 6, _planes(six, 6, 2).tobytes(), CMAP=PALETTE[:32].tobytes()),
            PALETTE[six % 32] >> (six // 32)[..., None],
        ),
        "ilbm hold-and-modify with no CAMG": (
            iff(b"ILBM", 6, _planes(modified, 6, 2).tobytes(), CMAP=PALETTE[:16].tobytes()),
            np.array([held] * HEIGHT),
        ),
        "pcx cga": (pcx(2, crumbs.astype(np.uint8), colors=b"\x10\0\0\x60"), cga[two]),
        "pcx four colours": (pcx(2, crumbs.astype(np.uint8)), PALETTE[two]),
        "pcx grey": (pcx(8, np.pad(eight, even)[:, None], interpretation=2), greys[eight]),
        "bmp runs of 4 bits": (_indexed_bmp(4, 2, _runs_of_4(four), PALETTE[:16]), PALETTE[four]),
        "bmp of 16 dark greys": (
            _indexed_bmp(
                4,
                0,
                np.pad(nibbles[::-1, ::2] << 4 | nibbles[::-1, 1::2], even).tobytes(),
                greys[:16],
            ),
            greys[four],
        ),
        "tga 15 bits": (tga(2, 15, words.tobytes()), rgb & 0xF8 | rgb >> 5),
        "tga from the bottom right": (tga(2, 24, bgr[::-1, ::-1].tobytes(), 0x10), rgb),
        "tga interleaved": (tga(2, 24, bgr[[0, 2, 4, 1, 3]].tobytes(), 0x60), rgb),
        "tga packet across rows": (tga(10, 24, bytes([WIDTH * HEIGHT - 1]) + bgr.tobytes()), rgb),
        "tga run across rows": (tga(11, 8, b"\xc0\x07"), np.full(rgb.shape, 7)),
        "tga 16-bit runs": (tga(10, 16, b"\x40" + words.tobytes()), rgb & 0xF8 | rgb >> 5),
        "tga map from entry 3": (
            tga(1, 8, (four + 3).tobytes(), 0x20, PALETTE[:16, ::-1].tobytes(), 24, 3),
            PALETTE[four],
        ),
        "tga spare byte": (tga(2, 32, np.dstack([bgr, 255 * one]).tobytes()), rgb),
        "tga alpha": (
            tga(2, 32, np.dstack([bgr, 255 * one]).tobytes(), 0x28),
            rgb * one[..., None],
        ),
        "cel": (cel + (PALETTE >> 2).tobytes() + eight.tobytes(), on_dac[eight]),
        "colorix": (_rix(0xAF, 0, eight.tobytes()), on_dac[eight]),
        "colorix planes": (_rix(0xAB, 4, _planes(four, 4, 2).tobytes()), on_dac[four]),
        "colorix compressed": (_rix(0xAF, 0x80, _rix_compressed(eight)), on_dac[eight]),
        "pbm": (iff(b"PBM ", 8, np.pad(eight, even).tobytes(), packed=True), PALETTE[eight]),
        "ilbm": (iff(b"ILBM", 5, _planes(five, 5, 2).tobytes(), packed=True), PALETTE[five]),
        "ilbm mask": (iff(b"ILBM", 5, masked.tobytes(), 1), PALETTE[five]),
        "ilbm key": (
            iff(b"ILBM", 4, _planes(four, 4, 2).tobytes(), 2),
            PALETTE[four] * (four != 3)[..., None],
        ),
        "ilbm 24": (iff(b"ILBM", 24, deep.tobytes()), rgb),
        "ilbm half-brite": (
            iff(b"ILBM", 6, _planes(six, 6, 2).tobytes(), CAMG=(0x80).to_bytes(4)),
            PALETTE[six % 32] >> (six // 32)[..., None],
        ),
        "ilbm hold-and-modify": (
            iff(b"ILBM", 6, _planes(modified, 6, 2).tobytes(), CAMG=(0x800).to_bytes(4)),
            np.array([held] * HEIGHT),
        ),
        "pcx packed": (pcx(4, (nibbles[:, ::2] << 4 | nibbles[:, 1::2])[:, None]), PALETTE[four]),
        "pcx planar": (pcx(1, _planes(four, 4, 2)), PALETTE[four]),
        "pcx 256": (
            pcx(8, np.pad(eight, even)[:, None], b"\x0c" + PALETTE.tobytes()),
            PALETTE[eight],
        ),
        "pcx padded": (pcx(8, np.pad(rgb.transpose(0, 2, 1), ((0, 0), (0, 0), (0, 3)))), rgb),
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


def clips():
    """Yield a short animation in each format that Pillow writes."""
    first, *others = (Image.fromarray(PALETTE[np.roll(_indices(2), n)]) for n in range(3))
    for format in ("GIF", "PNG", "WEBP"):
        first.save(file := io.BytesIO(), format, save_all=True, append_images=others, lossless=True)
        yield file.getvalue()
