"""How a PC says that it lacks a service, and which requests are only a look for something."""

from collections.abc import Container

from vgaquant.dos.cpu.registers import CARRY, Registers

# Runtimes and extenders ask for these as they start, and do without them. By vector, the values
# of AH; the highest were never IBM's or Microsoft's, so they only look for someone's extension.
_ALL = range(0x100)
_PROBES: dict[int, Container[int]] = {
    0x10: range(0x14, 0x100),
    0x13: {0x00, 0x08, 0x15},  # which disks there are
    0x14: {0x03},  # a serial port's status
    # Multitaskers, power management, a joystick, DOS/16M, the extended data area, a watchdog
    0x15: {0x10, 0x11, 0x12, 0x53, 0x84, 0x8A, 0xBF, 0xC1, *range(0xC3, 0x100)},
    0x16: {0x04, 0x06, 0x07, 0x08, *range(0x13, 0x100)},  # a key click, and what no AT has
    0x17: {0x02},  # a printer's status
    0x1A: range(0x08, 0x100),  # PCI, a Tandy's sound
    # DOS's insides, networks, countries, long names, FAT32, NetWare, DOS/4G
    0x21: {0x5D, 0x5F, 0x65, 0x70, 0x71, 0x72, 0x73, 0xDC, 0xFF},
    0x2A: _ALL,  # a network
    0x2F: _ALL,  # the multiplex interrupt, where drivers are looked for
    0x33: range(0x01, 0x100),
    0x41: _ALL,  # a debugger
    0x4B: _ALL,  # virtual DMA
    0x67: range(0x5E, 0x100),  # VCPI
    0x68: _ALL,  # a debugger
}
_SINGLE_PROBES = {
    # By AX: FreeDOS, EMM386, which IOCTL calls there are, Concurrent DOS, DR DOS
    0x21: (0x33FF, 0x4402, 0x4410, 0x4411, 0x4451, 0x4452),
    0x33: (0x0011, 0x004D, 0x006D),  # a wheel, and Microsoft's signature
}

_STATUS_IN_AH = {0x13: 0x01, 0x14: 0x80, 0x15: 0x86, 0x17: 0x01, 0x1A: 0x86, 0x67: 0x84}
_FAILING_BY_CARRY = (0x13, 0x15, 0x1A, 0x21, 0x25, 0x26, 0x4B)


def is_probe(vector: int, r: Registers) -> bool:
    return r.ah in _PROBES.get(vector, ()) or r.ax in _SINGLE_PROBES.get(vector, ())


def refuse(vector: int, r: Registers) -> None:
    """Answer as a failure. Most interrupts do so by leaving the registers as they are."""
    if vector in _STATUS_IN_AH:
        r.ah = _STATUS_IN_AH[vector]
    elif vector in (0x25, 0x26):
        r.ax = 0x8002  # the drive is not ready
    elif vector == 0x21 and r.ah < 0x38:  # from before DOS had error codes
        r.al = 0xFF
    elif vector == 0x21:
        r.ax = 0x0001 if r.ah <= 0x6C else r.ax & 0xFF00
    if vector in _FAILING_BY_CARRY:
        r.flags |= CARRY
