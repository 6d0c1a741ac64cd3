"""A map's symbols, placed where the program turns out to be in memory.

A map counts from origins that only loading settles. DOS knows where it put a real-mode program.
An extender tells nobody, so the PC looks each time that it enters a 32-bit code segment.
"""

import difflib
import struct
from pathlib import Path

from vgaquant.dos.debug.maps import LinkerMap, Origin, Place, read_map
from vgaquant.dos.hardware import Hardware
from vgaquant.dos.kernel.executables import MOST_READ
from vgaquant.errors import UsageError

_PARAGRAPH = 16
_PSP_MARK = b"\xcd\x20"
_LONGEST_FUNCTION = 0x10000


class Symbols:
    def __init__(self, path: Path, program: Path) -> None:
        self._path, self._map = path, read_map(path)
        self._bases: dict[Origin | int, int] = {Origin.ZERO: 0}
        self._code_selector: int | None = None
        # A batch file or a loader may start the program that the map is named after.
        names = {f"{path.stem.upper()}.{suffix}" for suffix in ("COM", "EXE")}
        namesakes = [file for file in program.parent.iterdir() if file.name.upper() in names]
        self._program = path.stem.upper() if namesakes else None
        self._stack_top = _stack_top(self._map, namesakes[0] if namesakes else program)

    @property
    def awaits_32_bit_code(self) -> bool:
        return self._code_selector is None

    def follow(self, hardware: Hardware, loaded: dict[str, int]) -> None:
        """Place what can be placed by now. `loaded` has each program's origin, by its name."""
        cpu = hardware.cpu
        origin = loaded.get(self._program) if self._program else next(iter(loaded.values()), None)
        if origin is None:
            return
        self._bases[Origin.IMAGE] = origin
        if self._code_selector is None and cpu.location.is_32_bit:
            self._place_32_bit_code(hardware)
        if self._code_selector is not None:  # DJGPP's heap may move the whole program
            if (base := cpu.descriptor_base(self._code_selector)) is not None and cpu.is_protected:
                self._bases[Origin.CODE_SEGMENT] = base
        elif not self._map.needs_extender:
            self._bases[Origin.CODE_SEGMENT] = origin

    def address(self, name: str) -> int | None:
        """Return a symbol's linear address, or None if it is not in memory yet."""
        return self._linear(self._find(name))

    def function_at(self, address: int) -> str | None:
        named = [(place, name) for name, place in self._map.symbols.items()]
        best, nearest = None, address - _LONGEST_FUNCTION
        for place, name in [*self._map.modules, *named]:
            start = self._linear(place)
            if start is not None and nearest <= start <= address and not name.startswith(".."):
                best, nearest = name, start
        if best in self._map.symbols:
            best = best.partition(".")[0] or best  # NASM's local labels are "function.label"
        return best

    def _linear(self, place: Place) -> int | None:
        base = self._bases.get(place.origin)
        return None if base is None else base + place.offset & 0xFFFF_FFFF

    def _find(self, name: str) -> Place:
        """Compilers add an underscore at one end or the other, and Pascal writes in capitals."""
        symbols = self._map.symbols
        for spelling in (name, f"_{name}", f"{name}_", name.removeprefix("_"), name.upper()):
            if spelling in symbols:
                return symbols[spelling]
        by_bare_name = {known.strip("_").lower(): known for known in symbols}
        if known := by_bare_name.get(name.strip("_").lower()):
            return symbols[known]
        close = difflib.get_close_matches(name.lower(), by_bare_name, n=3, cutoff=0.3)
        nearest = f"; the nearest are {', '.join(by_bare_name[bare] for bare in close)}"
        raise UsageError(f"{self._path} has no symbol {name!r}{nearest if close else ''}")

    def _place_32_bit_code(self, hardware: Hardware) -> None:
        cpu, r = hardware.cpu, hardware.registers
        entry, stack = self._map.entry, self._stack_top
        if entry and isinstance(entry.origin, int):
            # An extender has 32-bit code of its own. It starts the program with the PSP in ES.
            base, psp = cpu.location.linear - entry.offset, cpu.descriptor_base(r.es)
            if base % _PARAGRAPH or not psp or hardware.memory.read(psp, 2) != _PSP_MARK:
                return
            if stack:
                lowest = (cpu.descriptor_base(r.ss) or 0) + r.esp - stack.offset
                self._bases[stack.origin] = -(-lowest // _PARAGRAPH) * _PARAGRAPH
            self._bases[entry.origin] = base
        self._code_selector = r.cs


def _stack_top(linked: LinkerMap, program: Path) -> Place | None:
    """The program's header overrules its map. There ESP follows the entry point and its object."""
    entry, stack = linked.entry, linked.stack_top
    if not (linked.needs_extender and entry and stack and isinstance(stack.origin, int)):
        return None
    with program.open("rb") as file:
        after = file.read(MOST_READ).partition(struct.pack("<3I", *entry, stack.origin))[2]
    return Place(stack.origin, int.from_bytes(after[:4], "little")) if after else stack
