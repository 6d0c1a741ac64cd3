"""From a Pillow image of any mode to 8-bit sRGB, with alpha only where some pixel needs it."""

import io

import numpy as np
from numpy.typing import NDArray
from PIL import Image

from vgaquant.errors import UsageError
from vgaquant.formats.disk import MalformedError
from vgaquant.formats.readers.pillow import decoding

_BITS_PER_SAMPLE, _PHOTOMETRIC, _WHITE_IS_ZERO = 258, 262, 0  # TIFF tags


def pixels_of(image: Image.Image) -> NDArray[np.uint8]:
    """Return (h, w, 3) or (h, w, 4) pixels, for an image that the caller opened."""
    try:
        return np.asarray(to_srgb_image(image))
    except MalformedError as error:
        raise UsageError(f"image: {error}") from None


@decoding()
def to_srgb_image(image: Image.Image) -> Image.Image:
    """Return an RGB or RGBA image, which may be `image` itself."""
    image.load()
    profile = image.info.get("icc_profile")
    is_targa = image.format == "TGA"
    if image.mode == "F" or image.mode.startswith("I"):
        image = _narrow_grey(image)
    elif image.mode == "La":
        image = image.convert("LA")
    elif image.mode == "P" and image.palette is None:  # Pillow hides an ICNS icon's
        image = image.copy()
        image.putpalette(image.getpalette() or [])

    alpha = None
    if image.has_transparency_data:
        is_grey = image.mode in ("1", "L", "LA")
        image = image.convert("RGBA")
        alpha = image.getchannel("A")
        darkest, lightest = alpha.getextrema()
        # Many programs write a TGA's spare bits as zero and mean nothing by it.
        if darkest == 255 or (is_targa and lightest == 0):
            alpha = None
        image = image.convert("L" if is_grey else "RGB")

    image = _through_profile(image, profile)
    if alpha is not None:
        image.putalpha(alpha)
    return image


@decoding()
def palette_rgba(image: Image.Image) -> NDArray[np.uint8]:
    """Return the (n, 4) sRGB palette of a mode P image, long enough for every index in use."""
    stored = len(image.getpalette() or ()) // 3
    count = max(stored, int(np.asarray(image).max()) + 1)
    swatch = image.crop((0, 0, 1, 1)).resize((count, 1))  # keeps the palette, profile and key
    swatch.frombytes(bytes(range(count)))
    swatch.format = image.format
    return np.array(to_srgb_image(swatch).convert("RGBA"))[0]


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


def _through_profile(image: Image.Image, profile: bytes | None) -> Image.Image:
    if image.mode not in ("L", "RGB", "CMYK", "LAB"):
        image = image.convert("L" if image.mode == "1" else "RGB")
    if profile:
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
