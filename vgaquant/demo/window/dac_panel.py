"""The DAC's 256 entries as a grid: which are in use, marked or pointed at."""

from functools import lru_cache

import numpy as np
import pygame
from numpy.typing import NDArray
from pygame import Rect

from vgaquant.bios_palette import BIOS_PALETTE
from vgaquant.demo.capture import Capture
from vgaquant.demo.window.scaling import as_32_bits, as_surface
from vgaquant.demo.window.style import INK, PAPER, RULE, Pen, Point
from vgaquant.depth import to_rgb8

_SIDE = 16
_LUMA = np.array([30, 59, 11])
_GREYEST = 2  # levels between a colour's highest and lowest channel
_FEW = 64  # a row of so few colours spans too many hues to be put in order of lightness
_UNUSED_INSET = 0.27  # of a cell, on each side


def icon() -> pygame.Surface:
    return pygame.transform.scale(_swatches(BIOS_PALETTE), (64, 64))


def arrangement(capture: Capture, by_hue: bool) -> NDArray[np.intp]:
    """Return the entry in each cell. By hue, a row holds like hues from dark to light."""
    if not by_hue:
        return np.arange(256)
    levels, is_unused = capture.dac.astype(int), ~capture.entries_in_use
    red, green, blue = levels.T
    hue = (np.arctan2(np.sqrt(3) * (green - blue), 2 * red - green - blue) + np.pi / 6) % (
        2 * np.pi
    )
    is_colored, luma = np.ptp(levels, axis=1) > _GREYEST, levels @ _LUMA
    order = np.lexsort((luma, hue * is_colored, is_colored, is_unused))
    if np.count_nonzero(capture.entries_in_use) <= _FEW:
        return order
    rows = np.arange(256) // _SIDE
    return order[np.lexsort((luma[order], is_unused[order], rows))]


def entry_at(offset: Point, area: Rect, capture: Capture, by_hue: bool) -> int:
    cell = area.width // _SIDE
    return int(arrangement(capture, by_hue)[offset[1] // cell * _SIDE + offset[0] // cell])


def draw(
    pen: Pen,
    area: Rect,
    capture: Capture,
    by_hue: bool,
    pointed_at: int | None,
    pixel: Point | None,
) -> None:
    """Given a pixel's column and scan line, show the DAC as it was when the beam drew that."""
    entries, cell = arrangement(capture, by_hue), area.width // _SIDE
    dac = capture.dac_at(*pixel) if pixel else capture.dac
    pen.surface.blit(pygame.transform.scale(_swatches(dac[entries]), area.size), area)
    pen.surface.blit(_grid(cell, capture.entries_in_use[entries].tobytes()), area)
    pygame.draw.rect(pen.surface, RULE, area.inflate(2, 2), 1)

    for marked in capture.stage.marks:
        pen.outline(np.isin(entries, marked).reshape(_SIDE, _SIDE), area)
    if pointed_at is not None:
        box = _box(area, entries.tolist().index(pointed_at))
        pygame.draw.rect(pen.surface, PAPER, box.inflate(8, 8), 5)
        pygame.draw.rect(pen.surface, INK, box.inflate(4, 4), 2)


@lru_cache(maxsize=2)
def _grid(cell: int, in_use: bytes) -> pygame.Surface:
    """Return the lines between the cells, and a frame that makes each unused one look small."""
    inset, offsets = max(1, round(_UNUSED_INSET * cell)), np.arange(_SIDE * cell) % cell
    is_line, is_frame = offsets == 0, (offsets < inset) | (offsets > cell - inset)
    is_line[0] = False
    is_unused = ~np.frombuffer(in_use, bool).reshape(_SIDE, _SIDE).repeat(cell, 0).repeat(cell, 1)
    is_covered = is_line[:, None] | is_line | is_unused & (is_frame[:, None] | is_frame)
    grid = pygame.Surface(is_covered.shape, 0, 32)
    grid.fill(INK)
    pygame.surfarray.pixels2d(grid)[is_covered.T] = grid.map_rgb(PAPER)
    grid.set_colorkey(INK, pygame.RLEACCEL)
    return grid


def _swatches(dac6: NDArray[np.uint8]) -> pygame.Surface:
    return as_32_bits(as_surface(to_rgb8(dac6).reshape(_SIDE, _SIDE, 3)))


def _box(area: Rect, place: int) -> Rect:
    """A cell, with the grid lines around it."""
    cell, (row, column) = area.width // _SIDE, divmod(place, _SIDE)
    return Rect(area.x + column * cell, area.y + row * cell, cell + 1, cell + 1)
