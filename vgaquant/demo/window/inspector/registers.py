"""Every register by name, with its value and meaning. Those that have just changed are lit."""

from pygame import Rect

from vgaquant.demo.playlist import Playlist
from vgaquant.demo.window.state import WindowState
from vgaquant.demo.window.style import ACCENT, FAINT, INK, PAPER, RULE, Color, Pen
from vgaquant.vga.register_names import Register
from vgaquant.vga.view import View

UNIT_COLORS: dict[str, Color] = {
    "sequencer": (120, 230, 130),
    "graphics": (255, 150, 70),
    "CRTC": (100, 190, 255),
    "attribute": (240, 130, 255),
    "DAC": (255, 235, 110),
    "general": (235, 235, 235),
}

_LIT_FRAMES = 35
_LIT_ROW: Color = (84, 70, 36)
_PALETTE_A_ROW = 8
_ROOMY_EMS = 38  # a narrower panel tells the units by their colours alone


class RegistersView:
    def __init__(self) -> None:
        self._ages: dict[tuple[str, int], int] = {}  # in frames, since each last changed

    def observe(self, before: View, now: View) -> None:
        frames = max(1, now.frames_drawn - before.frames_drawn)
        self._ages = {key: age + frames for key, age in self._ages.items()}
        for old, new in zip(before.registers, now.registers, strict=True):
            if old.value != new.value:
                self._ages[new.unit, new.index] = 0

    def draw(self, pen: Pen, area: Rect, playlist: Playlist, state: WindowState) -> list[str]:
        """Paused, only what the last step changed is lit. Returns words for the pointer's row."""
        rows, oldest = (
            _rows(playlist.capture.card.registers),
            0 if playlist.paused else _LIT_FRAMES,
        )
        lit = {key for key, age in self._ages.items() if age <= oldest}
        pointed_at: list[Register] = []
        with pen.fitting(len(rows), area.height) as step:
            in_sight = min(len(rows), area.height // step)
            state.scroll = min(max(state.scroll, 0), len(rows) - in_sight)
            if in_sight < len(rows):
                area = _beside_scroll_bar(pen, area, state.scroll / len(rows), in_sight / len(rows))
            unit = ""
            for number, row in enumerate(rows[state.scroll :][:in_sight]):
                place = Rect(area.x, area.y + number * step, area.width, step)
                if state.pointer_in(place):
                    pointed_at = row
                    pen.surface.fill(PAPER, place)
                if row[0].unit != unit:
                    pen.surface.fill(RULE, (place.topleft, (place.width, 1)))
                _draw_row(pen, place, row, lit, names_unit=row[0].unit != unit)
                unit = row[0].unit
        return [str(register) for register in pointed_at]


def _rows(registers: tuple[Register, ...]) -> list[list[Register]]:
    """One register to a row, but for the attribute palette. Those written most come first."""
    rows: list[list[Register]] = []
    for register in sorted(registers, key=lambda register: list(UNIT_COLORS).index(register.unit)):
        if register.name.startswith("palette") and register.index % _PALETTE_A_ROW:
            rows[-1].append(register)
        else:
            rows.append([register])
    return rows


def _beside_scroll_bar(pen: Pen, area: Rect, start: float, share: float) -> Rect:
    bar = Rect(area.right - 3, area.top, 3, area.height)
    pen.surface.fill(PAPER, bar)
    pen.surface.fill(FAINT, (bar.x, bar.y + start * bar.height, bar.width, share * bar.height))
    return Rect(area.topleft, (area.width - 6, area.height))


def _draw_row(
    pen: Pen, area: Rect, row: list[Register], lit: set[tuple[str, int]], names_unit: bool
) -> None:
    first, em, color = row[0], pen.size, UNIT_COLORS[row[0].unit]
    is_lit = [(register.unit, register.index) in lit for register in row]
    if any(is_lit):
        pen.surface.fill(_LIT_ROW, area)
    left = area.left

    def column(text: str, ems: float, ink: Color) -> None:
        nonlocal left
        pen.write(
            text, Rect(left, area.top, min(round(ems * em), area.right - left), area.height), ink
        )
        left += round(ems * em)

    if area.width >= _ROOMY_EMS * em:
        column(first.unit if names_unit else "", 6, color)
    column(f"{first.index:02X}", 2.4, color)
    if len(row) > 1:
        column("palette", min(13.2, (area.right - left) / em - 1.6 * len(row)), INK)
        for register, has_changed in zip(row, is_lit, strict=True):
            column(f"{register.value:02X}", 1.6, ACCENT if has_changed else INK)
        return
    column(first.name, min(13.2, (area.right - left) / em - 2), INK)
    column(f"{first.value:02X}", 2.2, ACCENT if is_lit[0] else INK)
    if area.right - left >= 8 * em and pen.fits(
        first.meaning, area.right - left
    ):  # otherwise pointing tells it
        column(first.meaning, area.width, ACCENT if is_lit[0] else FAINT)
