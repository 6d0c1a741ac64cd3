"""A running program's memory and registers, by the names and addresses that a test gives."""

import re
import struct
from collections.abc import Iterator
from dataclasses import astuple, dataclass, fields

from vgaquant.checks import whole_number
from vgaquant.dos.cpu.processor import Location
from vgaquant.dos.cpu.registers import Registers
from vgaquant.dos.debug.symbols import Symbols
from vgaquant.dos.hardware import Hardware
from vgaquant.dos.memory import PAGE, linear
from vgaquant.dos.services import ROM_SEGMENT
from vgaquant.errors import UsageError

Address = int | str

_FAR = re.compile(r"([0-9A-Fa-f]{1,4}):([0-9A-Fa-f]{1,8})")
_SYMBOL = re.compile(r"(.+?)(?: *([+-]) *(0x[0-9A-Fa-f]+|[0-9][0-9A-Fa-f]*h|[0-9]+))?", re.DOTALL)
_RETURN_ADDRESS = struct.Struct("<HH2x")  # and the flags
_DEEPEST_SERVICE = 8  # how many of them may have called each other
_INT = 0xCD


@dataclass(frozen=True, repr=False)
class RegisterValues:
    """The registers at one moment. Their parts can be read too: `ax`, `al`, `ip`, `flags`."""

    eax: int
    ebx: int
    ecx: int
    edx: int
    esi: int
    edi: int
    ebp: int
    esp: int
    eip: int
    eflags: int
    cs: int
    ds: int
    es: int
    fs: int
    gs: int
    ss: int

    @classmethod
    def of(cls, registers: Registers) -> "RegisterValues":
        return cls(*(getattr(registers, field.name) for field in fields(cls)))

    def __getattr__(self, name: str) -> int:
        if f"e{name}" in vars(self) and name != "s":
            return vars(self)[f"e{name}"] & 0xFFFF
        if re.fullmatch("[abcd][lh]", name):
            return vars(self)[f"e{name[0]}x"] >> (8 if name[1] == "h" else 0) & 0xFF
        raise AttributeError(f"there is no register {name!r}")

    def __repr__(self) -> str:
        named = zip((field.name.upper() for field in fields(self)), astuple(self), strict=True)
        return " ".join(f"{name}={value:0{8 if name[2:] else 4}X}" for name, value in named)


class Probe:
    def __init__(self, hardware: Hardware, symbols: Symbols | None) -> None:
        self.symbols = symbols
        self._hardware = hardware

    def locate(self, address: Address) -> int | None:
        """Return the linear address, or None if its symbol or segment does not exist yet."""
        if isinstance(address, bool):  # a condition, with the `lambda` forgotten
            raise UsageError(f"{address} is neither an address nor a function of the PC")
        if not isinstance(address, str):
            return whole_number("an address", address, 0, 0xFFFF_FFFF)
        if far := _FAR.fullmatch(address):
            cpu, segment, offset = self._hardware.cpu, int(far[1], 16), int(far[2], 16)
            base = cpu.descriptor_base(segment) if cpu.is_protected or len(far[2]) > 4 else None
            if base is not None:
                return base + offset & 0xFFFF_FFFF
            return None if len(far[2]) > 4 else linear(segment, offset)
        if not self.symbols or not (symbol := _SYMBOL.fullmatch(address)):
            hint = "" if self.symbols else ", and symbols need PC(symbols=MAP)"
            raise UsageError(f'{address!r} is not an address such as "0192:0103"{hint}')
        start = self.symbols.address(symbol[1])
        sign, distance = symbol[2] or "", symbol[3] or "0"
        base = 16 if distance.startswith("0x") or distance.endswith("h") else 10
        return None if start is None else start + int(sign + distance.removesuffix("h"), base)

    def function_at(self, address: Address) -> str | None:
        start = self.locate(address)
        return None if start is None or not self.symbols else self.symbols.function_at(start)

    def describe(self, location: Location) -> str:
        """Return CS:IP, and the function there if the symbols know it."""
        function = self.symbols and self.symbols.function_at(location.linear)
        return f"{location} in {function}" if function else str(location)

    @property
    def is_in_firmware(self) -> bool:
        return self._hardware.registers.cs == ROM_SEGMENT and not self._hardware.cpu.is_protected

    @property
    def place(self) -> str:
        """Where the program is. If it waits in the BIOS or DOS, that is at its call."""
        r, location = self._hardware.registers, self._hardware.cpu.location
        if not self.is_in_firmware:
            return self.describe(location)
        memory = self._hardware.memory
        stack = memory.read(linear(r.ss, r.sp), _DEEPEST_SERVICE * _RETURN_ADDRESS.size)
        returns = [place for place in _RETURN_ADDRESS.iter_unpack(stack) if place[1] != ROM_SEGMENT]
        for offset, segment in returns[:1]:
            call = Location(linear(segment, offset), offset, segment).back(2)
            opcode, vector = memory.read(linear(segment, call.offset), 2)
            if opcode == _INT:
                return f"{self.describe(call)}, inside its INT {vector:02X}h"
        return f"{location}, inside the BIOS or DOS"  # as when an extender has made the call

    def read(self, address: Address, count: int) -> bytes:
        parts = self._physical(address, count)
        return b"".join(self._hardware.memory.read(at, size) for at, size in parts)

    def write(self, address: Address, data: bytes) -> None:
        done = 0
        for at, size in list(self._physical(address, len(data))):
            self._hardware.memory.write(at, data[done : done + size])
            done += size

    def _physical(self, address: Address, count: int) -> Iterator[tuple[int, int]]:
        """Yield where each page's share of the bytes lies, and its size."""
        start = self.locate(address)
        if start is None:
            raise UsageError(f"{address!r} is not in memory yet: run the program until it is")
        end = start + count
        while start < end:
            physical, size = self._hardware.cpu.physical_address(start), PAGE - start % PAGE
            if physical is None or physical >= self._hardware.memory.size:
                raise UsageError(f"the program has no memory at linear address {start:X}h")
            yield physical, min(size, end - start)
            start += size
