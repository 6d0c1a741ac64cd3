"""The pictures in the manual's page on quality."""

import numpy as np
from matplotlib.figure import Figure
from matplotlib.ticker import FormatStrFormatter
from PIL import Image, ImageDraw, ImageFont

import vgaquant as vq
from benchmarks import peers
from vgaquant.demo.stage import bundled_pictures

_CROP = np.s_[78:162, 180:308]
_ZOOM = (6, 5)


def error_against_time(plain, dithered, path):
    figure = Figure(figsize=(12, 4.6), layout="constrained")
    left, right = figure.subplots(1, 2)
    panels = (
        (left, plain, "mse", "No dither: mean squared error (lower is better)"),
        (right, dithered, "ssimulacra2", "Dithered: SSIMULACRA2 (higher is better)"),
    )
    for axes, scores, field, title in panels:
        for (name, score), marker in zip(scores.items(), "osD^osDosD", strict=False):
            family = ("vgaquant", "libimagequant", "Pillow", "Leptonica").index(
                name.split()[0].strip(",")
            )
            color = ("#d9480f", "#1c7ed6", "#868e96", "#2f9e44")[family]
            axes.scatter(score.ms, getattr(score, field), 70, color, marker, label=name, zorder=2)
        axes.set(xscale="log", xlabel="milliseconds a picture", title=title)
        axes.xaxis.set_major_formatter(FormatStrFormatter("%g"))
        axes.grid(color="#e9ecef")
        axes.spines[["top", "right"]].set_visible(False)
    figure.legend(*left.get_legend_handles_labels(), loc="outside right center", frameon=False)
    figure.savefig(path, dpi=100)


def crops(path):
    rgb = vq.load(next(path for path in bundled_pictures() if path.stem == "lamp"), (320, 200))
    liq = peers.libimagequant(rgb, dither=True, speed=1, posterize=2)
    versions = {
        "original": rgb,
        "vgaquant": vq.quantize(rgb).to_rgb(),
        "libimagequant speed 1, posterize 2": peers.on_the_dac(liq),
        "Pillow MEDIANCUT": peers.on_the_dac(peers.pillow(rgb, dither=True, method="MEDIANCUT")),
    }
    tiles = []
    for name, pixels in versions.items():
        enlarged = pixels[_CROP].repeat(_ZOOM[0], axis=0).repeat(_ZOOM[1], axis=1)
        tile = Image.fromarray(np.pad(enlarged, ((36, 4), (4, 4), (0, 0)), constant_values=20))
        ImageDraw.Draw(tile).text((6, 6), name, "white", ImageFont.load_default(22))
        tiles.append(np.asarray(tile))
    Image.fromarray(np.vstack([np.hstack(tiles[:2]), np.hstack(tiles[2:])])).save(
        path, optimize=True
    )
