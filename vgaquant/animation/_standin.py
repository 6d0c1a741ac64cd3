"""`quantize` in two steps."""

from functools import partial
from typing import Any

import numpy as np

from vgaquant.bios_palette import BIOS_PALETTE
from vgaquant.kernels.types import Target
from vgaquant.picture import IndexedPicture
from vgaquant.pipeline import _as_array, _check_options
from vgaquant.quantizers import METHODS
from vgaquant.quantizers.colormap import Request
from vgaquant.quantizers.dithers.source import Source
from vgaquant.quantizers.layout import Layout


def costs(a: Any, b: Any, metric: Any) -> Any:
    d = a.astype(float) - b
    return np.einsum("nc,nc->n", d @ metric, d)


class Quantizer:
    def __init__(
        self,
        colors: int = 256,
        method: str = "median-cut",
        dither: str = "auto",
        effort: str = "normal",
        remap: Any = None,
        dac_bits: int = 6,
        *,
        strength: float = 1.0,
        palette: Any = None,
        locked: Any = None,
        reserve: Any = (),
        transparent: Any = None,
        **settings: Any,
    ) -> None:
        self._apply, self.metric, self._widen = _check_options(
            method, dither, effort, dac_bits, strength
        )
        palette = BIOS_PALETTE if isinstance(palette, str) else palette
        self.layout = Layout.plan(colors, dac_bits, palette, locked, reserve, transparent)
        self.method, self.effort, self.dither = method, effort, dither if strength else "none"
        self._strength, self._settings = strength, settings

    def source(self, image: Any) -> Source:
        source = Source(_as_array(image), cut_out=self.layout.transparent is not None)
        self._exact = self.layout.exact_matches(
            source.rgb8, image if isinstance(image, IndexedPicture) else None
        )
        if self._exact is not None:
            source.hold(self._exact >= 0)
        return source

    def choose(self, source: Source, fixed_too: Any) -> Any:
        layout = self.layout
        if len(layout.free) == len(fixed_too) or not source.has_opaque_pixels:
            return np.empty((0, 3), np.uint8)
        widen = partial(self._widen, source, self._strength) if self._widen else None
        request = Request(
            len(layout.free) - len(fixed_too),
            layout.dac_bits,
            self.effort,
            self.metric,
            np.concatenate([fixed_too, layout.fixed_colors]),
            widen,
        )
        return (
            METHODS[self.method]
            .run(source.opaque_pixels(), request, self._settings)
            .shown(layout.dac_bits)
        )

    def map(self, source: Source, chosen: Any) -> IndexedPicture:
        layout = self.layout
        target = Target(np.concatenate([chosen, layout.fixed_colors]), self.metric)
        indices = layout.place(self._apply(source, target, self._strength), len(chosen))
        if self._exact is not None:
            np.copyto(indices, self._exact, casting="unsafe", where=self._exact >= 0)
        if source.opaque is not None:
            indices[~source.opaque] = layout.transparent or 0
        return IndexedPicture(indices, layout.palette(chosen), layout.dac_bits, layout.transparent)
