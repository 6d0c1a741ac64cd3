"""From a file of any raster format, known by its content, to a decoded Pillow image."""

import threading
import warnings
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from typing import BinaryIO

from PIL import Image, ImageFile, ImageOps, UnidentifiedImageError

from vgaquant.formats.disk import MalformedError
from vgaquant.formats.readers import HEAD_SIZE, READERS
from vgaquant.formats.readers.raster import MOST_PIXELS, TOO_LARGE, check_size

# Pillow has these ready; loading the others takes longer than converting a small picture.
_COMMON_FORMATS = ("PNG", "JPEG", "BMP", "GIF", "PPM")
# Drawn by an outside program or not at all, or (IPTC) able to hold such a file.
_NOT_RASTER = {"BUFR", "EPS", "GRIB", "HDF5", "IPTC", "MPEG", "WMF"}
# What Pillow multiplies the samples of a shallow grey PNG by.
_GREY_SCALES = {"L;2": 85, "L;4": 17}


class NotAPictureError(MalformedError):
    pass


def open_picture(file: BinaryIO, least_side: int | None = None) -> Image.Image:
    """Return the first frame, upright. A JPEG may come smaller, down to `least_side` each way."""
    head = file.read(HEAD_SIZE)
    if not head:
        raise MalformedError("the file is empty")
    for reader in READERS:
        if reader.recognises(head):
            return reader.read(head + file.read())

    with decoding():
        return _decode(_identify(file), least_side)


def is_picture(file: BinaryIO) -> bool:
    """Whether a file starts like a picture. It may still be damaged."""
    head = file.read(HEAD_SIZE)
    try:
        with decoding():
            return any(reader.recognises(head) for reader in READERS) or bool(_identify(file))
    except MalformedError as error:
        return not isinstance(error, NotAPictureError)


@contextmanager
def decoding() -> Iterator[None]:
    """Let Pillow work under our size limit, and put its complaints in our terms."""
    with _pillow_settings.applied():
        try:
            yield
        except Image.DecompressionBombError:
            raise MalformedError(TOO_LARGE) from None
        except (MalformedError, MemoryError):
            raise
        except Exception as error:  # Pillow's decoders raise many kinds
            raise MalformedError(f"the picture is damaged or cut off: {error}") from None


def _identify(file: BinaryIO) -> ImageFile.ImageFile:
    try:
        return Image.open(file, formats=_COMMON_FORMATS)
    except UnidentifiedImageError:
        Image.init()
    try:
        return Image.open(file, formats=[name for name in Image.ID if name not in _NOT_RASTER])
    except UnidentifiedImageError:
        raise NotAPictureError("not a picture in a known raster format") from None


def _decode(image: ImageFile.ImageFile, least_side: int | None) -> Image.Image:
    check_size(*image.size)
    if least_side:
        image.draft(None, (least_side, least_side))
    if image.format == "PNG" and "transparency" in image.info and image.tile:
        _scale_color_key(image)
    image.load()
    with suppress(Exception):  # damaged EXIF data is no reason to refuse sound pixels
        ImageOps.exif_transpose(image, in_place=True)
    return image


def _scale_color_key(image: ImageFile.ImageFile) -> None:
    """Pillow brings a PNG's samples to 8 bits, but leaves its colour key at the stored depth."""
    key, stored = image.info["transparency"], image.tile[0].args
    if isinstance(stored, str) and stored in _GREY_SCALES and key * _GREY_SCALES[stored] <= 255:
        image.info["transparency"] = key * _GREY_SCALES[stored]
    elif stored == "RGB;16B":
        image.info["transparency"] = tuple(sample >> 8 for sample in key)


class _PillowSettings:
    """Our size limit in place of Pillow's, and no warnings, while any thread is decoding."""

    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._users = 0
        self._undo = ExitStack()

    @contextmanager
    def applied(self) -> Iterator[None]:
        with self._lock:
            self._users += 1
            if self._users == 1:
                self._undo.callback(setattr, Image, "MAX_IMAGE_PIXELS", Image.MAX_IMAGE_PIXELS)
                Image.MAX_IMAGE_PIXELS = MOST_PIXELS // 2  # Pillow refuses at twice its limit
                self._undo.enter_context(warnings.catch_warnings())
                warnings.filterwarnings("ignore", module=r"PIL\.")
        try:
            yield
        finally:
            with self._lock:
                self._users -= 1
                if not self._users:
                    self._undo.close()


_pillow_settings = _PillowSettings()
