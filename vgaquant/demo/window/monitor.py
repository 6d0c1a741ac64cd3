"""The screen: what the card scanned out, and the aids that the user lays over it."""

import numpy as np
import pygame
from pygame import Rect

from vgaquant.demo.capture import Capture
from vgaquant.demo.stage import Wipe
from vgaquant.demo.window.layout import WindowLayout
from vgaquant.demo.window.pointing import Pointing, lines_in_sight
from vgaquant.demo.window.scaling import Enlarger, as_32_bits, as_surface
from vgaquant.demo.window.state import WindowState
from vgaquant.demo.window.style import ACCENT, INK, PAPER, RULE, Pen
from vgaquant.pixels import Rgb8

HOTTEST_ERROR = 24

_HEAT_STOPS = ((0, 0, 0), (70, 16, 110), (190, 55, 80), (250, 145, 15), (255, 255, 220))
_HEAT = np.column_stack(
    [
        np.interp(range(256), np.linspace(0, HOTTEST_ERROR, 5), part)
        for part in np.transpose(_HEAT_STOPS)
    ]
).astype(np.uint8)


class Monitor:
    def __init__(self) -> None:
        self._screen, self._wipe = Enlarger(), Enlarger()

    def draw(
        self,
        pen: Pen,
        layout: WindowLayout,
        capture: Capture,
        state: WindowState,
        pointing: Pointing,
    ) -> None:
        screen = layout.screen
        _draw_border(pen, layout, capture)
        pixels = _chosen_pixels(capture, state, pointing)
        pen.surface.blit(_enlarged(self._screen, pixels, screen, capture, state), screen)

        pen.surface.set_clip(screen)
        if (wipe := wipe_shown(capture, state)) and not state.original:
            image = _enlarged(self._wipe, wipe.pixels, screen, capture, state)
            _draw_wipe(pen, screen, image, wipe)
        pen.surface.set_clip(layout.border)
        if capture.is_mid_frame:
            _draw_beam(pen, layout, capture, state)
        if pointing.place:
            x, line = pointing.place
            lines = len(capture.scan_lines) // len(capture.frame)
            box = _on_screen(Rect(x, line - line % lines, 1, lines), screen, capture, state)
            pygame.draw.rect(pen.surface, ACCENT, box.inflate(2, 2), 1)
        pen.surface.set_clip(None)


def wipe_shown(capture: Capture, state: WindowState) -> Wipe | None:
    """Return the user's divider, or else the scene's, where the user has put it."""
    if state.divider is not None and capture.original is not None:
        return Wipe(capture.original, state.divider, "original", "VGA")
    wipe = capture.stage.wipe
    return wipe._replace(position=state.handle) if wipe and state.handle is not None else wipe


def _chosen_pixels(capture: Capture, state: WindowState, pointing: Pointing) -> Rgb8:
    if state.original and capture.original is not None:
        return capture.original
    if pointing.is_on_panel:
        pixels = (capture.frame // 3).astype(np.uint8)
        pixels[capture.indices == pointing.entry] = INK
        return pixels
    if state.error_map and capture.original is not None:
        error = np.abs(capture.original.astype(np.int16) - capture.frame)
        return _HEAT.take(np.maximum(np.maximum(error[..., 0], error[..., 1]), error[..., 2]), 0)
    return capture.scan_lines


def _enlarged(
    enlarger: Enlarger, pixels: Rgb8, screen: Rect, capture: Capture, state: WindowState
) -> pygame.Surface:
    part = lines_in_sight(capture, state)
    if state.zoom > 1:  # `pixels` may have rows, scan lines or another mode's size
        down, across = np.divide(pixels.shape[:2], capture.scan_lines.shape[:2])
        rows = slice(round(down * part.top), round(down * part.bottom))
        pixels = pixels[rows, round(across * part.left) : round(across * part.right)]
    crt_lines = part.height if state.crt else 0
    return enlarger.enlarged(pixels if pixels.size else capture.frame, screen.size, crt_lines)


def _draw_border(pen: Pen, layout: WindowLayout, capture: Capture) -> None:
    """Stretch each side of the card's border to the same width, so the picture never moves."""
    outer, inner, bordered = layout.border, layout.screen, capture.bordered
    left, top, right, bottom = capture.border
    height, width = bordered.shape[:2]
    lines, thickness = slice(top, height - bottom), inner.top - outer.top
    sides = (
        (bordered[:top], Rect(outer.x, outer.y, outer.width, thickness)),
        (bordered[height - bottom :], Rect(outer.x, inner.bottom, outer.width, thickness)),
        (bordered[lines, :left], Rect(outer.x, inner.y, thickness, inner.height)),
        (bordered[lines, width - right :], Rect(inner.right, inner.y, thickness, inner.height)),
    )
    for pixels, area in sides:
        if pixels.size:
            side = as_32_bits(as_surface(pixels))
            pen.surface.blit(pygame.transform.scale(side, area.size), area)
        else:
            pen.surface.fill((0, 0, 0), area)
    pygame.draw.rect(pen.surface, RULE, outer.inflate(2, 2), 1)


def _draw_wipe(pen: Pen, screen: Rect, image: pygame.Surface, wipe: Wipe) -> None:
    covered = round(screen.width * min(max(wipe.position, 0), 1))
    x, gap = screen.left + covered, pen.size // 2
    pen.surface.blit(image, screen, (0, 0, covered, screen.height))
    pygame.draw.line(pen.surface, INK, (x, screen.top), (x, screen.bottom), max(1, pen.size // 8))
    pygame.draw.circle(pen.surface, PAPER, (x, screen.centery), gap + 2)
    pygame.draw.circle(pen.surface, INK, (x, screen.centery), gap)
    if wipe.label and pen.width(wipe.label) + 3 * gap < covered:
        pen.label([wipe.label], screen, topright=(x - gap, screen.top + gap))
    if wipe.card_label and pen.width(wipe.card_label) + 3 * gap < screen.width - covered:
        pen.label([wipe.card_label], screen, topleft=(x + gap, screen.top + gap))


def _draw_beam(pen: Pen, layout: WindowLayout, capture: Capture, state: WindowState) -> None:
    """Mark the beam, and dim what is left of the last frame below it."""
    card, (lines, width) = capture.card, capture.scan_lines.shape[:2]
    if card.scan_line >= lines:
        return
    x = min(card.dot * width // card.horizontal.shown, width)
    beam = _on_screen(Rect(x, card.scan_line, 0, 1), layout.screen, capture, state)
    tube = layout.border
    if below := tube.clip(tube.x, beam.bottom, tube.width, max(0, tube.bottom - beam.bottom)):
        shade = pygame.Surface(below.size, 0, 32)
        shade.set_alpha(150)
        pen.surface.blit(shade, below)
    pen.surface.fill(ACCENT, (tube.x, beam.bottom, tube.width, 1))
    pygame.draw.circle(pen.surface, ACCENT, beam.center, pen.size // 3 + 2)
    pygame.draw.circle(pen.surface, INK, beam.center, pen.size // 3)


def _on_screen(area: Rect, screen: Rect, capture: Capture, state: WindowState) -> Rect:
    """Return where some columns and scan lines lie in the window."""
    part = lines_in_sight(capture, state)
    across, down = screen.width / part.width, screen.height / part.height
    left, top = screen.x + (area.x - part.x) * across, screen.y + (area.y - part.y) * down
    return Rect(round(left), round(top), round(area.width * across), round(area.height * down))
