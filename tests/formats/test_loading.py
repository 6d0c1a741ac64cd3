import io
import json
import struct
import subprocess
import warnings
import zlib

import numpy as np
import pytest
from PIL import Image, ImageCms, ImageFile

import vgaquant as vq
from tests.helpers import PUBLIC, asset, filled, noise, read_picture, write_picture

MANIFEST = PUBLIC / "inputs" / "manifest.json"
PUBLIC_INPUTS = json.loads(MANIFEST.read_text()) if MANIFEST.exists() else []
RGB = noise(6, 9, 3)


def png(width, height, depth, color_type, rows, **chunks):
    header = struct.pack(">IIBB3x", width, height, depth, color_type)
    body = zlib.compress(b"".join(b"\0" + row for row in rows))
    return b"\x89PNG\r\n\x1a\n" + b"".join(
        struct.pack(">I", len(data))
        + name.encode()
        + data
        + zlib.crc32(name.encode() + data).to_bytes(4)
        for name, data in {"IHDR": header, **chunks, "IDAT": body, "IEND": b""}.items()
    )


@pytest.fixture
def load(tmp_path):
    """Load bytes, from a file whose extension misleads."""

    def load_bytes(data, **options):
        (tmp_path / "picture.JPG").write_bytes(data)
        return vq.load(tmp_path / "picture.JPG", **options)

    return load_bytes


def encoded(image, format, **options):
    file = io.BytesIO()
    (Image.fromarray(image) if isinstance(image, np.ndarray) else image).save(
        file, format, **options
    )
    return file.getvalue()


@pytest.mark.parametrize("entry", PUBLIC_INPUTS, ids=lambda entry: entry["file"])
def test_public_input_gives_its_expected_pixels(entry, load):
    data = (MANIFEST.parent / entry["file"]).read_bytes()
    if data.startswith(b"\x89PNG") and (at := data.find(b"\0\0\0\4gAMA")) > 0:
        data = data[:at] + data[at + 16 :]  # the expected pixels were made without it
    loaded = load(data).astype(int)
    expected = read_picture(MANIFEST.parent / entry["expected"])
    assert loaded.shape == expected.shape
    assert np.abs(loaded - expected).mean(axis=(0, 1)).max() <= entry["tolerance"]


@pytest.mark.parametrize("format", ["PNG", "BMP", "TGA", "PCX", "TIFF", "PPM"])
def test_formats_are_known_by_content(load, format):
    assert np.array_equal(load(encoded(RGB, format)), RGB)


def test_alpha_is_flattened_over_black_or_kept(load):
    rgba = noise(6, 9, 4)
    assert np.array_equal(
        load(encoded(rgba, "PNG")), np.rint(rgba[..., :3] * (rgba[..., 3:] / 255))
    )
    assert np.array_equal(load(encoded(rgba, "PNG"), alpha=True), rgba)
    assert (load(encoded(RGB, "PNG"), alpha=True)[..., 3] == 255).all()


@pytest.mark.parametrize(
    ("depth", "color_type", "row", "key", "second"),
    [
        (2, 0, b"\xd0", "0003", [85] * 3),
        (4, 0, b"\xf3", "000f", [51] * 3),
        (16, 0, b"\xff\xff\xff\xfe", "ffff", [255] * 3),
        (16, 2, bytes.fromhex("123456789abc 1000ffff0000"), "123456789abc", [16, 255, 0]),
    ],
)
def test_a_colour_key_works_at_every_depth(load, depth, color_type, row, key, second):
    data = png(2, 1, depth, color_type, [row], tRNS=bytes.fromhex(key))
    assert load(data).tolist() == [[[0, 0, 0], second]]


def test_a_tga_with_no_alpha_anywhere_is_opaque(load):
    assert np.array_equal(load(encoded(np.dstack([RGB, 0 * RGB[..., 0]]), "TGA")), RGB)


