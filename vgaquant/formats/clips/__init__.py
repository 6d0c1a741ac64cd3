"""Animations, read and written one frame at a time."""
