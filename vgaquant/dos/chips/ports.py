"""The I/O bus. A port that no chip claims, a sound card's for one, reads FFh and takes anything."""

from collections.abc import Callable, Iterable
from typing import NamedTuple

from vgaquant.dos.clock import Clock
from vgaquant.vga.ports import OPEN_BUS
from vgaquant.vga.timing import PORT_ACCESS_TIME

Reader = Callable[[int], int]
Writer = Callable[[int, int], None]


class _Device(NamedTuple):
    read: Reader
    write: Writer
    access_time: int
    is_steady: bool


_NOTHING = _Device(lambda port: OPEN_BUS, lambda port, value: None, PORT_ACCESS_TIME, True)


class Ports:
    def __init__(self, clock: Clock) -> None:
        self._clock = clock
        self._devices: dict[int, _Device] = {}

    def connect(
        self, ports: Iterable[int], read: Reader, write: Writer, *, is_steady: bool = False
    ) -> None:
        """Lead ports to a chip. It is steady if reads give the same until the slice ends."""
        self._devices |= dict.fromkeys(ports, _Device(read, write, PORT_ACCESS_TIME, is_steady))

    def connect_card(self, ports: Iterable[int], read: Reader, write: Writer) -> None:
        """Lead ports to something that minds the clock by itself."""
        self._devices |= dict.fromkeys(ports, _Device(read, write, 0, True))

    def read(self, port: int, size: int) -> int:
        if size > 1:
            return sum(self.read(port + byte, 1) << 8 * byte for byte in range(size))
        read, _, access_time, is_steady = self._devices.get(port, _NOTHING)
        value = read(port)
        self._clock.now += access_time
        if is_steady:  # the CPU need not ask again
            self._clock.steady_port, self._clock.steady_value = port, value
        else:
            self._clock.acted = True
        return value

    def write(self, port: int, size: int, value: int) -> None:
        for byte in range(size):
            _, write, access_time, _ = self._devices.get(port + byte, _NOTHING)
            write(port + byte, value >> 8 * byte & 0xFF)
            self._clock.now += access_time
