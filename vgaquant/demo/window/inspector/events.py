"""The whole raster, with each port write as a dot where the beam was, and a list of the writes."""

from collections.abc import Sequence
from functools import lru_cache
from itertools import pairwise

import numpy as np
import pygame
from numpy.typing import NDArray
from pygame import Rect, Surface

from vgaquant.demo.capture import Capture
from vgaquant.demo.playlist import Playlist
from vgaquant.demo.port_log import Writes
from vgaquant.demo.window.figures import draw_dots
from vgaquant.demo.window.inspector.registers import UNIT_COLORS
from vgaquant.demo.window.scaling import as_32_bits, as_surface
from vgaquant.demo.window.state import WindowState
from vgaquant.demo.window.style import ACCENT, FAINT, INK, PAPER, RULE, Color, Pen
from vgaquant.pixels import Rgb8
from vgaquant.vga import ports
from vgaquant.vga.events import Events, PortAccess, accesses_of
from vgaquant.vga.register_names import register_at
from vgaquant.vga.timing import Sweep

_REGIONS: dict[str, Color] = {
    "border": (112, 116, 128),
    "blank": (40, 46, 74),
    "retrace": (78, 40, 56),
}
_PICTURE_ALPHA = 120  # dim, so that the dots stand out
_RASTER_SHARE = 0.62
_REACH = 8  # pixels from the pointer to a dot
_MOST_VALUES = 8
_FEW_WRITES = 200  # so few get larger dots, ringed in black
_PALETTE_REGISTERS = 16

_Row = tuple[Color, str, str, str]


class Backdrop:
    """The picture behind the dots, small and dim. It is kept while the picture stays the same."""

    def __init__(self) -> None:
        self._rgb8: Rgb8 | None = None
        self._image = Surface((0, 0))

    def of(self, rgb8: Rgb8, size: Sequence[int]) -> Surface:
        if rgb8 is not self._rgb8 or self._image.get_size() != tuple(size):
            self._rgb8 = rgb8
            self._image = pygame.transform.scale(as_32_bits(as_surface(rgb8)), size)
            self._image.set_alpha(_PICTURE_ALPHA)
        return self._image


