"""The classic methods with the classic dithers give the very bytes that version 1.0.0 gave."""

import zlib

import numpy as np
import pytest

import vgaquant as vq

CHECKSUMS = {
    "kruger": 0xA7F7DA8C,
    "heckbert": 0x38EC0FE6,
    "jfif": 0x840B68A8,
    "mmcq": 0x8DBC45A0,
    "octree": 0x82A0477A,
    "octree-population": 0x1B41F278,
    "octcube": 0x97895BC9,
    "gervautz": 0xB14E6571,
    "popularity": 0xFEF0114C,
    "uniform": 0xDB051D96,
    "kmeans": 0x1479ED39,
}
OPTIONS = [
    {},
    {"remap": "fast"},
    {"effort": "best", "dac_bits": 8},
    {"colors": 17, "strength": 0.6},
]


def picture():
    """By integer arithmetic alone, so that no library's version can change it."""
    y, x = np.mgrid[:70, :90]
    grain = (x * x * 31 + y * y * 17 + x * y) % 23
    return np.dstack([2 * x + y, 3 * y + grain, x * y // 5 % 256]).astype(np.uint8)


def checksum(method):
    total = 0
    for dither in ("none", "floyd-steinberg", "leptonica", "ordered"):
        for options in OPTIONS[: 3 if method in ("octree", "octcube", "uniform") else 4]:
            result = vq.quantize(picture(), method=method, dither=dither, **options)
            total = zlib.crc32(result.indices.tobytes() + result.palette.tobytes(), total)
    return total


@pytest.mark.parametrize("method", CHECKSUMS)
def test_a_classic_method_keeps_its_bytes(method):
    assert checksum(method) == CHECKSUMS[method]
