"""The window: the only code that draws with pygame."""

import numpy as np
import pygame

from vgaquant.demo.playlist import Playlist
from vgaquant.demo.stage import ColorCube, Figure
from vgaquant.demo.window import dac_panel, desktop, figures, footer, overlays, sidebar
from vgaquant.demo.window.controls import Controls
from vgaquant.demo.window.inspector import Inspector
from vgaquant.demo.window.layout import DEFAULT_SIZE, WindowLayout
from vgaquant.demo.window.monitor import Monitor
from vgaquant.demo.window.pointing import Pointing
from vgaquant.demo.window.state import WindowState
from vgaquant.demo.window.style import PAPER, Pen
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
        inspect: str | None = None,
    ) -> None:
        pygame.font.init()
        self.playlist = playlist
        self.state = WindowState(crt=crt, chosen_inspector=inspect)
        self.controls = Controls(playlist, self.state, on_screen)
        self._on_screen = on_screen
        self._windowed_size: tuple[int, int] | None = None
        self._pen, self._monitor, self._inspector = Pen(), Monitor(), Inspector()
        self._drawn: object = None
        self._scene = playlist.scene
        if on_screen:
            pygame.display.set_caption("vgaquant")
            pygame.display.set_icon(dac_panel.icon())
            self._surface = desktop.open_window(size)
        else:
            self._surface = pygame.Surface(size or DEFAULT_SIZE, depth=32)
        self.observe()
        self._lay_out()

    @property
    def is_open(self) -> bool:
        return not self.state.quitting

    @property
    def layout(self) -> WindowLayout:
        return self.controls.layout

    def handle(self, event: pygame.event.Event) -> None:
        if hasattr(event, "pos"):  # the smallest windows show a larger layout, scaled down
            scale = np.divide(self.layout.window.size, self._surface.get_size())
            event.pos = tuple((event.pos * scale).astype(int).tolist())
        self.controls.handle(event)
        if self._on_screen and self.state.full_screen != (self._windowed_size is not None):
            self._switch_full_screen()
        self._drawn = None

    def observe(self) -> None:
        """Note what the latest capture has changed, for the inspector, without drawing it."""
        playlist, state = self.playlist, self.state
        if playlist.scene != self._scene:
            self._scene, self._inspector = playlist.scene, Inspector()
            state.leave_scene()
        playlist.logs_writes = bool(state.inspector(playlist.scene))
        if playlist.frames_played:  # until then the capture is of what played before
            self._inspector.observe(playlist.capture, state.inspector(playlist.scene))

    def draw(self) -> None:
        """Draw the window, unless nothing in it has changed."""
        playlist, state = self.playlist, self.state
        if self._on_screen:
            self._surface = pygame.display.get_surface() or self._surface
        self.observe()
        self.controls.update()
        size = self._surface.get_size()
        contents = playlist.capture, playlist.error, playlist.is_busy, state.notice, size
        if contents == self._drawn:
            return
        self._drawn = contents
        self._lay_out()
        if self.layout.window.size == size:
            self._paint(self._surface)
        else:
            self._paint(large := pygame.Surface(self.layout.window.size, depth=32))
            self._surface.blit(pygame.transform.smoothscale(large, size), (0, 0))
        if self._on_screen:
            pygame.display.flip()

    def pixels(self) -> Rgb8:
        width, height = self._surface.get_size()
        rgb = pygame.image.tobytes(self._surface, "RGB")
        return np.frombuffer(rgb, np.uint8).reshape(height, width, 3)

    def _paint(self, surface: pygame.Surface) -> None:
        playlist, state, layout = self.playlist, self.state, self.layout
        capture, pen = playlist.capture, self._pen.on(surface, layout.text_size)
        pointing, figure = Pointing.of(layout, capture, state), capture.stage.figure
        state.buttons, words = [], []
        for margin in layout.around_screen:
            surface.fill(PAPER, margin)
        self._monitor.draw(pen, layout, capture, state, pointing)
        dac_panel.draw(pen, layout.palette, capture, state.by_hue, pointing.entry, pointing.place)
        sidebar.draw(pen, layout, playlist, state, pointing)
        footer.draw(pen, layout.footer, playlist, state, self.controls.press)
        if layout.panel and state.inspector(playlist.scene):
            words = self._inspector.draw(pen, layout.panel, playlist, state)
        elif layout.panel and isinstance(figure, ColorCube):
            angles = state.cube_angles or figures.cube_angles(playlist.frames_played)
            figures.draw_cube(pen, layout.panel, figure, angles, pointing.entry)
        elif layout.panel and isinstance(figure, Figure):
            figures.draw_figure(pen, layout.panel, figure)
        overlays.draw(pen, layout, playlist, state, pointing)
        if state.pointer and words:
            pen.tooltip(words, state.pointer)

    def _lay_out(self) -> None:
        playlist = self.playlist
        has_panel = bool(self.state.inspector(playlist.scene) or playlist.capture.stage.figure)
        self.controls.layout = WindowLayout.of(self._surface.get_size(), has_panel)

    def _switch_full_screen(self) -> None:
        if self._windowed_size:
            self._surface = desktop.leave_full_screen(self._windowed_size)
            self._windowed_size = None
        else:
            self._windowed_size = self._surface.get_size()
            self._surface = desktop.enter_full_screen()
