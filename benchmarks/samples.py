"""Pictures unlike the Kodak set's: ours, and the samples of scikit-image and Matplotlib."""

import gzip
from importlib.util import find_spec
from pathlib import Path

import matplotlib
import numpy as np
from PIL import Image

import vgaquant as vq
from benchmarks import drawn

_SIZE, _DOUBLE = (320, 200), (640, 400)


def files(assets):
    """Return the path of each sample, by its name."""
    if not (scikit_image := find_spec("skimage")):
        raise SystemExit("scikit-image is missing: install the extra `bench`")
    plots = Path(matplotlib.get_data_path(), "sample_data")
    paths = [*assets, *Path(scikit_image.origin).with_name("data").iterdir(), *plots.iterdir()]
    return {path.stem: path for path in paths}


def by_kind(assets):
    """Return {kind: {name: pixels}}. A star marks a picture that the constants were tuned on."""
    paths = files(assets)

    def picture(name):
        if name in drawn.PICTURES:
            return drawn.PICTURES[name]()
        return plotted[name] if name in plotted else vq.load(paths[name], _SIZE, fit="cover")

    scan = np.frombuffer(gzip.decompress(paths["s1045.ima"].read_bytes()), ">u2")
    fractal = Image.effect_mandelbrot(_DOUBLE, (-0.9, 0.05, -0.6, 0.3), 200)
    plotted = {
        "terrain": _plot(np.load(paths["jacksboro_fault_dem"])["elevation"], "terrain"),
        "sea floor": _plot(np.load(paths["topobathy"])["topo"], "turbo"),
        "MRI": _plot(scan.reshape(256, 256), "inferno"),
        "fractal": _plot(np.asarray(fractal) ** 0.5, "twilight"),
    }
    kinds = {
        "saturated": ("astronaut*", "coffee*", "wheel*", "color", "gradient", "motorcycle_left"),
        "dark": ("hubble_deep_field*", "dark*", "rocket", "grace_hopper"),
        "scientific": ("ihc*", "terrain*", "retina", "sea floor", "MRI"),
        "drawn": ("cartoon*", "sky*", "logo", "Minduka_Present_Blue_Pack", "fractal", "testcard"),
        "ray-traced": ("lamp*", "rings*", "grid"),
    }
    return {
        kind: {name: picture(name.rstrip("*")) for name in names} for kind, names in kinds.items()
    }


def _plot(values, color_map):
    values = np.asarray(Image.fromarray(values.astype(np.float32)).resize(_DOUBLE))
    rgba = matplotlib.colormaps[color_map]((values - values.min()) / np.ptp(values), bytes=True)
    return np.asarray(Image.fromarray(rgba[..., :3]).reduce(2))
