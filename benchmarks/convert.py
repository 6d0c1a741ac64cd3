"""The command line, whole process, against other programs."""

import compileall
import shutil
import subprocess
import sys
from pathlib import Path
from tempfile import TemporaryDirectory

from PIL import Image

import vgaquant as vq
from benchmarks.metrics import median_ms
from benchmarks.peers import find_pngquant
from benchmarks.report import print_table
from benchmarks.scale import enlarged

_CONVERT = [sys.executable, "-m", "vgaquant", "convert"]
# A small process in between, because a child's peak starts from its parent's.
_PEAK = (
    "import resource, subprocess, sys; subprocess.run(sys.argv[1:], capture_output=True); "
    "print(resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss)"
)


def _running(*commands):
    def run_all():
        for command in commands:
            subprocess.run(command, check=True, capture_output=True)

    return run_all


def run(options):
    compileall.compile_dir(Path(vq.__file__).parent, quiet=1)  # as installing does
    with TemporaryDirectory() as name:
        folder = Path(name)
        small = [folder / f"{number}.png" for number in range(len(options.pictures))]
        for path, rgb in zip(small, options.pictures, strict=True):
            Image.fromarray(rgb).save(path)
        large, out = folder / "large.jpg", folder / "out.pcx"
        Image.fromarray(enlarged(options.pictures[0], (4000, 3000))).save(large, quality=90)

        imports = [sys.executable, "-c", "import numpy, PIL.Image"]
        races = [
            ("one 320x200 picture", [small[0], "-o", out], "importing NumPy and Pillow", [imports])
        ]
        if magick := shutil.which("magick") or shutil.which("convert"):
            command = [magick, large, "-resize", "320x200!", "-colors", "256", out]
            races.append(("12-megapixel JPEG to PCX", [large, "-o", out], "ImageMagick", [command]))
        if pngquant := find_pngquant():
            loop = [
                [pngquant, "--posterize", "2", "-f", "-o", folder / "out.png", path]
                for path in small
            ]
            batch = [*small, "-o", folder / "batch", "--format", "png"]
            races.append((f"{len(small)} pictures", batch, "a loop of pngquant", loop))

        rows = []
        for job, arguments, peer, commands in races:
            ours, theirs = median_ms(_running(_CONVERT + arguments), _running(*commands))
            peak = int(
                subprocess.check_output([sys.executable, "-c", _PEAK, *_CONVERT, *arguments])
            )
            megabytes = peak / (1e6 if sys.platform == "darwin" else 1e3)
            rows.append(
                [
                    job,
                    f"{ours:.0f}",
                    f"{megabytes:.0f}",
                    peer,
                    f"{theirs:.0f}",
                    f"{ours / theirs:.2f}",
                ]
            )
    print_table(
        "`vgaquant convert`", ["Job", "ms", "Peak MB", "Peer", "Peer ms", "Time ratio"], rows
    )