@pytest.mark.parametrize(
    ("samples", "format"),
    [
        (np.array([[0, 257 * 40, 257 * 90]], np.uint16), "PNG"),
        (np.array([[0, 257 * 40, 257 * 90]], np.uint16), "TIFF"),
        (np.array([[0, 257 * 40, 257 * 90]], np.uint16), "PPM"),
        (np.array([[np.nan, 40 / 255, 90 / 255]], np.float32), "TIFF"),
    ],
)
def test_deep_greys_are_scaled_and_not_stretched(load, samples, format):
    assert load(encoded(samples, format))[0, :, 1].tolist() == [0, 40, 90]


@pytest.mark.parametrize("format", ["PNG", "TIFF"])
@pytest.mark.parametrize(("orientation", "upright"), [(2, RGB[:, ::-1]), (6, np.rot90(RGB, -1))])
def test_orientation_is_applied_once(load, format, orientation, upright):
    exif = Image.Exif()
    exif[0x0112] = orientation
    assert np.array_equal(load(encoded(RGB, format, exif=exif)), upright)


def profile_with_red_and_blue_swapped():
    profile = ImageCms.ImageCmsProfile(ImageCms.createProfile("sRGB")).tobytes()
    return profile.replace(b"rXYZ", b"____").replace(b"bXYZ", b"rXYZ").replace(b"____", b"bXYZ")


@pytest.mark.parametrize("mode", ["RGB", "RGBA", "P"])
def test_an_icc_profile_is_applied(load, mode):
    image = Image.fromarray(filled((204, 102, 0))).convert(mode)
    loaded = load(encoded(image, "PNG", icc_profile=profile_with_red_and_blue_swapped()))
    assert np.abs(loaded[0, 0].astype(int) - (0, 102, 204)).max() <= 2


def test_a_damaged_profile_is_ignored(load):
    assert np.array_equal(load(encoded(RGB, "PNG", icc_profile=b"nonsense")), RGB)


def test_untagged_cmyk_multiplies_out(load):
    image = Image.new("CMYK", (2, 2), (255, 51, 0, 102))
    assert load(encoded(image, "TIFF"))[0, 0].tolist() == [0, 122, 153]


def test_a_pillow_image_is_read_like_a_file():
    grey = Image.fromarray(np.full((2, 2), 257 * 65, np.uint16))
    assert vq.quantize(grey).to_rgb()[0, 0].tolist() == [65, 65, 65]


@pytest.mark.parametrize("mode", Image.MODES)
def test_a_pillow_image_may_have_any_mode(mode):
    assert vq.quantize(Image.new(mode, (5, 4))).indices.shape == (4, 5)


