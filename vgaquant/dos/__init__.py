"""A small PC around the card, to run DOS programs on. `PC` is its only door.

`cpu/` executes, `chips/` is the rest of the hardware, `bios/`, `extended/` (XMS and EMS) and
`kernel/` (DOS itself) answer the interrupts, and `machine.py` wires them together and keeps time.
"""

from vgaquant.dos.errors import ProgramError, UnsupportedServiceWarning
from vgaquant.dos.pc import PC

__all__ = ["PC", "ProgramError", "UnsupportedServiceWarning"]
