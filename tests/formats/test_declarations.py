"""What a picture says of itself: the shape of its pixels, its gamma, and its size."""

import io
import struct
import zlib

import numpy as np
import pytest
from PIL import Image

import vgaquant as vq
from tests.helpers import noise

WHITE = Image.new("RGB", (40, 20), "white")
TWO_GREYS = Image.fromarray(np.array([[55, 128]], np.uint8))


def saved(image, format, **options):
    file = io.BytesIO()
    image.save(file, format, **options)
    return file.getvalue()


def patched(data, offset, new):
    return data[:offset] + new + data[offset + len(new) :]


def chunk(name, data):
    return len(data).to_bytes(4) + name + data + zlib.crc32(name + data).to_bytes(4)


def with_chunks(png, *chunks):
    return png[:33] + b"".join(chunks) + png[33:]


def animated(format, **options):
    other = Image.new("RGB", WHITE.size, "red")
    return saved(WHITE, format, save_all=True, append_images=[other], **options)


def ours(folder, name):
    vq.save(vq.IndexedPicture(np.zeros((20, 40), np.uint8), [(63, 63, 63)]), folder / name)
    return (folder / name).read_bytes()


def targa():
    body = saved(WHITE, "TGA")[:-26]
    extension = patched(bytes(495), 474, struct.pack("<HH", 1, 2))
    return body + extension + struct.pack("<II", len(body), 0) + b"TRUEVISION-XFILE.\0"


def on_its_side(format):
    exif = Image.Exif()
    exif[0x0112] = 6
    return saved(WHITE.transpose(Image.Transpose.ROTATE_90), format, dpi=(100, 200), exif=exif)


TALL_PIXELS = {
    "png": lambda _: saved(WHITE, "PNG", dpi=(200, 100)),
    "png with no unit": lambda _: with_chunks(
        saved(WHITE, "PNG"), chunk(b"pHYs", struct.pack(">IIB", 2, 1, 0))
    ),
    "apng": lambda _: animated("PNG", dpi=(200, 100)),
    "jpeg": lambda _: saved(WHITE, "JPEG", dpi=(200, 100)),
    "jpeg with no unit": lambda _: patched(saved(WHITE, "JPEG"), 13, b"\0\0\2\0\1"),
    "turned jpeg": lambda _: on_its_side("JPEG"),
    "tiff": lambda _: saved(WHITE, "TIFF", dpi=(200, 100)),
    "turned tiff": lambda _: on_its_side("TIFF"),
    "bmp": lambda _: saved(WHITE, "BMP", dpi=(200, 100)),
    "indexed bmp": lambda _: saved(WHITE.quantize(), "BMP", dpi=(200, 100)),
    "pcx": lambda _: patched(saved(WHITE, "PCX"), 12, struct.pack("<HH", 200, 100)),
    "gif": lambda _: patched(saved(WHITE, "GIF"), 12, bytes([17])),
    "animated gif": lambda _: patched(animated("GIF"), 12, bytes([17])),
    "tga": lambda _: targa(),
    "lbm": lambda folder: patched(ours(folder, "a.lbm"), 34, b"\1\2"),
    "flc": lambda folder: patched(ours(folder, "a.flc"), 38, struct.pack("<HH", 2, 1)),
}


@pytest.fixture
def load(tmp_path):
    def load_bytes(data, *arguments, **options):
        (tmp_path / "picture").write_bytes(data)
        return vq.load(tmp_path / "picture", *arguments, **options)

    return load_bytes


def extent(pixels):
    is_lit = pixels[..., 0] > 128
    return int(is_lit.any(axis=0).sum()), int(is_lit.any(axis=1).sum())


@pytest.mark.parametrize("name", TALL_PIXELS)
def test_a_declared_pixel_shape_is_obeyed(load, tmp_path, name):
    assert extent(load(TALL_PIXELS[name](tmp_path), (90, 60), pixel_aspect=1)) == (60, 60)


@pytest.mark.parametrize("resolution", [(0, 0), (1, 300), (40, 20), (320, 200), (1280, 1024)])
def test_a_resolution_that_is_no_pixel_shape_is_ignored(load, resolution):
    pcx = patched(saved(WHITE, "PCX"), 12, struct.pack("<HH", *resolution))
    assert extent(load(pcx, (90, 60), pixel_aspect=1)) == (90, 45)


@pytest.mark.parametrize("size", [(320, 400), (640, 200), (640, 350)])
def test_a_pcx_of_a_whole_screen_fills_the_screen(load, size):
    pcx = patched(saved(WHITE.resize(size), "PCX"), 12, struct.pack("<HH", *size))
    assert extent(load(pcx, (320, 200))) == (320, 200)


