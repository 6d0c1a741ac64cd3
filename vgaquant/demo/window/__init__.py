"""The window: the only code that draws with pygame."""

import numpy as np
import pygame

from vgaquant.demo.playlist import Playlist
from vgaquant.demo.window import controls, dac_panel, desktop, footer, overlays, sidebar
from vgaquant.demo.window.layout import DEFAULT_SIZE, WindowLayout
from vgaquant.demo.window.monitor import Monitor
from vgaquant.demo.window.style import PAPER, Pen
from vgaquant.demo.window.view import View
from vgaquant.pixels import Rgb8


class Window:
    """Draws a playlist, and changes it as events ask. Off screen it draws on a plain surface."""

    def __init__(
        self,
        playlist: Playlist,
        size: tuple[int, int] | None,
        *,
        on_screen: bool,
        crt: bool = False,
    ) -> None:
        pygame.font.init()
        self.playlist = playlist
        self.view = View(crt=crt)
        self._on_screen = on_screen
        self._windowed_size: tuple[int, int] | None = None
        self._pen, self._monitor = Pen(), Monitor()
        self._drawn: object = None
        self._scene = playlist.scene
        if on_screen:
            pygame.display.set_caption("vgaquant")
            pygame.display.set_icon(dac_panel.icon())
            self._surface = desktop.open_window(size)
        else:
            self._surface = pygame.Surface(size or DEFAULT_SIZE, depth=32)
        self.layout = self._lay_out()

    @property
    def is_open(self) -> bool:
        return not self.view.quitting

    def handle(self, event: pygame.event.Event) -> None:
        controls.handle(event, self.playlist, self.view, self.layout)
        if self._on_screen and self.view.full_screen != (self._windowed_size is not None):
            self._switch_full_screen()
        self._drawn = None

    def draw(self) -> None:
        """Draw the window, unless nothing in it has changed."""
        playlist, view = self.playlist, self.view
        if self._on_screen:
            self._surface = pygame.display.get_surface() or self._surface
        if playlist.scene != self._scene:
            self._scene, view.zoom, view.corner = playlist.scene, 1, (0, 0)
        state = (
            playlist.capture,
            playlist.error,
            playlist.is_busy,
            view.notice,
            self._surface.get_size(),
        )
        if state == self._drawn:
            return
        self._drawn = state
        self.layout = layout = self._lay_out()
        is_cramped = layout.window.size != self._surface.get_size()
        canvas = pygame.Surface(layout.window.size, depth=32) if is_cramped else self._surface
        for margin in layout.around_screen:
            canvas.fill(PAPER, margin)
        pen = self._pen.on(canvas, layout.text_size)
        self._monitor.draw(
            pen, layout, playlist.capture, view, playlist.paused and not playlist.is_still
        )
        sidebar.draw(pen, layout, playlist, view)
        footer.draw(pen, layout.buttons, playlist.scene, view.pointer)
        overlays.draw(pen, layout, playlist, view)
        if is_cramped:
            self._surface.blit(canvas, (0, 0))
        if self._on_screen:
            pygame.display.flip()

    def pixels(self) -> Rgb8:
        width, height = self._surface.get_size()
        rgb = pygame.image.tobytes(self._surface, "RGB")
        return np.frombuffer(rgb, np.uint8).reshape(height, width, 3)

    def _lay_out(self) -> WindowLayout:
        return WindowLayout.of(self._surface.get_size(), self.playlist, self._pen)

    def _switch_full_screen(self) -> None:
        if self._windowed_size:
            self._surface, self._windowed_size = (
                desktop.leave_full_screen(self._windowed_size),
                None,
            )
        else:
            self._windowed_size = self._surface.get_size()
            self._surface = desktop.enter_full_screen()
