from vgaquant.formats.disk import *  # noqa: F403
