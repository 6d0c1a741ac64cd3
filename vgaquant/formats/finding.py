from vgaquant.formats.paths import find_pictures as find_pictures
