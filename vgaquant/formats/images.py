"""Pillow images: from any mode to a `Frame`, from a frame to sRGB, and to a file's bytes."""

import io
from collections.abc import Iterator
from contextlib import contextmanager

import numpy as np
from numpy.typing import NDArray
from PIL import Image

from vgaquant.errors import UsageError
from vgaquant.formats.artwork import Frame
from vgaquant.formats.disk import MalformedError
from vgaquant.notes import Note
from vgaquant.palette import Palette

PROFILE_IGNORED = Note(
    "profile-ignored", "its palette is taken as stored, not by its ICC profile or gamma"
)

_USUAL_GAMMA, _LEAST_GAMMA = 0.45455, 0.1
_BITS_PER_SAMPLE, _PHOTOMETRIC, _WHITE_IS_ZERO = 258, 262, 0  # TIFF tags
# Pillow reports a grey palette in these formats as no palette at all.
_ALWAYS_INDEXED = ("BMP", "DIB", "GIF", "PCX", "DCX")


@contextmanager
def decoding() -> Iterator[None]:
    """Turn Pillow's exceptions into a `MalformedError`."""
    try:
        yield
    except Image.DecompressionBombError:
        raise MalformedError(
            "the picture is larger than Pillow's MAX_IMAGE_PIXELS allows"
        ) from None
    except (MalformedError, MemoryError):
        raise
    except Exception as error:  # Pillow's decoders raise many kinds
        raise MalformedError(f"the picture is damaged or cut off: {error}") from None


def pixels_of(image: Image.Image) -> NDArray[np.uint8]:
    """Return (h, w, 3) or (h, w, 4) pixels, for an image that the caller opened."""
    try:
        frame = frame_of(image)
    except MalformedError as error:
        raise UsageError(f"image: {error}") from None
    rgb8 = np.asarray(srgb_image(frame))
    return rgb8 if frame.opacity is None else np.dstack([rgb8, frame.opacity])


@decoding()
def frame_of(image: Image.Image, seconds: float = 0) -> Frame:
    """Return the image's current frame. True colour may share the image's memory."""
    image.load()
    profile = image.info.get("icc_profile") or _gamma(image)
    if image.mode == "P" or (image.mode in ("1", "L") and image.format in _ALWAYS_INDEXED):
        return _indexed_frame(image, seconds, profile)
    is_targa = image.format == "TGA"
    if image.mode == "F" or image.mode.startswith("I"):
        image = _narrow_grey(image)
    elif image.mode == "La":
        image = image.convert("LA")

    alpha = None
    if image.has_transparency_data:
        is_grey = image.mode in ("1", "L", "LA")
        image = image.convert("RGBA")
        alpha = np.asarray(image.getchannel("A"))
        # Many programs write a TGA's spare bits as zero and mean nothing by it.
        if alpha.min() == 255 or (is_targa and not alpha.any()):
            alpha = None
        image = image.convert("L" if is_grey else "RGB")
    if image.mode != "RGB":
        image, profile = _through_profile(image, profile), None
    return Frame(image, None, seconds, alpha, profile=profile)


@decoding()
def srgb_image(frame: Frame) -> Image.Image:
    """Return the frame's colours as an RGB image, which may be the frame's own."""
    if frame.palette is not None:
        swatch = _through_profile(Image.fromarray(frame.palette.rgb8[None]), frame.profile)
        return Image.fromarray(np.asarray(swatch)[0].take(frame.pixels, axis=0))
    content = frame.content
    image = content if isinstance(content, Image.Image) else Image.fromarray(content)
    return _through_profile(image, frame.profile)


def _gamma(image: Image.Image) -> float | None:
    """Return a PNG's gAMA, if it is believable, not the usual one, and not overruled by sRGB."""
    gamma = image.info.get("gamma")
    if not isinstance(gamma, float) or "srgb" in image.info or not _LEAST_GAMMA <= gamma <= 1:
        return None
    return gamma if abs(gamma - _USUAL_GAMMA) > 0.01 else None


def _indexed_frame(image: Image.Image, seconds: float, profile: bytes | float | None) -> Frame:
    indices = np.asarray(image).astype(np.uint8)
    if image.mode == "P":
        stored = np.array(image.getpalette("RGBA") or (0, 0, 0, 255), np.uint8).reshape(-1, 4)
    else:
        greys = np.array((0, 255) if image.mode == "1" else range(256), np.uint8)
        stored = np.stack([greys, greys, greys, np.full_like(greys, 255)], axis=1)

    alphas = np.full(256, 255, np.uint8)
    alphas[: len(stored)] = stored[:, 3]
    transparency = image.info.get("transparency")
    if isinstance(transparency, bytes):
        alphas[: len(transparency)] = list(transparency[:256])
    elif isinstance(transparency, int) and transparency < 256:
        alphas[transparency] = 0
    palette = Palette(stored[:, :3], 8)
    if len(clear := np.flatnonzero(alphas == 0)):
        palette = palette.keyed(int(clear[0]))
        alphas[clear[0]] = 255
    alpha = alphas[indices] if alphas.min() < 255 else None
    return Frame(indices, palette, seconds, alpha, profile=profile)


def _narrow_grey(image: Image.Image) -> Image.Image:
    """Scale floats from 0..1 and integers from their full range; never stretch to fit."""
    samples = np.asarray(image)
    tags = getattr(image, "tag_v2", {})
    white = 1 if image.mode == "F" else 2 ** tags.get(_BITS_PER_SAMPLE, (16,))[0] - 1
    if white > 0xFFFF:  # Pillow holds these as signed
        samples = samples.view(np.uint32)
    shares = np.nan_to_num(samples.astype(np.float32), copy=False).clip(0, white) / float(white)
    if tags.get(_PHOTOMETRIC) == _WHITE_IS_ZERO:
        shares = 1 - shares
    grey = Image.fromarray((255 * shares + 0.5).astype(np.uint8))
    if isinstance(key := image.info.get("transparency"), int):
        grey.putalpha(Image.fromarray(samples != key).convert("L"))
    return grey


def _through_profile(image: Image.Image, profile: bytes | float | None) -> Image.Image:
    if image.mode not in ("L", "RGB", "CMYK", "LAB"):
        image = image.convert("L" if image.mode == "1" else "RGB")
    if isinstance(profile, float):
        curve = np.minimum(256 * np.linspace(0, 1, 256) ** (_USUAL_GAMMA / profile), 255)
        image = image.point(curve.astype(int).tolist() * len(image.getbands()))
    elif profile:
        from PIL import ImageCms  # slow to load, and most pictures have no profile

        try:
            source = ImageCms.ImageCmsProfile(io.BytesIO(profile))
            if image.mode == "L" and source.profile.xcolor_space == "RGB ":
                image = image.convert("RGB")
            transform = ImageCms.buildTransform(
                source, ImageCms.createProfile("sRGB"), image.mode, "RGB"
            )
            return transform.apply(image)
        except (OSError, ValueError, TypeError, ImageCms.PyCMSError):
            pass  # like a browser, show the picture as if it had none
    try:
        return image if image.mode == "RGB" else image.convert("RGB")
    except ValueError:
        raise MalformedError(f"pixels of the kind {image.mode} are not supported") from None


def indexed_image(indices: NDArray[np.uint8], palette: bytes) -> Image.Image:
    image = Image.fromarray(indices)
    image.putpalette(palette)
    return image


def encoded(image: Image.Image, format: str, **options: object) -> bytes:
    file = io.BytesIO()
    file.name = f"picture.{format}"  # told by an extension, Pillow loads only that plugin
    image.save(file, None, **options)
    return file.getvalue()
