"""The inspector: three views of the card beside the screen, under a summary of its mode."""

from functools import partial

from pygame import Rect

from vgaquant.demo.capture import Capture
from vgaquant.demo.playlist import Playlist
from vgaquant.demo.window.footer import draw_button
from vgaquant.demo.window.inspector import events
from vgaquant.demo.window.inspector.memory import MemoryView
from vgaquant.demo.window.inspector.registers import RegistersView
from vgaquant.demo.window.key_help import Hint
from vgaquant.demo.window.state import INSPECTOR_VIEWS, WindowState
from vgaquant.demo.window.style import PANEL, Pen


class Inspector:
    def __init__(self) -> None:
        self._registers, self._memory = RegistersView(), MemoryView()
        self._capture: Capture | None = None
        self._before: Capture | None = None
        self._backdrop = events.Backdrop()
        self._open = ""

    def observe(self, capture: Capture, view: str) -> None:
        """Let the open view note what has changed since the capture before."""
        if capture is self._capture and view == self._open:
            return
        if capture is not self._capture:
            self._before, self._capture = self._capture, capture
        if view != self._open:
            self._registers, self._memory, self._open = RegistersView(), MemoryView(), view
        before = self._before or capture
        if view == "registers":
            self._registers.observe(before.card, capture.card)
        elif view == "memory":
            self._memory.observe(before.card, capture.card)

    def draw(self, pen: Pen, area: Rect, playlist: Playlist, state: WindowState) -> list[str]:
        """Returns words for what the pointer is on."""
        pen.surface.fill(PANEL, area)
        inner = area.inflate(-pen.size, -pen.size // 2)
        tabs = Rect(inner.topleft, (inner.width, pen.line_height + 2))
        left, chosen = tabs.left, state.inspector(playlist.scene)
        for view in INSPECTOR_VIEWS:
            choose = partial(setattr, state, "chosen_inspector", view)
            left = draw_button(pen, tabs, left, Hint("", view), state, choose, view == chosen)

        lines = 2 if inner.width > 22 * pen.size else 3  # fixed, so that the view stands still
        summary = Rect(tabs.bottomleft, (inner.width, round(1.1 * lines * pen.size)))
        with pen.sized(0.87 * pen.size):
            pen.paragraph(playlist.capture.card.summary, summary)
        body = Rect(summary.bottomleft, (inner.width, inner.bottom - summary.bottom))
        if chosen == "registers":
            return self._registers.draw(pen, body, playlist, state)
        if chosen == "memory":
            return self._memory.draw(pen, body, playlist, state)
        return events.draw(pen, body, playlist, state, self._backdrop)