class _Raster:
    """The two sweeps laid on an area. Each starts with the border that comes before the picture."""

    def __init__(self, area: Rect, across: Sweep, down: Sweep) -> None:
        self.area, self.across, self.down = area, across, down
        self._totals = np.array([across.total, down.total])
        self._lead = np.array([_lead(across), _lead(down)])

    def places(
        self, dots: NDArray[np.integer] | int, lines: NDArray[np.integer] | int
    ) -> NDArray[np.float64]:
        """Return (x, y) from the top left of the area."""
        return (
            (np.stack([dots, lines], -1) + self._lead)
            % self._totals
            * self.area.size
            / self._totals
        )

    def beam_at(self, point: Sequence[int]) -> tuple[int, int]:
        """Return the dot and the scan line."""
        dot, line = (np.multiply(point, self._totals) // self.area.size - self._lead) % self._totals
        return int(dot), int(line)


def draw(
    pen: Pen, area: Rect, playlist: Playlist, state: WindowState, backdrop: Backdrop
) -> list[str]:
    """Returns words for what the pointer is on."""
    capture, card = playlist.capture, playlist.capture.card
    height = min(round(0.8 * area.width), round(_RASTER_SHARE * area.height))
    raster = _Raster(Rect(area.topleft, (area.width, height)), card.horizontal, card.vertical)
    _draw_raster(pen, raster, capture, backdrop)
    with pen.sized(0.88 * pen.size):
        top = _draw_legend(pen, Rect(raster.area.bottomleft, (area.width, pen.line_height + 2)))
        below = Rect(area.x, top + 2, area.width, area.bottom - top - 2)
        if capture.writes is None:
            how = "Step, or go on," if playlist.can_step else "Start again with this view open"
            pen.paragraph(f"{how} to record the port writes.", below, FAINT)
        elif not len(capture.writes.events):
            pen.paragraph("No port was written in the last frame.", below, FAINT)
        else:
            count = max(0, below.height // pen.line_height)
            rows = _latest if capture.is_mid_frame else _totals
            _draw_rows(pen, below, rows(capture.writes, count))
    return _words_at(pen, raster, capture, state)


def _draw_raster(pen: Pen, raster: _Raster, capture: Capture, backdrop: Backdrop) -> None:
    area, card = raster.area, capture.card
    pen.surface.blit(_background(area.size, raster.across, raster.down), area)
    shown = raster.places(raster.across.shown, raster.down.shown) - raster.places(0, 0)
    picture = backdrop.of(capture.scan_lines, np.maximum(1, shown.round()).astype(int).tolist())
    sheet = pen.surface.subsurface(area)
    sheet.blit(picture, raster.places(0, 0).round().tolist())
    if capture.writes:
        events = capture.writes.events
        places = raster.places(events["dot"], events["scan_line"])
        colors, side = _COLOR_OF_PORT[events["port"] & 0x3FF], 2 + area.width // 400
        if len(events) <= _FEW_WRITES:
            side += 1
            draw_dots(sheet, places, np.zeros_like(colors), side + 2)
        draw_dots(sheet, places, colors, side)
    if capture.is_mid_frame:
        x, y = raster.places(card.dot, card.scan_line).tolist()
        pygame.draw.line(sheet, ACCENT, (0, y), (area.width, y))
        pygame.draw.circle(sheet, INK, (x, y), pen.size // 2, 2)


def _lead(sweep: Sweep) -> int:
    return max(0, min(sweep.borders[0], sweep.total - sweep.shown - 1))


def _color_of_each_port() -> NDArray[np.uint8]:
    units = [register_at(port, True, 0, 0)[0] for port in range(0x400)]
    return np.array([UNIT_COLORS[unit] for unit in units], np.uint8)


_COLOR_OF_PORT = _color_of_each_port()


def _regions(sweep: Sweep, places: NDArray[np.integer]) -> NDArray[np.intp]:
    """Return 0 in the picture, and then the number of each of `_REGIONS`."""
    tests = [sweep.is_retrace(places), sweep.is_blank(places), places >= sweep.shown]
    return np.select(tests, [3, 2, 1])


@lru_cache(maxsize=2)
def _background(size: tuple[int, int], across: Sweep, down: Sweep) -> Surface:
    columns, rows = (
        _regions(sweep, (np.arange(length) * sweep.total // length - _lead(sweep)) % sweep.total)
        for sweep, length in zip((across, down), size, strict=True)
    )
    colors = np.array([(0, 0, 0), *_REGIONS.values()], np.uint8)
    return as_32_bits(as_surface(colors[np.maximum(rows[:, None], columns)]))


def _draw_legend(pen: Pen, row: Rect) -> int:
    """Name the regions and the units, on as many rows as that takes. Returns their bottom."""
    left, swatch = row.left, pen.size * 2 // 3
    for name, color in {**_REGIONS, **UNIT_COLORS}.items():
        width = pen.width(name) + (swatch + 3 if name in _REGIONS else 0)
        if left + width > row.right:
            left, row = row.left, row.move(0, pen.line_height)
        place = Rect(left, row.top, width, row.height)
        if name in _REGIONS:
            square = Rect(left, row.centery - swatch // 2, swatch, swatch)
            pen.surface.fill(color, square)
            pygame.draw.rect(pen.surface, RULE, square, 1)
        pen.write(name, place, FAINT if name in _REGIONS else color, "midright")
        left += width + pen.size * 2 // 3
    return row.bottom


def _totals(writes: Writes, count: int) -> list[_Row]:
    """Return a row for each register: how often it was written, and with what."""
    events = writes.events
    port, is_attribute = events["port"].astype(int), events["port"] == ports.ATTRIBUTE
    is_index = np.isin(port, (ports.SEQUENCER, ports.GRAPHICS, ports.CRTC, ports.MONO_CRTC))
    is_data = ~(is_index | (is_attribute & (events["phase"] == 0)))
    is_palette = is_attribute & (events["index"] < _PALETTE_REGISTERS)
    is_dac = (port >= ports.PEL_MASK) & (port <= ports.DAC_DATA)
    keys = np.where(is_data, port << 8 | np.where(is_dac | is_palette, 0, events["index"]), -1)
    rows = []
    for key in np.unique(keys[is_data]).tolist():
        same = events.compress(keys == key)
        [first] = accesses_of(same[:1])
        name, values = first.register, _values(same["value"], "{:02X}")
        if first.port == ports.DAC_DATA:
            name, values = "DAC data", f"entry {_values(same['index'], '{}')}"
        elif key == ports.ATTRIBUTE << 8:
            name, values = "attribute palette", f"colour {_values(same['index'], '{}')}"
        times = f"{len(same):,} times" if len(same) > 1 else "once"
        rows.append((UNIT_COLORS[first.unit], name, times, values))
    rows.sort(key=lambda row: list(UNIT_COLORS.values()).index(row[0]))
    if len(rows) > count > 0:
        rows[count - 1 :] = [(FAINT, f"and {len(rows) - count + 1} more", "", "")]
    return rows[:count]


def _values(values: NDArray[np.integer], form: str) -> str:
    """List the different values, or give their range if they are many."""
    different = [form.format(value) for value in np.flatnonzero(np.bincount(values)).tolist()]
    return (
        " ".join(different)
        if len(different) <= _MOST_VALUES
        else f"{different[0]} to {different[-1]}"
    )


def _latest(writes: Writes, count: int) -> list[_Row]:
    return [
        (UNIT_COLORS[write.unit], write.register, f"{write.value:02X}h", _where(writes, write))
        for write in accesses_of(
            writes.events[len(writes.events) - min(count, len(writes.events)) :]
        )
    ]


def _where(writes: Writes, write: PortAccess) -> str:
    return f"line {write.scan_line}    {writes.source_of(write)}"


def _draw_rows(pen: Pen, area: Rect, rows: Sequence[_Row]) -> None:
    """A narrow panel leaves out the last column, and the units, which the colours tell."""
    pen.surface.fill(RULE, (area.topleft, (area.width, 1)))
    is_roomy = area.width > 36 * pen.size
    shares = (0, 0.42, 0.56, 1) if is_roomy else (0, 0.7, 1)
    columns = list(pairwise(round(area.x + share * area.width) for share in shares))
    for number, (color, name, *details) in enumerate(rows):
        top = area.y + number * pen.line_height + 2
        texts = name if is_roomy or color == UNIT_COLORS["DAC"] else name.split(", ")[-1], *details
        for text, ink, (left, right) in zip(texts, (color, INK, FAINT), columns, strict=False):
            pen.write(text, Rect(left, top, right - left - 4, pen.line_height), ink)


def _words_at(pen: Pen, raster: _Raster, capture: Capture, state: WindowState) -> list[str]:
    """Describe the write nearest to the pointer and ring it, or else the place."""
    if not (point := state.pointer_in(raster.area)):
        return []
    if capture.writes and len(events := capture.writes.events):
        places = raster.places(events["dot"], events["scan_line"])
        distances = np.hypot(*(places - point).T)
        if distances[nearest := int(distances.argmin())] <= _REACH:
            centre = (places[nearest] + raster.area.topleft).tolist()
            pygame.draw.circle(pen.surface, PAPER, centre, 7, 4)
            pygame.draw.circle(pen.surface, INK, centre, 6, 2)
            return _write_words(capture.writes, _with_data(events, nearest))
    dot, line = raster.beam_at(point)
    region = max(_regions(raster.across, np.array(dot)), _regions(raster.down, np.array(line)))
    return [f"scan line {line}, dot {dot}: {['picture', *_REGIONS][region]}"]


def _with_data(events: Events, number: int) -> PortAccess:
    """Return a write; or for one that only selects a register, the one that follows it there."""
    write, *later = accesses_of(events[number : number + 2])
    selects = write.register == f"{write.unit} index"
    return later[0] if selects and later and later[0].unit == write.unit else write


def _write_words(writes: Writes, write: PortAccess) -> list[str]:
    source = writes.source_of(write)
    return [
        f"{write.register} = {write.value:02X}h",
        f"OUT {write.port:03X}h, {write.value:02X}h" + (f" at {source}" if source else ""),
        f"scan line {write.scan_line}, dot {write.dot}",
    ]
