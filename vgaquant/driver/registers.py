"""Reading and writing the indexed registers."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager

from vgaquant.vga import bios, crtc, graphics, ports, sequencer
from vgaquant.vga.bus import Bus

_CRTC_TO_STATUS = ports.STATUS - ports.CRTC

# As (mask, value): write mode 0, read mode 0, no logic, no odd/even, 64 KiB at A0000h.
_PLAIN_GRAPHICS = {
    graphics.ENABLE_SET_RESET: (0x0F, 0x00),
    graphics.DATA_ROTATE: (0x1F, 0x00),
    graphics.READ_MAP_SELECT: (0x03, 0x00),
    graphics.MODE: (0x1B, 0x00),
    graphics.MISCELLANEOUS: (0x0E, 0x04),
    graphics.BIT_MASK: (0xFF, 0xFF),
}


def read_register(vga: Bus, port: int, index: int) -> int:
    vga.outb(port, index)
    return vga.inb(port + 1)


def write_register(vga: Bus, port: int, index: int, value: int) -> None:
    vga.outw(port, value << 8 | index)


def write_bits(vga: Bus, port: int, index: int, mask: int, value: int) -> None:
    """Change only the bits of a register that are set in `mask`."""
    write_register(vga, port, index, read_register(vga, port, index) & ~mask | value & mask)


def read_registers(vga: Bus, port: int, count: int) -> bytes:
    """Read a unit's registers, and leave its index as it was."""
    selected, values = vga.inb(port), bytearray()
    for index in range(count):
        vga.outb(port, index)
        values.append(vga.inb(port + 1))
    vga.outb(port, selected)
    return bytes(values)


def crtc_port(vga: Bus) -> int:
    return ports.CRTC if vga.inb(ports.MISC_READ) & 0x01 else ports.MONO_CRTC


def read_crtc(vga: Bus) -> crtc.Crtc:
    """Copy the CRTC's registers through its ports, into something that can decode them."""
    return crtc.Crtc(read_registers(vga, crtc_port(vga), len(bios.CRTC)))


def read_graphics(vga: Bus) -> graphics.GraphicsController:
    return graphics.GraphicsController(read_registers(vga, ports.GRAPHICS, len(bios.GRAPHICS)))


def reset_attribute_turns(vga: Bus) -> None:
    """Make the next byte written to the attribute controller an index."""
    vga.inb(crtc_port(vga) + _CRTC_TO_STATUS)


def write_attribute(vga: Bus, index: int, value: int) -> None:
    """Write an attribute register, and leave the picture on. One of the palette blinks it off."""
    reset_attribute_turns(vga)
    vga.outsb(ports.ATTRIBUTE, (index | ports.PALETTE_ADDRESS_SOURCE * (index > 0x0F), value))
    if index <= 0x0F:
        vga.outb(ports.ATTRIBUTE, ports.PALETTE_ADDRESS_SOURCE)
        reset_attribute_turns(vga)


def read_attribute(vga: Bus, index: int) -> int:
    reset_attribute_turns(vga)
    vga.outb(ports.ATTRIBUTE, index | ports.PALETTE_ADDRESS_SOURCE)
    value = vga.inb(ports.ATTRIBUTE_READ)
    reset_attribute_turns(vga)
    return value


def select_plane(vga: Bus, plane: int) -> None:
    """Read and write one plane only."""
    write_register(vga, ports.SEQUENCER, sequencer.MAP_MASK, 1 << plane)
    write_register(vga, ports.GRAPHICS, graphics.READ_MAP_SELECT, plane)


@contextmanager
def plain_access(vga: Bus, *, chained: bool = False) -> Iterator[None]:
    """Put memory at A0000h with nothing between it and the CPU, and leave the picture alone."""
    planes = {
        sequencer.MAP_MASK: (0x0F, 0x0F),
        sequencer.MEMORY_MODE: (0x0C, 0x0C if chained else 0x04),
    }
    with _borrowed(vga, ports.GRAPHICS, _PLAIN_GRAPHICS), _borrowed(vga, ports.SEQUENCER, planes):
        yield


@contextmanager
def _borrowed(vga: Bus, port: int, bits: Mapping[int, tuple[int, int]]) -> Iterator[None]:
    """Set (mask, value) bits for the length of a `with` block, then put them and the index back."""
    selected = vga.inb(port)
    saved = {}
    for index, (mask, value) in bits.items():
        saved[index] = read_register(vga, port, index)
        if saved[index] & mask != value:
            vga.outb(port + 1, saved[index] & ~mask | value)
    try:
        yield
    finally:
        for index, value in saved.items():
            write_register(vga, port, index, value)
        vga.outb(port, selected)
