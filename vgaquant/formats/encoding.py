"""Making Pillow images, and the bytes of their files."""

import io

import numpy as np
from numpy.typing import NDArray
from PIL import Image


def indexed_image(indices: NDArray[np.uint8], palette: bytes) -> Image.Image:
    image = Image.fromarray(indices)
    image.putpalette(palette)
    return image


def encoded(image: Image.Image, format: str, **options: object) -> bytes:
    file = io.BytesIO()
    image.save(file, format, **options)
    return file.getvalue()
