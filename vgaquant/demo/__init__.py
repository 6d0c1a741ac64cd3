"""The demo. Scenes and their harness need no window, so this much loads without pygame."""

from vgaquant.demo.harness import run_scene
from vgaquant.demo.stage import Figure, Stage, Wipe

__all__ = ["Figure", "Stage", "Wipe", "run_scene"]
