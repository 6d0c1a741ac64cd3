"""`python -m benchmarks [FOLDER]`: print the results as Markdown."""

import argparse
import importlib
import platform
from importlib.metadata import version
from pathlib import Path

import vgaquant as vq
from vgaquant import kernels
from vgaquant.demo.stage import bundled_pictures
from vgaquant.formats.paths import find_pictures

_PARTS = {
    "quality": ("quality", "run"),
    "palettes": ("quality", "run_given_palettes"),
    "drawn": ("quality", "run_beyond_photos"),
    "strays": ("quality", "run_strays"),
    "copper": ("copper", "run"),
    "speed": ("speed", "run"),
    "scale": ("scale", "run"),
    "methods": ("methods", "run"),
    "card": ("card", "run"),
    "convert": ("convert", "run"),
    "dos": ("dos", "run"),
    "cpu": ("cpu", "run"),
    "animation": ("animation", "run"),
    "window": ("window", "run"),
    "memory": ("window", "run_memory"),
}
_SLOW_PARTS = {"memory"}


class _Options:
    """Unlike argparse's own it can be hashed, so that the charts can reuse a part's results."""


def main():
    parser = argparse.ArgumentParser(prog="python -m benchmarks")
    parser.add_argument("folder", nargs="?", help="pictures to measure on (the bundled ones)")
    parser.add_argument("--only", nargs="+", choices=_PARTS, help="(all but memory)")
    parser.add_argument("--charts", type=Path, metavar="FOLDER", help="draw the manual's charts")
    options = parser.parse_args(namespace=_Options())
    options.assets = bundled_pictures()
    paths = find_pictures([options.folder], parser.error) if options.folder else options.assets
    options.pictures = [vq.load(path, (320, 200)) for path in paths]

    packages = ("numpy", "pillow", "imagequant", "pngquant-cli")
    libraries = ", ".join(f"{name} {version(name)}" for name in packages)
    print(f"{len(paths)} pictures; {platform.machine()}; kernels: {kernels.BACKEND}")
    print(f"Python {platform.python_version()}, {libraries}")
    for part in options.only or [name for name in _PARTS if name not in _SLOW_PARTS]:
        module, function = _PARTS[part]
        getattr(importlib.import_module(f"benchmarks.{module}"), function)(options)
    if options.charts:
        importlib.import_module("benchmarks.charts").run(options)


if __name__ == "__main__":
    main()
