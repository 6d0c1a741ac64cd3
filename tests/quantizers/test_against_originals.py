"""The classic methods beside the libraries that they come from."""

import io

import pytest

import vgaquant as vq
from benchmarks import drawn, leptonica
from tests.helpers import PUBLIC, asset, needs, output_of, read_picture, skip_unless, write_picture

PICTURES = {name: asset(name) for name in ("grid", "lamp", "rings")}
PICTURES |= {"wheel": drawn.wheel(), "cartoon": drawn.cartoon()}
PICTURES |= {path.stem: vq.load(path) for path in sorted(PUBLIC.glob("photos/*.png"))[::4]}
every_picture = pytest.mark.parametrize("rgb", PICTURES.values(), ids=PICTURES)


def our_error(rgb, colors, method, **settings):
    picture = vq.quantize(rgb, colors, method, "none", remap="fast", dac_bits=8, **settings)
    return vq.mse(rgb, picture.to_rgb())


@skip_unless(leptonica.INSTALLED, "needs Leptonica")
@every_picture
@pytest.mark.parametrize(
    ("method", "colors", "settings"),
    [
        ("mmcq", 256, {}),
        ("mmcq", 16, {}),
        ("mmcq", 256, {"bits": 6}),
        ("octree", 256, {}),
        ("octree", 160, {}),
        ("octree-population", 256, {}),
        ("octree-population", 256, {"depth": 3}),
        ("octcube", 256, {}),
    ],
    ids=str,
)
def test_error_is_within_3_percent_of_leptonica(rgb, method, colors, settings):
    indices, palette = leptonica.leptonica(rgb, colors, dither=False, method=method, **settings)()
    theirs = vq.mse(rgb, palette[indices])
    assert our_error(rgb, colors, method, **settings) == pytest.approx(theirs, rel=0.03)


@needs("djpeg")
@every_picture
@pytest.mark.parametrize("colors", [16, 256])
def test_jfif_error_is_within_3_percent_of_djpeg(tmp_path, rgb, colors):
    jpeg = write_picture(tmp_path / "in.jpg", rgb, quality=95)

    def djpeg(*options):
        return read_picture(io.BytesIO(output_of("djpeg", *options, "-bmp", jpeg)))

    decoded = djpeg()
    theirs = vq.mse(decoded, djpeg("-colors", str(colors), "-dither", "none"))
    assert our_error(decoded, colors, "jfif") == pytest.approx(theirs, rel=0.03)
