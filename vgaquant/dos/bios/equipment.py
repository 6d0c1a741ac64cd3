"""What the PC has and lacks: INT 11h, 12h and 15h, and the drivers that programs look for."""

from vgaquant.dos.bios.data_area import DataArea
from vgaquant.dos.cpu.registers import CARRY, Registers
from vgaquant.dos.hardware import Hardware
from vgaquant.dos.memory import linear
from vgaquant.dos.services import ROM_SEGMENT, service

_FPU_MOUSE_AND_COLOR_SCREEN = 0x0026
_AT = 0xFC
_CONFIGURATION = 0xE6F5
_RESET = 0xFFF0


class Equipment:
    def __init__(self, hardware: Hardware, data: DataArea) -> None:
        self._hardware, self._data = hardware, data
        data.equipment, data.kilobytes = _FPU_MOUSE_AND_COLOR_SCREEN, 640
        burn = hardware.memory.burn
        burn(linear(ROM_SEGMENT, _CONFIGURATION), bytes([8, 0, _AT, 0, 1, 0x70, 0x40]))
        burn(linear(ROM_SEGMENT, _RESET), b"\xcd\x19\0\0\0" + b"01/01/92\0" + bytes([_AT]))

    @service(0x01)
    @service(0x03)
    @service(0x04)
    def ignore_trap(self, r: Registers) -> None:
        """Single steps, breakpoints and overflows pass, unless a debugger is there."""

    @service(0x0A)
    @service(0x0B)
    @service(0x0C)
    @service(0x0D)
    @service(0x0E)
    @service(0x0F)
    def dismiss_interrupt(self, r: Registers) -> None:
        self._hardware.interrupts.end_interrupt(2)

    @service(0x71)
    @service(0x72)
    @service(0x73)
    @service(0x75)
    @service(0x76)
    @service(0x77)
    def dismiss_high_interrupt(self, r: Registers) -> None:
        self._hardware.interrupts.end_interrupt(9)

    @service(0x11)
    def list_equipment(self, r: Registers) -> None:
        r.ax = self._data.equipment

    @service(0x12)
    def memory_size(self, r: Registers) -> None:
        r.ax = self._data.kilobytes

    @service(0x15, 0x80, 0x81, 0x82, 0x85, 0x90, 0x91)
    def pass_hook(self, r: Registers) -> None:
        """These tell a multitasker of devices and waits."""
        r.ah, r.flags = 0, r.flags & ~CARRY

    @service(0x15, 0xC0)
    def configuration(self, r: Registers) -> None:
        r.ah, r.es, r.bx = 0, ROM_SEGMENT, _CONFIGURATION
        r.flags &= ~CARRY

    @service(0x28, only_looks=True)
    @service(0x2F, (0x16, 0x00), (0x16, 0x80), only_looks=True)
    def no_multitasker(self, r: Registers) -> None:
        """Nobody wants the idle time, and Windows is not running."""
