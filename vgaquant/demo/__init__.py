"""The demo. Scenes and their harness need no window, so this much loads without pygame."""

from vgaquant.demo.fitted_file import Cel
from vgaquant.demo.harness import run_scene
from vgaquant.demo.stage import ColorCube, Figure, Stage, Wipe

__all__ = ["Cel", "ColorCube", "Figure", "Stage", "Wipe", "run_scene"]
