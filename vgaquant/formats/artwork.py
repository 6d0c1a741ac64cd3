"""The one record that every reader returns: frames, palette, key, cycling ranges and notes."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray
from PIL import Image

from vgaquant.notes import Note
from vgaquant.palette import Cycle, Palette

Size = tuple[int, int]
Plane = NDArray[np.uint8]


@dataclass(frozen=True, eq=False)
class Frame:
    """One picture, upright, in the colours that its file holds.

    Attributes:
        content: (h, w) indices, or else RGB as an array or a Pillow image. A large photograph
            stays an image until it has been shrunk. An array's fourth channel becomes `alpha`.
        palette: of indices, made long enough for them all. Its `transparent` is the file's key.
        seconds: how long it is shown; 0 for a still.
        alpha: (h, w), where the key alone does not tell how opaque each pixel is.
        mask: (h, w), a stencil or a spare channel, which is alpha only if the user says so.
        profile: what leads from these colours to sRGB: an ICC profile, or a PNG's gamma.
    """

    content: NDArray[np.uint8] | Image.Image
    palette: Palette | None = None
    seconds: float = 0
    alpha: Plane | None = None
    mask: Plane | None = None
    profile: bytes | float | None = None

    def __post_init__(self) -> None:
        content = self.content
        if self.palette is not None:
            object.__setattr__(self, "palette", self.palette.reaching(int(self.pixels.max())))
        elif isinstance(content, np.ndarray) and content.shape[2] == 4:
            alpha = content[..., 3]
            object.__setattr__(self, "content", content[..., :3])
            object.__setattr__(self, "alpha", alpha if alpha.min() < 255 else None)

    @property
    def size(self) -> Size:
        if isinstance(self.content, Image.Image):
            return self.content.size
        return self.content.shape[1], self.content.shape[0]

    @cached_property
    def pixels(self) -> NDArray[np.uint8]:
        """The content as an array, which may be read-only."""
        return np.asarray(self.content)

    @property
    def stored_rgb(self) -> NDArray[np.uint8]:
        """(h, w, 3), before the profile and the alpha."""
        return self.pixels if self.palette is None else self.palette.rgb8.take(self.pixels, axis=0)

    def glimpse(self) -> NDArray[np.uint8]:
        """The stored colours at some hundreds of evenly spread places, as (n, 3)."""
        if isinstance(self.content, Image.Image):
            small = self.content.resize((32, 32), Image.Resampling.NEAREST)
            return np.asarray(small).reshape(-1, 3)
        values = self.content[:: self.size[1] // 32 + 1, :: self.size[0] // 32 + 1]
        return (values if self.palette is None else self.palette.rgb8[values]).reshape(-1, 3)

    @cached_property
    def opacity(self) -> Plane | None:
        """The key and the alpha together, or None if the frame has neither."""
        if self.palette is None or self.palette.transparent is None:
            return self.alpha
        alpha = np.uint8(255) if self.alpha is None else self.alpha
        return alpha * (self.pixels != self.palette.transparent)


@dataclass(frozen=True, eq=False)
class Artwork:
    """A still or an animation.

    Attributes:
        frames: each call starts again, and decodes one frame at a time. All have one size.
        count: how many frames there are.
        plays: how often the file asks to be played; 0 is for ever.
        pixel_aspect: a pixel's width over its height, if the file says that they differ.
    """

    frames: Callable[[], Iterator[Frame]]
    count: int = 1
    cycles: tuple[Cycle, ...] = ()
    notes: tuple[Note, ...] = ()
    plays: int = 0
    pixel_aspect: float | None = None

    @classmethod
    def still(cls, frame: Frame, *notes: Note, **attributes: Any) -> "Artwork":
        return cls(lambda: iter([frame]), notes=notes, **attributes)

    @cached_property
    def first(self) -> Frame:
        return next(self.frames())

    @property
    def palette(self) -> Palette | None:
        """The first frame's, whose `transparent` is the file's key."""
        return self.first.palette
