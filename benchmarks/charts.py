"""The pictures in the manual's page on quality."""

import numpy as np
from matplotlib.figure import Figure
from matplotlib.ticker import FormatStrFormatter
from PIL import Image, ImageDraw, ImageFont

import vgaquant as vq
from benchmarks import drawn, peers, quality, speed

_SIDE, _ZOOM = np.array([60, 80]), (5, 4)
# A picture, its colours, and the top left of its crop.
_CROPS = (("lamp", 256, (90, 200)), ("lamp", 64, (20, 60)), ("sky", 16, (110, 180)))


def run(options):
    _error_against_time(options, options.charts / "error-against-time.png")
    _crops(options, options.charts / "crops.png")


def _error_against_time(options, path):
    figure = Figure(figsize=(12, 4.6), layout="constrained")
    left, right = figure.subplots(1, 2)
    panels = (
        (left, False, "mse", "No dither: mean squared error (lower is better)"),
        (right, True, "ssimulacra2", "Dithered: SSIMULACRA2 (higher is better)"),
    )
    colors = {"vgaquant": "#d9480f", "libimagequant": "#1c7ed6", "Pillow": "#868e96"}
    for axes, dither, field, title in panels:
        scores, times = quality.scores(options, 256, dither), speed.times(options, dither)
        timed = [name for name in scores if name in times]
        for name, marker in zip(timed, "osDososo", strict=False):
            color = colors.get(name.split()[0].strip(","), "#2f9e44")
            value = getattr(scores[name], field)
            axes.scatter(times[name], value, 70, color, marker, label=name, zorder=2)
        level = getattr(scores[peers.PNGQUANT], field)
        axes.axhline(level, color="#1c7ed6", linestyle=":", label=f"{peers.PNGQUANT}, not timed")
        axes.set(xscale="log", xlabel="milliseconds a picture", title=title)
        axes.xaxis.set_major_formatter(FormatStrFormatter("%g"))
        axes.grid(color="#e9ecef")
        axes.spines[["top", "right"]].set_visible(False)
    figure.legend(*left.get_legend_handles_labels(), loc="outside right center", frameon=False)
    figure.savefig(path, dpi=100)


def _crops(options, path):
    lamp = next(path for path in options.assets if path.stem == "lamp")
    pictures = {"lamp": vq.load(lamp, (320, 200)), "sky": drawn.sky()}
    makers = peers.contenders(dither=True)
    rows = []
    for picture, colors, corner in _CROPS:
        rgb = pictures[picture]
        versions = {"original": rgb} | {
            f"{name}: {colors} colours": peers.on_the_dac(makers[name](rgb, colors))
            for name in (peers.PNGQUANT, "vgaquant", "vgaquant, effort best")
        }
        crop = tuple(map(slice, corner, corner + _SIDE))
        rows.append(np.hstack([_tile(name, shown[crop]) for name, shown in versions.items()]))
    Image.fromarray(np.vstack(rows)).save(path, optimize=True)


def _tile(name, pixels):
    enlarged = pixels.repeat(_ZOOM[0], axis=0).repeat(_ZOOM[1], axis=1)
    tile = Image.fromarray(np.pad(enlarged, ((28, 3), (3, 3), (0, 0)), constant_values=20))
    ImageDraw.Draw(tile).text((5, 5), name, "white", ImageFont.load_default(16))
    return np.asarray(tile)
