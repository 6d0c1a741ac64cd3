"""Reading and writing the indexed registers."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager

from vgaquant.vga import VGA, ports


def read_register(vga: VGA, port: int, index: int) -> int:
    vga.outb(port, index)
    return vga.inb(port + 1)


def write_register(vga: VGA, port: int, index: int, value: int) -> None:
    vga.outw(port, value << 8 | index)


def write_bits(vga: VGA, port: int, index: int, mask: int, value: int) -> None:
    """Change only the bits of a register that are set in `mask`."""
    write_register(vga, port, index, read_register(vga, port, index) & ~mask | value & mask)


def write_attribute(vga: VGA, index: int, value: int) -> None:
    """Write an attribute register from 10h up, and leave the picture on."""
    vga.inb(ports.STATUS)
    vga.outsb(ports.ATTRIBUTE, (index | ports.PALETTE_ADDRESS_SOURCE, value))


def read_attribute(vga: VGA, index: int) -> int:
    vga.inb(ports.STATUS)
    vga.outb(ports.ATTRIBUTE, index | ports.PALETTE_ADDRESS_SOURCE)
    value = vga.inb(ports.ATTRIBUTE_READ)
    vga.inb(ports.STATUS)
    return value


@contextmanager
def borrowed(vga: VGA, port: int, values: Mapping[int, int]) -> Iterator[None]:
    """Set registers for the length of a `with` block, then put them and the index back."""
    selected = vga.inb(port)
    saved = {index: read_register(vga, port, index) for index in values}
    for index, value in values.items():
        write_register(vga, port, index, value)
    try:
        yield
    finally:
        for index, value in saved.items():
            write_register(vga, port, index, value)
        vga.outb(port, selected)
