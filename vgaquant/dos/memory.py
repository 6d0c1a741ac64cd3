"""Memory as the BIOS and DOS see it: RAM, the card's window, ROM, and extended memory."""

import struct
from collections.abc import Iterator
from typing import Any

from vgaquant.dos.card.slot import VideoSlot
from vgaquant.dos.cpu.processor import Cpu
from vgaquant.dos.native import SparseBytes

PAGE = 0x1000
VIDEO, ROM, TOP = 0xA0000, 0xC0000, 0x100000
_HIGH_END = TOP + 0x10000  # what segment FFFFh reaches
_OPEN_BUS = b"\xff"


def linear(segment: int, offset: int = 0) -> int:
    return 16 * segment + (offset & 0xFFFF)


class Memory:
    """Addresses are physical. What segment FFFFh reaches above the top minds the A20 gate."""

    size = 32 << 20

    def __init__(self, video: VideoSlot, cpu: Cpu) -> None:
        self.bytes = SparseBytes(self.size + PAGE)  # the CPU may look a little past the end
        self._video, self._cpu = video, cpu

    def read(self, address: int, count: int) -> bytes:
        if address + count <= VIDEO:
            return self.bytes[address : address + count]
        return b"".join(self._read_run(*run) for run in self._runs(address, count))

    def write(self, address: int, data: bytes | bytearray) -> None:
        if address + len(data) <= VIDEO:
            self._write_ram(address, data)
            return
        done = 0
        for start, count in self._runs(address, len(data)):
            part = data[done : done + count]
            done += count
            if VIDEO <= start < ROM:
                self._video.write_block(start, bytes(part))
            elif start < VIDEO or TOP <= start < self.size:
                self._write_ram(start, part)

    def map_page(self, address: int, physical: int | None) -> None:
        """Put a page of extended memory in the place of one of ROM, or with None take it away."""
        if physical is not None and (physical % PAGE or not TOP <= physical < self.size):
            raise ValueError(f"{physical:X}h is no page of extended memory")
        self._cpu.board.upper_pages[(address - ROM) // PAGE] = physical or 0
        self._cpu.forget_pages()

    def burn(self, address: int, data: bytes) -> None:
        """Put bytes in ROM, before the CPU starts."""
        self.bytes[address : address + len(data)] = data

    def unpack(self, layout: str, address: int) -> tuple[Any, ...]:
        return struct.unpack(layout, self.read(address, struct.calcsize(layout)))

    def pack(self, layout: str, address: int, *values: int | bytes) -> None:
        self.write(address, struct.pack(layout, *values))

    def byte(self, address: int) -> int:
        return self.read(address, 1)[0]

    def word(self, address: int) -> int:
        return int.from_bytes(self.read(address, 2), "little")

    def pointer(self, address: int) -> int:
        """Return the linear address that a far pointer leads to."""
        offset, segment = self.unpack("<HH", address)
        return linear(segment, offset)

    def string(self, address: int, end: bytes, longest: int) -> bytes:
        """Return the bytes before `end`, or the first `longest` if it does not come."""
        text = b""
        while len(text) < longest and end not in text:
            text += self.read(address + len(text), min(longest - len(text), 128 + len(text)))
        return text.partition(end)[0]

    def _read_run(self, start: int, count: int) -> bytes:
        if VIDEO <= start < ROM:
            return self._video.read_block(start, count)
        return self.bytes[start : start + count] if start < self.size else _OPEN_BUS * count

    def _write_ram(self, start: int, data: bytes | bytearray) -> None:
        self._cpu.before_write(start, start + len(data))
        self.bytes[start : start + len(data)] = data

    def _runs(self, address: int, count: int) -> Iterator[tuple[int, int]]:
        """Yield the start and size of each part that lies together in one kind of memory."""
        board, end = self._cpu.board, address + count
        while address < end:
            start = address
            if ROM <= address < TOP:
                stop = address - address % PAGE + PAGE
                if page := board.upper_pages[(address - ROM) // PAGE]:
                    start = page + address % PAGE
            else:
                edges = (VIDEO, ROM, _HIGH_END, self.size)
                stop = next((edge for edge in edges if edge > address), end)
                if stop == _HIGH_END and not board.a20_is_open:
                    start -= TOP
            yield start, min(stop, end) - address
            address = stop
