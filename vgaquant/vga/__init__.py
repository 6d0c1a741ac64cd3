"""The card, divided as IBM divided it. `VGA` is its only door."""

from vgaquant.vga.card import VGA, Snapshot
from vgaquant.vga.events import PortAccess
from vgaquant.vga.view import View

__all__ = ["VGA", "PortAccess", "Snapshot", "View"]
