"""Loading, reading and fading the DAC, and the attribute palette that leads to it."""

from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from vgaquant.checks import whole_number
from vgaquant.driver.registers import read_attribute, write_attribute
from vgaquant.errors import UsageError
from vgaquant.palette import PaletteLike, levels_of
from vgaquant.vga import VGA, attribute, ports
from vgaquant.vga.bus import Bus


def load_palette(vga: Bus, palette: PaletteLike, first: int = 0) -> None:
    """Write (n, 3) levels of 0..63 to the DAC, from entry `first` on."""
    dac6 = levels_of("palette", palette)
    if whole_number("first", first, 0, 255) + len(dac6) > 256:
        raise UsageError(f"{len(dac6)} entries do not fit in the DAC from entry {first} on")
    vga.outb(ports.DAC_WRITE_INDEX, first)
    vga.outsb(ports.DAC_DATA, dac6)


def read_palette(vga: Bus) -> NDArray[np.uint8]:
    """Read the DAC's 256 entries back, as (256, 3) levels."""
    vga.outb(ports.DAC_READ_INDEX, 0)
    return np.frombuffer(vga.insb(ports.DAC_DATA, 768), np.uint8).reshape(256, 3).copy()


def use_first_entries(vga: VGA) -> None:
    """Make each pixel value show the DAC entry of its own number."""
    wanted = {color: color for color in range(16)} | {
        attribute.PLANE_ENABLE: 0x0F,
        attribute.COLOR_SELECT: 0,
    }
    for index, value in wanted.items():
        if read_attribute(vga, index) != value:  # a needless write would make the picture flicker
            write_attribute(vga, index, value)


def fade(vga: VGA, target: PaletteLike, frames: int = 64) -> Iterator[None]:
    """Move the DAC to `target`, a palette or one colour for all entries, in `frames` steps.

    Each step of the iterator loads one palette and leaves the waiting to the caller: a scene
    says `yield from fade(...)`, other code calls `vga.wait_retrace()` in a loop over it.
    """
    whole_number("frames", frames, 1, 1 << 20)
    end = levels_of("target", target)
    if len(end) == 1:
        end = end.repeat(256, axis=0)

    def steps() -> Iterator[None]:
        # The blank has no room to read the DAC back as well, and a program would know its palette.
        start = vga.view().dac[: len(end)].astype(int)
        for step in range(1, frames + 1):
            load_palette(vga, start + ((end - start) * step + frames // 2) // frames)
            yield

    return steps()
