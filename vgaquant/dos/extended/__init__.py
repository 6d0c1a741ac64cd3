"""Memory past the first megabyte, and the three ways to it: XMS, EMS and the BIOS's INT 15h."""

from vgaquant.dos.extended.bios import ExtendedBios
from vgaquant.dos.extended.ems import Ems
from vgaquant.dos.extended.pool import Pool
from vgaquant.dos.extended.xms import Xms
from vgaquant.dos.hardware import Hardware
from vgaquant.dos.services import Services


def install(hardware: Hardware, services: Services) -> None:
    pool = Pool(end=hardware.memory.size)
    services.install(ExtendedBios(hardware, pool), Xms(hardware, pool), Ems(hardware, pool))
