"""What a method is asked for, and what it answers."""

from collections.abc import Callable, Iterable, Mapping
from functools import cache
from importlib import import_module
from types import ModuleType
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from vgaquant.depth import snap
from vgaquant.errors import UsageError
from vgaquant.kernels.types import NO_ENTRY, Lookup, Metric
from vgaquant.pixels import Rgb8
from vgaquant.quantizers.histogram import Grid


class Request(NamedTuple):
    """Every method heeds `colors`. The rest are for those that can use them."""

    colors: int
    dac_bits: int
    effort: str
    metric: Metric
    fixed: Rgb8
    """Entries that will follow the chosen ones, whatever the method does."""
    widen: Callable[[Rgb8], NDArray[np.float64]] | None = None
    """Moves a palette's entries to where the dither would like them."""


class ColorMap(NamedTuple):
    """A palette on 0..255, fractions allowed, and for fast remap the entry of each cell.

    `entries` belong to the cells of `grid` named in `keys`, or to all of them in order.
    """

    colors: NDArray[np.number]
    grid: Grid | None = None
    entries: NDArray[np.integer] | None = None
    keys: NDArray[np.integer] | slice = slice(None)
    may_move: bool = False
    """Whether a later search may improve on the colours. A published method keeps its own."""

    def shown(self, dac_bits: int) -> Rgb8:
        return snap(self.colors, dac_bits)

    def lookup(self) -> Lookup | None:
        if self.grid is None or self.entries is None:
            return None
        table = np.full(self.grid.size, NO_ENTRY, np.int16)
        table[self.keys] = self.entries
        return Lookup(self.grid.keys, table)


@cache
def _module_of(method: str) -> ModuleType:
    return import_module(f"{__package__}.methods.{method.replace('-', '_')}")


class Method(NamedTuple):
    name: str
    fewest_colors: int = 1

    @property
    def design(self) -> Callable[..., ColorMap]:
        """The function in the method's own module, which is loaded on first use."""
        return _module_of(self.name).design

    def run(
        self, pixels: Iterable[Rgb8], request: Request, settings: Mapping[str, object]
    ) -> ColorMap:
        """Design a colour map for (n, 3) runs of pixels. Only a list can be read twice."""
        self.check_settings(settings)
        if request.colors < self.fewest_colors:
            raise UsageError(self.refusal(request.colors))
        return self.design(pixels, request, **settings)

    def refusal(self, colors: int) -> str:
        counts = "exactly 256" if self.fewest_colors == 256 else f"{self.fewest_colors} to 256"
        return f"{self.name} makes {counts} colours, not {colors}"

    def check_settings(self, settings: Mapping[str, object]) -> None:
        known = self.design.__kwdefaults__ or {}
        for name in settings:
            if name not in known:
                raise UsageError(
                    f"{self.name} has no setting {name!r}; it has {', '.join(known) or 'none'}"
                )
