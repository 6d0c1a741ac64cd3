"""The card, divided as IBM divided it. `VGA` is its only door."""

from vgaquant.vga.card import VGA, PortAccess, Snapshot

__all__ = ["VGA", "PortAccess", "Snapshot"]
