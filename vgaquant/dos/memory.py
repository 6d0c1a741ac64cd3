"""The first megabyte, as the BIOS and DOS see it: RAM, the card's window, and ROM."""

import mmap
import struct
from collections.abc import Callable
from typing import Any

from vgaquant.dos.chips.a20 import A20Gate
from vgaquant.dos.chips.video_slot import VideoSlot

VIDEO, ROM, TOP = 0xA0000, 0xC0000, 0x100000
HIGH_SIZE = 0x10000  # what segment FFFFh reaches beyond the top


def linear(segment: int, offset: int = 0) -> int:
    return (16 * segment + (offset & 0xFFFF)) % TOP


class Memory:
    """Addresses wrap at the top, as with the A20 line off."""

    def __init__(self, video: VideoSlot, a20: A20Gate) -> None:
        self.bytes = mmap.mmap(-1, TOP)  # the CPU works on these
        self.on_write: Callable[[int, int], None] = lambda start, stop: None
        self._video, self._a20 = video, a20
        self._high = bytearray(HIGH_SIZE)

    def read(self, address: int, count: int) -> bytes:
        if address + count <= VIDEO:
            return self.bytes[address : address + count]
        return b"".join(
            self._video.read_block(start, stop - start)
            if VIDEO <= start < ROM
            else self.bytes[start:stop]
            for start, stop in _regions(address, count)
        )

    def write(self, address: int, data: bytes | bytearray) -> None:
        done = 0
        for start, stop in _regions(address, len(data)):
            part = data[done : done + stop - start]
            done += len(part)
            if start < VIDEO:
                self.bytes[start:stop] = part
                self.on_write(start, stop)
            elif start < ROM:
                self._video.write_block(start, bytes(part))

    def read_high(self, offset: int, count: int) -> bytes:
        """Read beyond the top for the CPU, which alone minds the A20 gate."""
        if self._a20.is_open:
            return bytes(self._high[offset : offset + count])
        return self.read(offset, count)

    def write_high(self, offset: int, data: bytes) -> None:
        if self._a20.is_open:
            self._high[offset : offset + len(data)] = data
        else:
            self.write(offset, data)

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


def _regions(address: int, count: int) -> list[tuple[int, int]]:
    """Cut a run of addresses where it passes from one kind of memory to the next."""
    runs = []
    while count > 0:
        address %= TOP
        stop = min(address + count, VIDEO if address < VIDEO else ROM if address < ROM else TOP)
        runs.append((address, stop))
        address, count = stop, count - (stop - address)
    return runs
