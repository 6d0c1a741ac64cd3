"""An IFF file's chunks, and those of them that are about the palette."""

from collections import defaultdict
from collections.abc import Iterator

from vgaquant.formats.disk import MalformedError
from vgaquant.formats.readers.raster import CUT_OFF, byte_rows, fields
from vgaquant.notes import Note
from vgaquant.palette import Cycle, Palette

RATE_OF_ONE_STEP = 16384 / 60
"""A CRNG chunk's rate for one step a second."""
ACTIVE, REVERSE = 1, 2
CYCLES_DROPPED = Note("cycles-dropped", "its cycling ranges are dropped")
_ODD_RANGE = Note("odd-cycle-dropped", "a cycling range that is no plain run of entries is dropped")
_RATE_OF_STANDING_STILL = 36


class Chunks:
    """The chunks of a FORM, or of the first picture in an ANIM."""

    def __init__(self, data: bytes) -> None:
        self.is_animation = data[8:12] == b"ANIM"
        data = data[12:] if self.is_animation else data
        _, length, self.kind = fields(">4sI4s", data)
        self.is_whole = len(data) >= length + 8
        self._by_name: dict[bytes, list[bytes]] = defaultdict(list)
        offset = 12
        # Some programs get the FORM's length wrong, so it counts only once there are pixels.
        while offset + 8 <= len(data) and (offset < length + 8 or not self.get(b"BODY")):
            name, size = fields(">4sI", data, offset)
            self._by_name[name].append(data[offset + 8 : offset + 8 + size])
            offset += 8 + size
            offset += size % 2 and not data[offset : offset + 4].isalpha()  # some leave out the pad

    def all(self, name: bytes) -> list[bytes]:
        return self._by_name.get(name, [])

    def get(self, name: bytes) -> bytes:
        return (self.all(name) or [b""])[-1]

    def need(self, name: bytes) -> bytes:
        if not self.all(name):
            raise MalformedError(f"{CUT_OFF}: it has no {name.decode()} chunk")
        return self.all(name)[0]

    @property
    def is_only_palette(self) -> bool:
        has_pixels = self.get(b"BODY") or self.get(b"ABIT")
        return self.is_whole and len(self.get(b"CMAP")) >= 3 and not has_pixels


def color_map(chunks: Chunks) -> Palette | None:
    stored = chunks.get(b"CMAP")[:768]
    return Palette(byte_rows(stored, len(stored) // 3, 3), 8) if len(stored) >= 3 else None


def read_cycles(chunks: Chunks, notes: list[Note]) -> tuple[Cycle, ...]:
    """Return each range once: Deluxe Paint IV writes a plain one as both CRNG and DRNG."""
    cycles: dict[tuple[int, int], Cycle] = {}
    plain = list(_deluxe_paint_ranges(chunks))
    for cycle in (*_graphicraft_ranges(chunks), *_listed_ranges(chunks, notes)):
        cycles[cycle.first, cycle.last] = cycle
    for cycle in plain:
        cycles.pop((cycle.first, cycle.last), None)
    return (*plain, *cycles.values())


def _cycle(first: int, last: int, rate: int, flags: int) -> Cycle:
    steps = max(rate, 0) / RATE_OF_ONE_STEP
    if round(round(steps, 1) * RATE_OF_ONE_STEP) == rate:  # so that 10 comes back as 10
        steps = round(steps, 1)
    is_active = bool(flags & ACTIVE) and rate != _RATE_OF_STANDING_STILL
    return Cycle(first, last, -steps if flags & REVERSE else steps, is_active)


def _deluxe_paint_ranges(chunks: Chunks) -> Iterator[Cycle]:
    ranges = [fields(">2xhHBB", chunk) for chunk in chunks.all(b"CRNG") if len(chunk) >= 8]
    # The PC version can leave the flag out of every range, and then the rate alone decides.
    implied = chunks.kind == b"PBM " and not any(flags & ACTIVE for _, flags, _, _ in ranges)
    for rate, flags, first, last in ranges:
        if first < last:
            yield _cycle(first, last, rate, flags | ACTIVE * implied)


def _listed_ranges(chunks: Chunks, notes: list[Note]) -> Iterator[Cycle]:
    """Yield the DRNG ranges that are a plain run of entries, and note any others."""
    for chunk in chunks.all(b"DRNG"):
        if len(chunk) < 8:
            continue
        rate, flags, colors, count = fields(">2xhHBB", chunk)
        listed = chunk[8 + 4 * colors :][: 2 * count]
        indices = [index for _, index in sorted(zip(listed[::2], listed[1::2], strict=False))]
        if len(indices) < 2:
            continue
        run = list(range(min(indices), max(indices) + 1))
        if not colors and indices in (run, run[::-1]):
            yield _cycle(run[0], run[-1], rate, flags & ACTIVE | REVERSE * (indices != run))
        elif flags & ACTIVE:
            notes.append(_ODD_RANGE)


def _graphicraft_ranges(chunks: Chunks) -> Iterator[Cycle]:
    for chunk in chunks.all(b"CCRT"):
        if len(chunk) >= 12:
            direction, first, last, seconds, microseconds = fields(">hBBII", chunk)
            if first < last and direction in (-1, 1) and seconds + microseconds:
                yield Cycle(first, last, direction / max(seconds + microseconds / 1e6, 1 / 120))
