"""The default quantizer against its peers: error and time."""

from functools import partial
from typing import NamedTuple

import numpy as np

import vgaquant as vq
from benchmarks import drawn, leptonica, peers
from benchmarks.metrics import blurred_error, median_ms, ssimulacra2
from benchmarks.report import print_table

_REFERENCE = "libimagequant speed 4, posterize 2"
_LIBIMAGEQUANT = {
    _REFERENCE: {"speed": 4, "posterize": 2},
    "libimagequant speed 1, posterize 2": {"speed": 1, "posterize": 2},
    "libimagequant speed 1": {"speed": 1, "posterize": 0},
}


class Score(NamedTuple):
    mse: float
    blurred: float
    ssimulacra2: float
    ms: float


def _without_extension(rgb, colors, **options):
    run = peers.ours(rgb, colors, **options)
    return peers.numpy_kernels()(run)


def contenders(dither):
    ours = {"dither": "auto" if dither else "none"}
    makers = {
        "vgaquant": partial(peers.ours, **ours),
        "vgaquant, effort best": partial(peers.ours, effort="best", **ours),
        "vgaquant, effort fast": partial(peers.ours, effort="fast", **ours),
        "vgaquant, NumPy only": partial(_without_extension, **ours),
    }
    for name, settings in _LIBIMAGEQUANT.items():
        makers[name] = partial(peers.libimagequant, dither=dither, **settings)
    for method in ("MEDIANCUT", "FASTOCTREE"):
        makers[f"Pillow {method}"] = partial(peers.pillow, dither=dither, method=method)
    if leptonica.INSTALLED:
        makers["Leptonica MMCQ"] = partial(leptonica.leptonica, dither=dither, method="mmcq")
    return makers


def measure(pictures, colors, makers, timed=True):
    """Return each contender's mean score."""
    scores = {name: [] for name in makers}
    for rgb in pictures:
        for name, make in makers.items():
            run = make(rgb, colors)
            shown = peers.on_the_dac(run)
            [ms] = median_ms(run, repeats=1 if "best" in name else 5) if timed else [0]
            errors = (measure(rgb, shown) for measure in (vq.mse, blurred_error, ssimulacra2))
            scores[name].append((*errors, ms))
    return {name: Score(*np.mean(rows, axis=0)) for name, rows in scores.items()}


def run(options):
    plain = _compare(options, 256, dither=False)
    dithered = _compare(options, 256, dither=True)
    _compare(options, 16, dither=True)
    if options.charts:
        from benchmarks import charts

        charts.error_against_time(plain, dithered, options.charts / "error-against-time.png")
        charts.crops(options.charts / "crops.png")


def run_beyond_photos(options):
    pictures = {path.stem: vq.load(path, (320, 200)) for path in options.assets}
    pictures |= {name: draw() for name, draw in drawn.PICTURES.items()}
    rows = []
    for name, rgb in pictures.items():
        our_mse, peer_mse = _ours_and_best_peer(rgb, dither=False)
        ours, peer = _ours_and_best_peer(rgb, dither=True)
        rows.append(
            [
                name,
                f"{our_mse.mse:.2f} / {peer_mse.mse:.2f}",
                f"{ours.blurred:.2f} / {peer.blurred:.2f}",
                f"{ours.ssimulacra2:.1f} / {peer.ssimulacra2:.1f}",
            ]
        )
    headings = ["Picture", "MSE, no dither", "Blurred, dithered", "SSIMULACRA2, dithered"]
    print_table("Beyond photographs: vgaquant / libimagequant's best setting", headings, rows)


def _ours_and_best_peer(rgb, dither):
    makers = contenders(dither)
    chosen = {name: makers[name] for name in ("vgaquant", *_LIBIMAGEQUANT)}
    ours, *others = measure([rgb], 256, chosen, timed=False).values()
    mse, blurred, score, _ = np.transpose(others)
    return ours, Score(mse.min(), blurred.min(), score.max(), 0)


def _compare(options, colors, dither):
    scores = measure(options.pictures, colors, contenders(dither))
    rows = [
        [
            name,
            f"{score.mse:.2f}",
            f"{score.blurred:.2f}",
            f"{score.ssimulacra2:.1f}",
            f"{score.ms:.2f}" if score.ms < 10 else f"{score.ms:.1f}",
            f"{scores[_REFERENCE].ms / score.ms:.2f}x",
        ]
        for name, score in scores.items()
    ]
    title = f"{colors} colours, {'dithered' if dither else 'no dither'}"
    print_table(title, ["Quantizer", "MSE", "Blurred", "SSIMULACRA2", "ms", "Speed"], rows)
    return scores
