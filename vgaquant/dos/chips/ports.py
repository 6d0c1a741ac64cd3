"""The I/O bus. A port that no chip claims, a sound card's for one, reads FFh and takes anything."""

from collections.abc import Callable, Iterable

from vgaquant.dos.clock import Clock
from vgaquant.vga.beam import PORT_ACCESS_TIME
from vgaquant.vga.ports import OPEN_BUS

Reader = Callable[[int], int]
Writer = Callable[[int, int], None]


class Ports:
    def __init__(self, clock: Clock) -> None:
        self._clock = clock
        self._readers: dict[int, Reader] = {}
        self._writers: dict[int, Writer] = {}

    def connect(
        self, ports: Iterable[int], read: Reader, write: Writer, *, is_steady: bool = False
    ) -> None:
        """Lead ports to a chip. It is steady if reads give the same until the slice ends."""
        clock = self._clock

        def timed_read(port: int) -> int:
            value = read(port)
            clock.now += PORT_ACCESS_TIME
            clock.acted |= not is_steady
            return value

        def timed_write(port: int, value: int) -> None:
            write(port, value)
            clock.now += PORT_ACCESS_TIME

        self.connect_card(ports, timed_read, timed_write)

    def connect_card(self, ports: Iterable[int], read: Reader, write: Writer) -> None:
        """Lead ports to something that minds the clock by itself."""
        for port in ports:
            self._readers[port], self._writers[port] = read, write

    def read(self, port: int, size: int) -> int:
        if size > 1:
            return sum(self.read(port + byte, 1) << 8 * byte for byte in range(size))
        if read := self._readers.get(port):
            return read(port)
        self._clock.now += PORT_ACCESS_TIME
        return OPEN_BUS

    def write(self, port: int, size: int, value: int) -> None:
        self._clock.acted = True
        if size > 1:
            for byte in range(size):
                self.write(port + byte, 1, value >> 8 * byte)
        elif write := self._writers.get(port):
            write(port, value & 0xFF)
        else:
            self._clock.now += PORT_ACCESS_TIME
