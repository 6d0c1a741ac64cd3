from vgaquant.formats.encoding import *  # noqa: F403