def test_a_cut_off_pillow_image_is_one_of_our_errors():
    with pytest.raises(vq.UsageError, match="cut off"):
        vq.quantize(Image.open(io.BytesIO(encoded(asset("lamp"), "PNG")[:9000])))


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        (b"", "empty"),
        (b"Dear diary,\n" * 40, "not a picture"),
        (encoded(asset("lamp"), "PNG")[:9000], "cut off"),
        (encoded(asset("lamp"), "JPEG")[:3000], "cut off"),
        (encoded(asset("lamp"), "PCX")[:9000], "cut off"),
        (png(16_000, 16_000, 8, 2, []), "250 megapixels"),
        (png(2**30, 2**30, 8, 2, []), "250 megapixels"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_bad_input_names_the_file_and_the_cause(load, data, cause):
    with pytest.raises(vq.FileError, match=rf"picture\.JPG: .*{cause}"):
        load(data)


@pytest.mark.parametrize("format", ["TIFF", "PNG", "JPEG", "BMP"])
def test_pillows_smaller_limit_neither_applies_nor_changes(load, monkeypatch, format):
    data, seen, decode = encoded(RGB, format), set(), ImageFile.ImageFile.load

    def watched(image):
        seen.add((Image.MAX_IMAGE_PIXELS, len(warnings.filters)))
        return decode(image)

    monkeypatch.setattr(ImageFile.ImageFile, "load", watched)
    monkeypatch.setattr(Image, "MAX_IMAGE_PIXELS", 5)
    assert load(data).shape == RGB.shape
    assert seen == {(5, len(warnings.filters))}


@pytest.mark.parametrize(
    "chunk",
    [
        {"iTXt": b"XML:com.adobe.xmp\0\1\0\0\0" + zlib.compress(b" " * 9_000_000)},
        {"iTXt": b"XML:com.adobe.xmp\0\0\0\0\0" + b" " * 3_000_000},
        {"zTXt": b"Raw profile type xmp\0\0" + zlib.compress(b" " * 9_000_000)},
    ],
    ids=["packed", "plain", "old style"],
)
def test_a_png_may_hold_megabytes_of_text(load, chunk):
    assert np.array_equal(load(png(9, 6, 8, 2, [row.tobytes() for row in RGB], **chunk)), RGB)


def test_postscript_starts_no_program(load, monkeypatch):
    monkeypatch.setattr(subprocess, "Popen", lambda *_, **__: pytest.fail("a program was started"))
    with pytest.raises(vq.FileError, match="not a picture"):
        load(encoded(RGB, "EPS"))


def test_a_missing_file_and_a_folder_are_file_errors(tmp_path):
    for path in (tmp_path / "missing.png", tmp_path):
        with pytest.raises(vq.FileError, match=path.name):
            vq.load(path)


def disc(width, height):
    y, x = np.ogrid[:height, :width]
    return (255 * (np.hypot(x - width / 2, y - height / 2) < min(width, height) / 4)).astype(
        np.uint8
    )


@pytest.mark.parametrize("source", [(900, 300), (300, 900), (640, 480), (4000, 3000)])
@pytest.mark.parametrize("fit", ["contain", "cover"])
@pytest.mark.parametrize(
    ("size", "pixel_aspect"),
    [((320, 200), 5 / 6), ((320, 240), 1), ((360, 480), 16 / 9), ((200, 200), 5 / 6)],
)
def test_a_circle_stays_round_on_the_screen(load, source, fit, size, pixel_aspect):
    white = load(encoded(disc(*source), "JPEG"), size=size, fit=fit)[..., 0] > 127
    assert white.shape == size[::-1]
    assert white.any(axis=0).sum() * pixel_aspect == pytest.approx(white.any(axis=1).sum(), abs=2.5)


def test_contain_adds_margins_and_the_others_fill(load):
    data = encoded(filled((255, 255, 255), 100, 100), "PNG")
    assert load(data, size=(320, 200))[100, :, 0].tolist() == [0] * 40 + [255] * 240 + [0] * 40
    for fit in ("cover", "stretch"):
        assert load(data, size=(320, 200), fit=fit).min() == 255


def test_a_picture_of_the_screens_size_is_left_alone(load):
    rgb = noise(200, 320, 3)
    assert np.array_equal(load(encoded(rgb, "PNG"), size=(320, 200)), rgb)


@pytest.mark.parametrize("size", [(31, 23), (320, 200)])
def test_resizing_leaves_no_fringe(load, size):
    rgba = filled((255, 0, 255, 0), 100, 100)
    rgba[disc(100, 100) > 0] = (40, 180, 90, 255)
    fitted = load(encoded(rgba, "PNG"), size=size, alpha=True)
    assert np.unique(fitted[fitted[..., 3] >= 128][:, :3], axis=0).tolist() == [[40, 180, 90]]


@pytest.mark.parametrize(
    "options", [{"size": (0, 5)}, {"size": 5}, {"fit": "x"}, {"pixel_aspect": 0}]
)
def test_wrong_fitting_is_refused(load, options):
    with pytest.raises(vq.UsageError):
        load(encoded(RGB, "PNG"), **options)


def test_true_colour_has_no_indices_of_its_own(tmp_path):
    assert vq.load_indexed(write_picture(tmp_path / "a.png", RGB)) is None
