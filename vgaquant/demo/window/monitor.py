"""The screen: what the card scanned out, and the aids that the user lays over it."""

import numpy as np
import pygame

from vgaquant.demo.capture import Capture
from vgaquant.demo.stage import Wipe
from vgaquant.demo.window.layout import WindowLayout
from vgaquant.demo.window.scaling import Enlarger
from vgaquant.demo.window.style import ACCENT, INK, PAPER, RULE, Pen
from vgaquant.demo.window.view import View
from vgaquant.pixels import Rgb8

_HOTTEST_ERROR = 24
_HEAT_STOPS = ((0, 0, 0), (70, 16, 110), (190, 55, 80), (250, 145, 15), (255, 255, 220))
_HEAT = np.column_stack(
    [
        np.interp(range(256), np.linspace(0, _HOTTEST_ERROR, 5), part)
        for part in np.transpose(_HEAT_STOPS)
    ]
).astype(np.uint8)


class Monitor:
    def __init__(self) -> None:
        self._screen, self._wipe = Enlarger(), Enlarger()

    def draw(
        self, pen: Pen, layout: WindowLayout, capture: Capture, view: View, paused: bool
    ) -> None:
        screen = layout.screen
        pygame.draw.rect(pen.surface, RULE, screen.inflate(2, 2), 1)
        is_comparing = view.original or view.error_map or view.divider is not None
        original = original_of(capture) if is_comparing else None
        pixels, label = _chosen_view(layout, capture, view, original)
        pen.surface.blit(_in_sight(self._screen, pixels, screen, capture, view), screen)

        wipe = capture.stage.wipe
        if view.divider is not None and original is not None:
            wipe = Wipe(original, view.divider, "original", "VGA")
        if wipe and not view.original:
            _draw_wipe(pen, screen, _in_sight(self._wipe, wipe.pixels, screen, capture, view), wipe)
        labels = [label, f"zoom {view.zoom}x" * (view.zoom > 1), "paused" * paused]
        corner = screen.left + pen.size // 2, screen.bottom - pen.size // 2
        _tag(pen, ", ".join(filter(None, labels)), screen, bottomleft=corner)
        if pixel := view.pixel_pointed_at(layout, capture):
            _draw_probe(pen, screen, capture, view, pixel)


def original_of(capture: Capture) -> Rgb8 | None:
    original = capture.stage.original
    return original if original is not None and original.shape == capture.frame.shape else None


def _chosen_view(
    layout: WindowLayout, capture: Capture, view: View, original: Rgb8 | None
) -> tuple[Rgb8, str]:
    """Return what fills the screen, and a label if that is not simply the card's frame."""
    if view.original and original is not None:
        return original, "original, true colour"
    if (entry := view.entry_pointed_at(layout, capture)) is not None:
        return _marking(capture, entry)
    if view.error_map and original is not None:
        error = np.abs(original.astype(np.int16) - capture.frame)
        worst = np.maximum(np.maximum(error[..., 0], error[..., 1]), error[..., 2])
        return _HEAT.take(worst, axis=0), f"error: black is 0, white is {_HOTTEST_ERROR} or more"
    return capture.scan_lines, ""


def _in_sight(
    enlarger: Enlarger, pixels: Rgb8, screen: pygame.Rect, capture: Capture, view: View
) -> pygame.Surface:
    if view.zoom > 1:
        # Whole rows of the frame, whether `pixels` has those, scan lines or another mode's.
        part, lines = (
            view.in_sight(pixels.shape[1], len(capture.frame)),
            len(pixels) / len(capture.frame),
        )
        pixels = pixels[
            round(lines * part.top) : round(lines * part.bottom), part.left : part.right
        ]
    crt_lines = max(1, len(capture.scan_lines) // view.zoom) if view.crt else 0
    return enlarger.enlarged(pixels if pixels.size else capture.frame, screen.size, crt_lines)


def _marking(capture: Capture, entry: int) -> tuple[Rgb8, str]:
    marked = capture.picture.indices == entry
    if marked.shape != capture.frame.shape[:2]:  # the mode changed after the beam had passed
        return capture.frame, ""
    pixels = (capture.frame // 3).astype(np.uint8)
    pixels[marked] = INK
    return pixels, f"{_describe(capture, entry)}    {np.count_nonzero(marked):,} pixels"


def _describe(capture: Capture, entry: int) -> str:
    red, green, blue = capture.dac[entry]
    return f"entry {entry} = ({red}, {green}, {blue}) of 63"


def _draw_wipe(pen: Pen, screen: pygame.Rect, image: pygame.Surface, wipe: Wipe) -> None:
    covered = round(screen.width * min(max(wipe.position, 0), 1))
    x, gap = screen.left + covered, pen.size // 2
    pen.surface.blit(image, screen, (0, 0, covered, screen.height))
    pen.surface.set_clip(screen)
    pygame.draw.line(pen.surface, INK, (x, screen.top), (x, screen.bottom), max(1, pen.size // 8))
    pygame.draw.circle(pen.surface, PAPER, (x, screen.centery), gap + 2)
    pygame.draw.circle(pen.surface, INK, (x, screen.centery), gap)
    _tag(pen, wipe.label, None, topright=(x - gap, screen.top + gap))
    _tag(pen, wipe.card_label, None, topleft=(x + gap, screen.top + gap))
    pen.surface.set_clip(None)


def _draw_probe(
    pen: Pen, screen: pygame.Rect, capture: Capture, view: View, pixel: tuple[int, int]
) -> None:
    x, y = pixel
    part = view.in_sight(*capture.picture.indices.shape[::-1])
    width, height = screen.width / part.width, screen.height / part.height
    box = pygame.Rect(
        screen.x + (x - part.x) * width, screen.y + (y - part.y) * height, width, height
    )
    pygame.draw.rect(pen.surface, ACCENT, box.inflate(2, 2), 1)
    text = f"x {x}, y {y}:  {_describe(capture, int(capture.picture.indices[y, x]))}"
    is_low = box.bottom > screen.bottom - 7 * pen.size
    _tag(pen, text, screen, center=(box.centerx, box.centery + (-4 if is_low else 3) * pen.size))


def _tag(pen: Pen, text: str, within: pygame.Rect | None, **place: tuple[int, int]) -> None:
    if not text:
        return
    area = pygame.Rect(0, 0, pen.width(text) + pen.size, pen.line_height + pen.size // 4)
    for name, point in place.items():
        setattr(area, name, point)
    area = area.clamp(within) if within else area
    pen.plate(area)
    pen.write(text, area, INK, "center")
