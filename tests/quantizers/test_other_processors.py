"""Every build of the C kernels gives the bytes of NumPy, whatever its vector instructions."""

import platform

import numpy as np
import pytest

from tests.helpers import ROOT, asset, needs, noise, output_of
from vgaquant.kernels import pure
from vgaquant.kernels.types import EUCLIDEAN, Target
from vgaquant.quantizers.metrics import EYE, HUE_FIRST

KERNELS = ROOT / "vgaquant" / "kernels"
SOURCES = [
    ROOT / "tests" / "quantizers" / "other_processors.c",
    *(
        KERNELS / f"{name}.c"
        for name in ("diffusion", "mapping", "nearest", "scan", "space", "survey")
    ),
]
ON_X86 = pytest.mark.skipif(platform.machine() != "x86_64", reason="needs an x86-64")
# The instructions that it must report, its compiler, and what runs it.
BUILDS = [
    pytest.param(
        "portable", ["gcc", "-DVGAQUANT_NO_VECTORS"], [], marks=needs("gcc"), id="portable"
    ),
    pytest.param(
        "SSE2",
        ["gcc"],
        ["qemu-x86_64", "-cpu", "qemu64"],
        marks=[ON_X86, needs("gcc", "qemu-x86_64")],
        id="x86-64 without AVX2",
    ),
    pytest.param(
        "NEON",
        ["aarch64-linux-gnu-gcc", "-static"],
        ["qemu-aarch64"],
        marks=needs("aarch64-linux-gnu-gcc", "qemu-aarch64"),
        id="ARM",
    ),
]


def cases():
    pictures = [asset("lamp", (90, 70)), noise(70, 33, 3), 255 * noise(9, 9, 3, highest=1)]
    for rgb in pictures:
        for count in (2, 40, 100, 256):
            colors = np.random.default_rng(count).choice(rgb.reshape(-1, 3), count)
            for metric in (EUCLIDEAN, HUE_FIRST, EYE):
                yield rgb, Target(colors, metric)


@pytest.mark.parametrize(("instructions", "compiler", "runner"), BUILDS)
def test_a_build_gives_the_bytes_of_numpy(tmp_path, instructions, compiler, runner):
    program = tmp_path / "kernels"
    output_of(*compiler, "-O3", "-I", KERNELS, "-o", program, *SOURCES)
    for rgb, palette in cases():
        pixels, count, is_eye = rgb.reshape(-1, 3), len(palette.colors), palette.metric is EYE
        shares = noise(*rgb.shape[:2])
        header = np.array([*shares.shape, count, is_eye], np.int32)
        matrix, space = (EUCLIDEAN, EYE) if is_eye else (palette.metric, ())
        given = [header, rgb, shares, palette.colors, matrix, *space]
        expected = [
            pure.remap(pixels, palette),
            pure.diffuse(rgb, palette, shares, (112, 48, 80, 16), 900, hue_share=100),
            pure.pattern(pixels, palette, shares.ravel(), palette.colors.ravel()[:count], 256),
            pure.survey(rgb),
        ]
        said = output_of(*runner, program, input=b"".join(array.tobytes() for array in given))
        assert said == f"{instructions}\n".encode() + b"".join(part.tobytes() for part in expected)