@pytest.mark.parametrize("size", [(320, 400), (640, 350)])
@pytest.mark.parametrize("name", ["a.lbm", "a.flc"])
def test_a_whole_screen_that_we_wrote_fills_the_screen(tmp_path, size, name):
    vq.save(vq.IndexedPicture(np.zeros(size[::-1], np.uint8), [(63, 63, 63)]), tmp_path / name)
    assert extent(vq.load(tmp_path / name, (320, 200))) == (320, 200)


def gamma(value):
    return chunk(b"gAMA", round(100_000 * value).to_bytes(4))


@pytest.mark.parametrize("mode", ["L", "LA", "RGB", "RGBA", "P"])
def test_a_linear_png_is_brought_to_the_usual_gamma(load, mode):
    png = with_chunks(saved(TWO_GREYS.convert(mode), "PNG"), gamma(1))
    assert load(png).tolist() == [[[127] * 3, [187] * 3]]


@pytest.mark.parametrize(
    "chunks", [[gamma(0.45455)], [gamma(0)], [gamma(2.2)], [gamma(1), chunk(b"sRGB", b"\0")]]
)
def test_a_usual_senseless_or_overruled_gamma_changes_nothing(load, chunks):
    assert load(with_chunks(saved(TWO_GREYS, "PNG"), *chunks))[0, :, 0].tolist() == [55, 128]


def test_kept_art_keeps_its_stored_palette_whatever_its_gamma(tmp_path):
    (tmp_path / "a.png").write_bytes(with_chunks(saved(TWO_GREYS.convert("P"), "PNG"), gamma(1)))
    assert vq.load_indexed(tmp_path / "a.png").palette[[55, 128], 0].tolist() == [13, 32]


def grey_png(width, height, data, interlaced=0):
    header = struct.pack(">IIBB2xB", width, height, 8, 0, interlaced)
    chunks = chunk(b"IHDR", header) + chunk(b"IDAT", zlib.compress(data)) + chunk(b"IEND", b"")
    return b"\x89PNG\r\n\x1a\n" + chunks


@pytest.mark.parametrize(("side", "rows"), [(8, 1), (8, 7), (15000, 1)])
def test_a_png_whose_rows_end_early_is_cut_off(load, side, rows):
    with pytest.raises(vq.FileError, match="cut off"):
        load(grey_png(side, side, (b"\0" + b"\7" * side) * rows))


def test_an_interlaced_png_needs_all_its_passes(load):
    rows = [b"\0" + b"\7" * width for width in (1, 1, 2, 1, 1, 3)]  # of 3x3 pixels
    assert (load(grey_png(3, 3, b"".join(rows), interlaced=1)) == 7).all()
    with pytest.raises(vq.FileError, match="cut off"):
        load(grey_png(3, 3, b"".join(rows[:-1]), interlaced=1))


@pytest.mark.parametrize("mode", ["L", "RGB"])
def test_a_jpeg_whose_data_ends_early_is_cut_off(load, mode):
    jpeg = saved(Image.fromarray(noise(64, 64, 3)).convert(mode), "JPEG")
    with pytest.raises(vq.FileError, match="cut off"):
        load(jpeg[: len(jpeg) // 2] + b"\xff\xd9")


def test_a_gif_whose_data_ends_early_is_cut_off(load):
    gif = saved(WHITE, "GIF", interlace=False)
    with pytest.raises(vq.FileError, match="cut off"):
        load(gif.replace(struct.pack("<HH", 40, 20), struct.pack("<HH", 40, 21)))


@pytest.mark.parametrize(
    ("format", "level", "options"),
    [("PNG", 0, {}), ("JPEG", 128, {}), ("JPEG", 128, {"progressive": True})],
)
def test_a_picture_may_end_in_the_colour_of_missing_data(load, format, level, options):
    assert (load(saved(Image.new("RGB", (40, 30), (level,) * 3), format, **options)) == level).all()


@pytest.mark.parametrize(("name", "at"), [("a.gif", 6), ("a.flc", 8)])
def test_a_clip_far_above_8k_is_refused_from_its_header(load, tmp_path, name, at):
    data = animated("GIF") if name == "a.gif" else ours(tmp_path, name)
    with pytest.raises(vq.FileError, match="larger than 40 megapixels"):
        load(patched(data, at, struct.pack("<HH", 15811, 15811)))


@pytest.mark.parametrize("name", ["a.gif", "a.tga", "a.lbm"])
def test_a_side_may_be_as_long_as_its_16_bits_allow(tmp_path, name):
    picture = vq.IndexedPicture(np.zeros((2, 65535), np.uint8), [(63, 0, 0)])
    vq.save(picture, tmp_path / name)
    assert vq.load(tmp_path / name).shape == (2, 65535, 3)
