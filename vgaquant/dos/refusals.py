"""How a PC says that it lacks a service, and which requests are only a look for something."""

from vgaquant.dos.cpu.registers import CARRY, Registers

# Runtimes and extenders ask for these as they start, and do without them. Each is a vector, or
# a vector and AH, or a vector, AH and AL.
_PROBES = {
    # Other cards' BIOSes, multitaskers' screens, a Hercules card, the EGA register library
    *((0x10, function) for function in (0x5F, 0x6F, 0x70, 0xBF, 0xCC, 0xEF, 0xFA, 0xFE, 0xFF)),
    # Multitaskers, power management, a joystick, DOS/16M, other maps of memory
    *((0x15, function) for function in (0x10, 0x11, 0x53, 0x84, 0x8A, 0xBF, 0xC7, 0xDA, 0xE8)),
    *((0x16, function) for function in (0x55, 0xFF)),  # Microsoft's resident programs
    (0x1A, 0xB1),  # PCI
    (0x21, 0x44, 0x51),  # Concurrent DOS
    (0x21, 0x44, 0x52),  # DR DOS
    # DOS's insides, more on countries, long names, FAT32, NetWare, DOS/4G
    *((0x21, function) for function in (0x5D, 0x65, 0x70, 0x71, 0x73, 0xDC, 0xFF)),
    (0x2A,),  # a network
    (0x2F,),  # the multiplex interrupt, where drivers are looked for
    (0x41,),  # a debugger
    (0x4B,),  # virtual DMA
    (0x67, 0xDE),  # VCPI
    (0x68,),  # a debugger
}

_STATUS_IN_AH = {0x13: 0x01, 0x14: 0x80, 0x15: 0x86, 0x17: 0x01, 0x1A: 0x86, 0x67: 0x84}
_FAILING_BY_CARRY = (0x13, 0x15, 0x1A, 0x21, 0x25, 0x26, 0x4B)


def is_probe(vector: int, r: Registers) -> bool:
    return not _PROBES.isdisjoint([(vector,), (vector, r.ah), (vector, r.ah, r.al)])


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
