"""A scene's drawing beside the screen: a flat figure, or median cut's colour cube."""

import numpy as np
import pygame
from numpy.typing import NDArray
from pygame import Rect, Surface

from vgaquant.demo.stage import ColorCube, Figure
from vgaquant.demo.window.style import ACCENT, FAINT, INK, PANEL, RULE, Color, Pen
from vgaquant.pixels import Rgb8
from vgaquant.quantizers.methods.median_cut_steps import Cut, Step

_TILT, _FIRST_TURN, _TURN_A_FRAME = 0.42, 0.6, 0.005  # radians
_HALF_DIAGONAL = 127.5 * np.sqrt(3)
# A walk over the corners of a box that covers all twelve edges. Bit 0 is red.
_WALK = np.array([[at >> bit & 1 for bit in range(3)] for at in map(int, "0132045157376264")], bool)
_AXES: dict[str, Color] = {
    "red": (255, 110, 100),
    "green": (110, 225, 120),
    "blue": (120, 160, 255),
}
_LOWER, _UPPER = INK, ACCENT  # the halves of the latest cut


def draw_figure(pen: Pen, area: Rect, figure: Figure) -> None:
    square = Rect(0, 0, min(area.size), min(area.size))
    square.center = area.center
    side, sheet = square.width, pen.surface.subsurface(square)
    pen.surface.fill(PANEL, area)
    draw_dots(sheet, side * np.asarray(figure.dots), figure.dot_colors, max(2, side // 200))
    for path, color in zip(figure.paths, figure.path_colors, strict=False):
        pygame.draw.lines(sheet, color, False, (side * path).tolist(), 1 + side // 900)
    for text, across, down in figure.labels:
        place = Rect(0, 0, pen.width(text), pen.line_height)
        place.center = (square.x + round(across * side), square.y + round(down * side))
        pen.write(text, place.clamp(area), FAINT)


def draw_dots(surface: Surface, places: NDArray[np.floating], colors: Rgb8, size: int) -> None:
    """Draw a square around each of (n, 2) places, or at the edge for one that is beyond it."""
    if not len(places) or min(surface.get_size()) < size:
        return
    x, y = np.clip(places - size // 2, 0, np.subtract(surface.get_size(), size)).astype(int).T
    words = pygame.surfarray.map_array(surface, np.asarray(colors)[None])[0]
    pixels = pygame.surfarray.pixels2d(surface)
    for right, down in np.ndindex(size, size):
        pixels[x + right, y + down] = words


def cube_angles(frame: int) -> tuple[float, float]:
    """Return the turn and the tilt of a cube that nobody has dragged."""
    return _FIRST_TURN + _TURN_A_FRAME * frame, _TILT


def draw_cube(
    pen: Pen, area: Rect, cube: ColorCube, angles: tuple[float, float], lit_entry: int | None
) -> None:
    pen.surface.fill(PANEL, area)
    inner = area.inflate(-pen.size, -pen.size)
    height = min(12 * pen.size, inner.height * 2 // 5)
    above = Rect(inner.x, inner.y, inner.width, inner.height - height)
    _draw_space(pen, above, cube, _rotation(*angles), lit_entry)
    with pen.fitting(8, height) as step:
        _draw_cut(pen, Rect(inner.x, above.bottom, inner.width, height), cube.step, step)


def _rotation(turn: float, tilt: float) -> NDArray[np.float64]:
    """Return the (3, 2) matrix from red, green and blue to right and down."""
    across = np.array([np.cos(turn), 0, -np.sin(turn)])
    towards = np.array([np.sin(turn), 0, np.cos(turn)])
    return np.column_stack([across, np.sin(tilt) * towards - np.cos(tilt) * np.array([0, 1, 0])])


def _draw_space(
    pen: Pen, area: Rect, cube: ColorCube, rotation: NDArray[np.float64], lit_entry: int | None
) -> None:
    """The axes are named in a corner that the cube cannot reach, however it is turned."""
    legend = min(5 * pen.size, min(area.size) // 4)
    middle, step = np.divide(area.size, 2), cube.step
    radius = min(*middle, float(np.hypot(*(middle - legend))))
    sheet, thin = pen.surface.subsurface(area), 1 + area.width // 900

    def project(rgb: NDArray[np.number]) -> NDArray[np.float64]:
        return (rgb - 127.5) @ (rotation * radius / _HALF_DIAGONAL) + middle

    pygame.draw.lines(sheet, RULE, False, project(255 * _WALK).tolist(), thin)
    for color, end in zip(_AXES.values(), 255 * np.eye(3), strict=True):
        dim = [level // 2 for level in color]
        pygame.draw.lines(sheet, dim, False, project(np.array([0 * end, end])).tolist(), thin)

    count = len(step.low)
    lit: dict[int, Color] = {step.parent: _LOWER, count - 1: _UPPER}
    lifted = (40 + 0.84 * cube.dots).astype(np.uint8)  # or the darkest would match the panel
    dot_colors, dot_size = lifted, max(2, round(radius) // 110)
    box_colors = (24 + 0.5 * step.picture.palette_rgb8).astype(int).tolist()
    if lit_entry is not None:
        lit = {lit_entry: INK} if lit_entry < count else {}
        dot_colors = (20 + cube.dots // 4).astype(np.uint8)
    corners = np.where(_WALK, step.high[:, None], step.low[:, None])
    boxes = project(corners.reshape(-1, 3)).astype(int).reshape(count, -1, 2)
    for box, box_color in zip(boxes, box_colors, strict=True):
        pygame.draw.lines(
            sheet, box_color if lit_entry is None else RULE, False, box.tolist(), thin
        )
    places = project(cube.dots)
    draw_dots(sheet, places, dot_colors, dot_size)
    if lit_entry is not None:
        inside = cube.entries == lit_entry
        draw_dots(sheet, places[inside], lifted[inside], dot_size + 1)
    for entry, color in lit.items():
        pygame.draw.lines(sheet, color, False, boxes[entry].tolist(), 2 * thin)
    _draw_axes(pen, Rect(area.topleft, (legend, legend)), rotation)


def _draw_axes(pen: Pen, area: Rect, rotation: NDArray[np.float64]) -> None:
    with pen.sized(area.width / 5):
        reach = area.width / 2 - 0.4 * pen.size
        for (name, color), direction in zip(_AXES.items(), rotation, strict=True):
            length = max(float(np.hypot(*direction)), 1e-6)
            tip = area.center + direction * (reach - 0.7 * pen.size)
            pygame.draw.line(pen.surface, color, area.center, tip.tolist(), 2)
            place = Rect(0, 0, 2 * pen.size, pen.size)
            place.center = (tip + 0.7 * pen.size * direction / length).tolist()
            pen.write(name[0].upper(), place, color, "center")


def _draw_cut(pen: Pen, area: Rect, step: Step, line_height: int) -> None:
    words = Rect(area.x, area.y, area.width, line_height * 3 // 2)
    if step.cut is None:
        pen.paragraph("One box holds every colour. Its mean fills the screen.", area)
        return
    cut, axis = step.cut, list(_AXES)[step.cut.axis]
    if pen.width(cut.rule) > 0.6 * area.width:
        words.height = 2 * line_height
    pen.paragraph(f"Box {step.parent} was chosen: {cut.reason}.", words)
    words.y = words.bottom
    pen.paragraph(f"It was cut across {axis}: {cut.rule}.", words, _AXES[axis])
    chart = Rect(area.x, words.bottom + 2, area.width, area.bottom - words.bottom - line_height - 2)
    _draw_histogram(pen, chart, cut, line_height)


def _draw_histogram(pen: Pen, area: Rect, cut: Cut, line_height: int) -> None:
    """Show the levels that the box spans, each half in its colour, with the cut and the median."""
    totals = cut.lower + cut.upper
    occupied, unit = np.flatnonzero(totals), 256 // len(totals)
    boundary = _boundary(cut)
    first, stop = min(occupied[0], int(boundary)), max(occupied[-1] + 1, int(boundary))
    width, scale = area.width / (stop - first), area.height / totals.max()
    edges = np.rint(area.x + (np.arange(len(totals) + 1) - first) * width).astype(int).tolist()
    for counts, color in ((totals, _UPPER), (cut.lower, _LOWER)):
        heights = np.ceil(counts * scale).astype(int).tolist()
        for level in np.flatnonzero(counts).tolist():
            left, right, height = edges[level], edges[level + 1] - 1, heights[level]
            pen.surface.fill(color, (left, area.bottom - height, right - left, height))

    def across(level: float) -> int:
        return min(round(area.x + (level - first) * width), area.right - 1)

    color = list(_AXES.values())[cut.axis]
    pen.surface.fill(color, (across(boundary) - 1, area.top, 2, area.height + 3))
    median = float(np.interp(totals.sum() / 2, [0, *totals.cumsum()], range(len(totals) + 1)))
    for top in range(area.top, area.bottom, 6):
        pen.surface.fill(FAINT, (across(median), top, 1, 3))

    row = Rect(area.x, area.bottom + 2, area.width, line_height)
    used = pen.write(str(unit * first), row, FAINT)
    used = max(used, pen.write(str(unit * stop - 1), row, FAINT, "midright"))
    shares = f"{cut.lower.sum() / totals.sum():.0%} of its pixels below"
    text = f"cut at {unit * boundary:.0f}, median {unit * median:.0f}"
    row.inflate_ip(-2 * used - pen.size, 0)
    longer = f"{text}; {shares}"
    pen.write(longer if pen.width(longer) <= row.width else text, row, FAINT, "center")


def _boundary(cut: Cut) -> float:
    """Return the level of the cut. Kruger's may fall inside a level, which the halves share."""
    if not cut.lower.any():
        return float(np.flatnonzero(cut.upper)[0])
    last = np.flatnonzero(cut.lower)[-1]
    return float(last + cut.lower[last] / (cut.lower[last] + cut.upper[last]))
