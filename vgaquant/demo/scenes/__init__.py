"""The built-in scenes. They use only public names, so each is also an example to copy."""

from vgaquant.demo.harness import Scene
from vgaquant.demo.scenes import (
    copper,
    cut,
    cycle,
    fade,
    live,
    load,
    modes,
    modex,
    picture,
    precision,
)

PICTURE = "picture"

SCENES: dict[str, Scene] = {
    PICTURE: picture.scene,
    "load": load.scene,
    "cut": cut.scene,
    "precision": precision.scene,
    "fade": fade.scene,
    "cycle": cycle.scene,
    "copper": copper.scene,
    "modex": modex.scene,
    "live": live.scene,
    "modes": modes.scene,
}
