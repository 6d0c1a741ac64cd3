"""A look inside the card that does not touch it."""

import copy
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from vgaquant.checks import whole_number
from vgaquant.vga.board import Board
from vgaquant.vga.colors import Grid
from vgaquant.vga.memory_map import MemoryMap
from vgaquant.vga.readout import Readout
from vgaquant.vga.register_names import Register, registers_of
from vgaquant.vga.timing import Sweep


class Pixel(NamedTuple):
    """Where a pixel came from, and how the beam drew it."""

    address: int  # in the planes
    cpu_address: int  # where a program would write it, with the addressing as it is now
    plane: int | None  # in 256 colours
    bit: int | None  # in 16 colours, the same of each plane's byte; in the CGA's 4, the higher
    character: int | None
    attribute: int | None
    value: int  # before the attribute palette
    entry: int
    color: tuple[int, int, int]  # the entry's levels as the beam passed


class View(Readout):
    """The card as it was when `VGA.view` was called. Its arrays are read-only, or new."""

    def __init__(self, board: Board) -> None:
        self._board = board = board.copy()
        self._beam, self._scanout = board.beam, board.scanout

    @property
    def dot(self) -> int:
        return self._beam.dot

    @property
    def horizontal(self) -> Sweep:
        """A scan line's geometry, in dots."""
        return self._beam.timing.horizontal

    @property
    def vertical(self) -> Sweep:
        """A frame's geometry, in scan lines."""
        return self._beam.timing.vertical

    @cached_property
    def registers(self) -> tuple[Register, ...]:
        return tuple(registers_of(self._scanout, self._board.misc))

    @cached_property
    def summary(self) -> str:
        """The mode in a few words, such as "unchained, 256 colours, 320x240, page 1"."""
        scanout, crtc = self._scanout, self._scanout.crtc
        if not scanout.drawable:
            return "neither text nor graphics"
        row_height = crtc.row_height if scanout.graphics.shows_text else crtc.pixel_height
        rows = max(1, crtc.lines // row_height)
        if scanout.graphics.shows_text:
            cell = f"{scanout.pixels_per_column}x{crtc.row_scans}"
            facts = ["text", f"{crtc.columns}x{rows}", f"{cell} characters"]
        else:
            facts = [
                *self._kind_of_graphics(),
                f"{crtc.columns * scanout.pixels_per_column}x{rows}",
            ]
        if crtc.pitch > crtc.columns:
            across = 1 if scanout.graphics.shows_text else scanout.pixels_per_column
            facts.append(f"{crtc.pitch * across} wide in memory")
        if start := crtc.start_address:
            page, rest = divmod(start, crtc.pitch * rows or 0x10000)
            facts.append(f"from address {start:04X}h" if rest else f"page {page}")
        if crtc.split_line < crtc.lines:
            facts.append(f"split at row {crtc.split_line // row_height}")
        if scanout.sequencer.screen_off or not scanout.attribute.picture_on:
            facts.append("screen off")
        return ", ".join(facts)

    @property
    def dac(self) -> NDArray[np.uint8]:
        """The (256, 3) levels."""
        return np.frombuffer(bytes(self._scanout.dac.entries), np.uint8).reshape(256, 3)

    @property
    def pel_mask(self) -> int:
        return self._scanout.dac.pel_mask

    @property
    def planes(self) -> NDArray[np.uint8]:
        """The (4, 65536) bytes of memory."""
        memory = memoryview(self._scanout.memory.bytes).toreadonly()
        return np.frombuffer(memory, np.uint8).reshape(-1, 4).T

    @property
    def latches(self) -> bytes:
        return np.uint32(self._scanout.graphics.latches).tobytes()

    @cached_property
    def memory(self) -> MemoryMap:
        return MemoryMap(self._scanout, self._beam.last_raster)

    def border(self, *, scan_lines: bool = False) -> tuple[int, int, int, int]:
        """Return the pixels that `border=True` adds on the left, top, right and bottom."""
        return self._beam.last_raster.border(scan_lines)

    def finished(self) -> "View":
        """Return a view whose last frame is the one under way, as if nothing changed from now."""
        twin = View(self._board)
        if not (beam := twin._beam).between_frames:
            beam.raster.finish(twin._scanout, beam.timing)
            beam.last_raster = beam.raster
        return twin

    def frame_so_far(self, *, border: bool = False) -> NDArray[np.uint8]:
        """Return every scan line: of the new frame up to the beam, and of the last one after it."""
        beam, last = self._beam, self.last_frame(scan_lines=True, border=border)
        if beam.between_frames:
            return last
        raster = copy.deepcopy(beam.raster)
        raster.finish(self._scanout, beam.timing)
        frame = raster.rgb(scan_lines=True, border=border)
        left, top, right, _ = raster.border(scan_lines=True) if border else (0, 0, 0, 0)
        passed = np.searchsorted(raster.grid(True, left, right).dots, beam.dot)
        ahead = (top + beam.line) * frame.shape[1] + passed
        frame.reshape(-1, 3)[ahead:] = (
            last.reshape(-1, 3)[ahead:] if last.shape == frame.shape else 0
        )
        return frame

    def shows_same_as(self, other: "View") -> bool:
        """Whether both last frames are surely the same, border and all. It colours neither."""
        return self._beam.last_raster.is_same_as(other._beam.last_raster)

    def dac_at(self, scan_line: int, dot: int = 0) -> NDArray[np.uint8]:
        """Return the (256, 3) levels as the beam had them there, in or after its last frame."""
        raster = self._beam.last_raster
        line, dot = whole_number("scan_line", scan_line, 0, 2050), whole_number("dot", dot, 0, 4095)
        is_after = (line, dot) >= (raster.lines - 1, raster.shape.timing.horizontal.shown)
        return (raster.below if is_after else raster.colors).levels_at(line, dot)

    def pixel(self, x: int, y: int, *, scan_lines: bool = False) -> Pixel:
        """Describe a pixel of `last_frame`."""
        scanout, raster = self._scanout, self._beam.last_raster
        grid = raster.grid(scan_lines)
        x = whole_number("x", x, 0, len(grid.dots) - 1)
        y = whole_number("y", y, 0, len(grid.lines) - 1)
        line, values = int(grid.lines[y]), raster.values(grid.lines[y : y + 1])
        entry = raster.colors.indices(values, Grid(grid.lines[y : y + 1], *grid[1:]))[0, x]
        red, green, blue = raster.colors.levels_at(line, int(grid.dots[x]))[entry].tolist()

        band = next(band for band in raster.bands if line < band.stop)
        column, within = divmod(x + band.panned, raster.shape.pixels_per_column)
        column, line = min(column, band.words.shape[1] - 1), line - band.first_line
        address = int(band.route.addresses[band.route.fetch_of_line[line], column])
        plane = bit = character = attribute = None
        if scanout.graphics.shows_text:
            character, attribute = band.words[band.row_of_line[line], column].tobytes()[:2]
        elif scanout.attribute.eight_bit_color:
            plane = within % 4
        elif scanout.graphics.shift_mode == 1:
            plane, bit = within // 4, 7 - 2 * (within % 4)
        else:
            bit = 7 - within % 8
        cpu_address = scanout.memory.rewire().addressing.cpu_address(address, plane or 0)
        source = address, cpu_address, plane, bit, character, attribute
        return Pixel(*source, int(values[0, x]), int(entry), (red, green, blue))

    def _kind_of_graphics(self) -> tuple[str, str]:
        scanout = self._scanout
        if scanout.attribute.eight_bit_color:
            return "chained" if scanout.sequencer.chain_4 else "unchained", "256 colours"
        colors = max(2, 1 << scanout.attribute.planes_enabled.bit_count())
        return "interleaved" if scanout.crtc.interleaves_rows else "planar", f"{colors} colours"
