"""What passed over the bus, and when: the events that Python and the PC's C both collect."""

import ctypes
import operator
from collections.abc import Callable, Iterable
from functools import cached_property, partial
from itertools import chain
from typing import Any, Literal, NamedTuple

import numpy as np
from numpy.typing import NDArray

from vgaquant.vga import ports
from vgaquant.vga.beam import Beam
from vgaquant.vga.register_names import register_at
from vgaquant.vga.timing import SECOND, Timing

IN, OUT, MEMORY = range(3)

# `index` is the register or DAC entry that the port had selected, and `phase` the DAC's component
# or the attribute controller's flip-flop. For MEMORY, `port` is an address in the planes and
# `value` the bits that changed there. `ip_digits` is 0 if no instruction made the access.
EVENT = np.dtype(
    [
        ("time", np.int64),
        ("value", np.uint32),
        ("port", np.uint16),
        ("scan_line", np.uint16),
        ("dot", np.uint16),
        ("kind", np.uint8),
        ("index", np.uint8),
        ("phase", np.uint8),
        ("ip_digits", np.uint8),
        ("cs", np.uint16),
        ("ip", np.uint32),
    ],
    align=True,
)
_CAPACITY = 8192
_NOTE_SIZE = 9
_NOTES_CAPACITY = _CAPACITY * _NOTE_SIZE

Events = NDArray[np.void]
NOWHERE = (0, 0, 0)


def location_of(ip_digits: int, cs: int, ip: int) -> str | None:
    return f"{cs:04X}:{ip:0{ip_digits}X}" if ip_digits else None


def are_status_reads(events: Events) -> NDArray[np.bool_]:
    port = events["port"]
    return (events["kind"] == IN) & ((port == ports.STATUS) | (port == ports.MONO_STATUS))


class _Transfer(NamedTuple):
    direction: Literal["in", "out"]
    port: int
    value: int


class PortAccess(_Transfer):
    """One byte that passed through a port. It unpacks and compares as (direction, port, value)."""

    _event: tuple[int, ...] = (0,) * 11

    def __str__(self) -> str:
        return f"{self.direction:<3} {self.port:03X}h, {self.value:02X}h"

    @property
    def time(self) -> float:
        """Seconds on the card's clock."""
        return self._event[0] / SECOND

    @property
    def scan_line(self) -> int:
        return self._event[3]

    @property
    def dot(self) -> int:
        """How far along its scan line the beam was; 0 is the left edge of the picture."""
        return self._event[4]

    @property
    def unit(self) -> str:
        """One of "general", "sequencer", "CRTC", "graphics", "attribute" and "DAC"."""
        return register_at(self.port, self.direction == "out", *self._event[6:8])[0]

    @property
    def register(self) -> str:
        """What the byte reached, such as "sequencer 02h, map mask"."""
        return register_at(self.port, self.direction == "out", *self._event[6:8])[1]

    @property
    def location(self) -> str | None:
        """The CS:IP of the instruction, or None for an access from Python."""
        return location_of(*self._event[8:])


def accesses_of(events: Events) -> list[PortAccess]:
    events = events[events["kind"] != MEMORY]
    directions = np.array(["in", "out"], object)[events["kind"]].tolist()
    transfers = zip(directions, events["port"].tolist(), events["value"].tolist(), strict=True)
    accesses = list(map(partial(tuple.__new__, PortAccess), transfers))
    for access, event in zip(accesses, events.tolist(), strict=True):
        access._event = event
    return accesses


