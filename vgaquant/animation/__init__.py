"""Quantizing frame after frame, so that what stands still in a clip stands still on the screen."""

from vgaquant.animation.steady import Steady

__all__ = ["Steady"]
