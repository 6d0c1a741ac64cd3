"""The card, divided as IBM divided it. `VGA` is its only door."""

from vgaquant.vga.bios import BIOS_PALETTE
from vgaquant.vga.card import VGA, PortAccess, Snapshot

__all__ = ["BIOS_PALETTE", "VGA", "PortAccess", "Snapshot"]