class Batch:
    """Events from C, and Python's notes, which become events only if someone looks."""

    def __init__(self, from_c: Events, notes: list[Any]) -> None:
        self._from_c, self._notes, self._noted = from_c, notes, len(notes) // _NOTE_SIZE

    def count_accesses(self) -> int:
        return int(np.count_nonzero(self._from_c["kind"] != MEMORY)) + self._noted

    @cached_property
    def events(self) -> Events:
        if not self._notes:
            return self._from_c
        notes, self._notes = self._notes, []
        kinds, ports_, values, selected, times, lines, starts, timings, locations = (
            notes[field::_NOTE_SIZE] for field in range(_NOTE_SIZE)
        )
        noted = np.empty(self._noted, EVENT)
        noted["kind"], noted["port"], noted["value"] = kinds, ports_, values
        noted["time"], noted["scan_line"] = times, lines
        noted["dot"] = list(map(Timing.dot_at, timings, map(operator.sub, times, starts)))
        noted["index"], noted["phase"] = _columns(selected)
        noted["ip_digits"], noted["cs"], noted["ip"] = _columns(locations)
        if not len(self._from_c):
            return noted
        return np.insert(self._from_c, np.searchsorted(self._from_c["time"], times), noted)


def _columns(rows: list[tuple[int, ...]]) -> NDArray[np.int64]:
    """Unlike `zip(*rows)`, it makes no object for each row, which would wake the collector."""
    if rows.count(rows[0]) == len(rows):
        return np.array(rows[0])
    return np.fromiter(chain.from_iterable(rows), np.int64).reshape(len(rows), -1).T


class EventBuffer(ctypes.Structure):
    """The latest `count` events from C. `flush` hands them, and the notes, to every listener."""

    _fields_ = (
        ("count", ctypes.c_uint32),
        ("capacity", ctypes.c_uint32),
        ("wants_memory", ctypes.c_bool),  # whether the PC is to note changes to memory too
    )
    count: int
    wants_memory: bool

    def __init__(self) -> None:
        super().__init__(capacity=_CAPACITY)
        self.bytes = bytearray(_CAPACITY * EVENT.itemsize)
        self.listeners: list[Callable[[Batch], None]] = []
        self.location = NOWHERE  # (ip_digits, cs, ip) for what Python notes
        self._notes: list[Any] = []

    def note(self, beam: Beam, kind: int, port: int, value: int, selected: tuple[int, int]) -> None:
        """This is in the innermost loop, so it works nothing out."""
        notes = self._notes
        notes += (
            kind, port, value, selected,
            beam.now, beam.line, beam.line_start, beam.timing, self.location,
        )  # fmt: skip
        if len(notes) == _NOTES_CAPACITY:
            self.flush()

    def flush(self) -> None:
        if self.count or self._notes:
            from_c = np.frombuffer(self.bytes[: self.count * EVENT.itemsize], EVENT)
            batch, self.count, self._notes = Batch(from_c, self._notes), 0, []
            for listener in self.listeners:
                listener(batch)


class Recording(list[PortAccess]):
    """A list that makes its entries only when it is looked at.

    A program that polls the status makes a million accesses a second.
    """

    def __init__(self, flush: Callable[[], None]) -> None:
        self._flush = flush
        self._unlisted: list[Batch] = []

    def __len__(self) -> int:
        self._flush()
        return super().__len__() + sum(batch.count_accesses() for batch in self._unlisted)

    def __radd__(self, other: Iterable[PortAccess]) -> list[PortAccess]:
        return [*other, *self]

    def __reduce__(self) -> tuple[Any, ...]:
        return list, ([*self],)

    def writes(self) -> list[PortAccess]:
        """Return only the "out" entries, which is quick however many reads there are."""
        self._flush()
        writes = [access for access in super().__iter__() if access.direction == "out"]
        for batch in self._unlisted:
            writes += accesses_of(batch.events[batch.events["kind"] == OUT])
        return writes

    def hear(self, batch: Batch) -> None:
        self._unlisted.append(batch)

    def _fill(self) -> None:
        self._flush()
        for batch in self._unlisted:
            super().extend(accesses_of(batch.events))
        self._unlisted.clear()


def _filling_first(name: str) -> Callable[..., Any]:
    def method(self: Recording, *args: Any, **keywords: Any) -> Any:
        for recording in (self, *args):
            if isinstance(recording, Recording):
                recording._fill()
        return getattr(list, name)(self, *args, **keywords)

    return method


for _name, _method in vars(list).items():
    if callable(_method) and _name not in {
        *vars(Recording),
        "__new__",
        "__getattribute__",
        "__class_getitem__",
    }:
        setattr(Recording, _name, _filling_first(_name))
