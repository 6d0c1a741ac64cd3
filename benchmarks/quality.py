"""The default quantizer against its peers, by four judges."""

from functools import cache

import vgaquant as vq
from benchmarks import peers, samples
from benchmarks.metrics import SCORE_HEADINGS, Score, stray_pixels
from benchmarks.report import print_table

_COLORS = (256, 64, 16)
_RIVALS = ("vgaquant", "vgaquant, effort best", peers.PNGQUANT)


def _score(make, pictures, colors):
    return Score.mean(Score.of(rgb, peers.on_the_dac(make(rgb, colors))) for rgb in pictures)


@cache
def scores(options, colors, dither):
    """Return each contender's mean score. Below 256 colours, only the close ones take part."""
    return {
        name: _score(make, options.pictures, colors)
        for name, make in peers.contenders(dither).items()
        if colors == 256 or name in (*_RIVALS, peers.LIBIMAGEQUANT)
    }


def run(options):
    rows = [
        [name, colors, *score.cells()]
        for colors in _COLORS
        for name, score in scores(options, colors, True).items()
    ]
    print_table("Dithered", ["Quantizer", "Colours", *SCORE_HEADINGS], rows)
    rows = [[name, *score.cells()] for name, score in scores(options, 256, False).items()]
    print_table("No dither, 256 colours", ["Quantizer", *SCORE_HEADINGS], rows)


def run_given_palettes(options):
    palettes = {"the BIOS's": "vga", "one for all": vq.build_palette(options.pictures)}
    rows = []
    for name, palette in palettes.items():
        for settings in ({"dither": "floyd-steinberg"}, {"effort": "normal"}, {"effort": "best"}):
            shown = (vq.quantize(rgb, palette=palette, **settings) for rgb in options.pictures)
            score = Score.mean(map(Score.of, options.pictures, (each.to_rgb() for each in shown)))
            rows.append([name, *settings.values(), *score.cells()])
    print_table("Given palettes", ["Palette", "Dither or effort", *SCORE_HEADINGS], rows)


def run_beyond_photos(options):
    makers = peers.contenders(dither=True)
    rows, losses = [], []
    for kind, pictures in samples.by_kind(options.assets).items():
        for colors in _COLORS:
            each = {
                name: [
                    _score(makers[rival], [rgb], colors)
                    for rival in (*_RIVALS, peers.LIBIMAGEQUANT)
                ]
                for name, rgb in pictures.items()
            }
            *rivals, library = map(Score.mean, zip(*each.values(), strict=True))
            blurred = (*rivals[:2], library)
            rows.append([kind, colors, *_side_by_side(rivals)[:2], _side_by_side(blurred)[2]])
            losses += [
                [name, colors, *_side_by_side((*ours, peer))[:2]]
                for name, (*ours, peer, _) in each.items()
                if any(_loses(score, peer) for score in ours)
            ]
    title = "default / best / pngquant 3"
    headings = ["Kind", "Colours", *SCORE_HEADINGS[:3]]
    print_table(f"Beyond photographs: {title}, or for Blurred libimagequant", headings, rows)
    if losses:
        print_table(f"Pictures that we lose: {title}", ["Picture", *headings[1:4]], losses)


def run_strays(options):
    makers, rows = peers.contenders(dither=True), []
    kinds = {kind: each.values() for kind, each in samples.by_kind(options.assets).items()}
    for kind, pictures in ({"the folder": options.pictures} | kinds).items():
        rows.append([kind])
        for rival in _RIVALS:
            shown = (peers.on_the_dac(makers[rival](rgb, 16)) for rgb in pictures)
            rows[-1].append(sum(map(stray_pixels, pictures, shown)))
    print_table("Stray pixels at 16 colours", ["Pictures", *_RIVALS], rows)


def _loses(ours, peer):
    return ours.ssimulacra2 < peer.ssimulacra2 or ours.butteraugli > peer.butteraugli


def _side_by_side(rivals):
    return [" / ".join(cells) for cells in zip(*(score.cells() for score in rivals), strict=True)]
