import pygame
import pytest

from tests.demo.desk import Desk
from tests.helpers import ASSETS
from vgaquant.demo.playlist import Playlist
from vgaquant.demo.settings import Settings


@pytest.fixture
def open_desk(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("SDL_VIDEODRIVER", "dummy")
    pygame.display.init()
    desks = []

    def open_one(
        pictures=(ASSETS / "lamp.png", ASSETS / "rings.png"),
        scene=None,
        size=(1280, 800),
        mode=None,
        program=None,
        inspect=None,
        **quantizing,
    ):
        desks.append(
            Desk(Playlist(pictures, Settings(mode, quantizing), scene, program), size, inspect)
        )
        return desks[-1]

    yield open_one
    for desk in desks:
        desk.playlist.close()
    pygame.quit()


@pytest.fixture
def desk(open_desk):
    return open_desk()
